import type { NodeContext } from '../coordinator/node-context.ts';
import type { RestRequest } from './rest-request.ts';

const LONGEST_DESCRIBED_BODY = 2048;

/** Runs a read as a task, which `_tasks` lists and can cancel, and which ends when its client hangs up. */
export function asTask<T>(
  node: NodeContext,
  request: RestRequest,
  action: string,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const describe = (): string => describeRequest(request);
  const definition = { action, describe, opaqueId: request.header('x-opaque-id'), signal: request.signal };
  return node.tasks.run(definition, (task) => work(task.signal));
}

export function describeRequest(request: RestRequest): string {
  const source = request.bytes().toString('utf8', 0, LONGEST_DESCRIBED_BODY);
  return `indices[${request.string('index') ?? ''}], source[${source}]`;
}
