import type { JsonObject } from '../../base/json.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import { ByQuery, type ByQueryRequest } from '../../coordinator/reindex/by-query.ts';
import type { Rewrite } from '../../coordinator/reindex/rewrites.ts';
import type { TaskDefinition } from '../../coordinator/tasks/task-registry.ts';
import { runDetached } from '../../coordinator/tasks/task-results.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, RestReply } from '../route.ts';

export interface LongTask extends Pick<TaskDefinition, 'status' | 'rethrottle'> {
  run(cancelled: AbortSignal): Promise<JsonObject>;
  /** Of the reply, once it has run. */
  httpStatus(): number;
  /** What a reply that does not wait has beside the task's id. */
  readonly receipt?: JsonObject;
}

/** Reads `wait_for_completion`. Either way the task goes on if its client hangs up. */
export function longTask(
  request: RestRequest,
  action: string,
  description: string,
  prepare: (node: NodeContext) => LongTask | Promise<LongTask>,
): Operation {
  const waits = request.boolean('wait_for_completion') ?? true;
  return async (node) => {
    const { status, rethrottle, run, httpStatus, receipt } = await prepare(node);
    const definition = {
      action,
      status,
      rethrottle,
      describe: () => description,
      opaqueId: request.header('x-opaque-id'),
    };
    if (!waits) return { task: runDetached(node, definition, ({ signal }) => run(signal)), ...receipt };
    const json = await node.tasks.run({ ...definition, signal: node.stopping }, ({ signal }) => run(signal));
    return new RestReply(httpStatus(), { json });
  };
}

export function byQueryTask(node: NodeContext, request: ByQueryRequest, rewrite: Rewrite): LongTask {
  const work = new ByQuery(node, request, rewrite);
  return {
    status: () => work.status(),
    rethrottle: (requestsPerSecond) => work.rethrottle(requestsPerSecond),
    run: (cancelled) => work.run(cancelled),
    httpStatus: () => work.failures.reduce((highest, { error }) => Math.max(highest, error.status), 200),
  };
}
