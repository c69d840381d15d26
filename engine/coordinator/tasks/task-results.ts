import { errorJson, fromErrorRecord, isError, toErrorRecord } from '../../base/errors.ts';
import { type JsonObject, stringifyJson } from '../../base/json.ts';
import type { IndexDefinition } from '../../cluster/metadata/entries.ts';
import { bulk } from '../documents/bulk.ts';
import { multiGet } from '../documents/multi-get.ts';
import type { NodeContext } from '../node-context.ts';
import { unrestricted } from '../security/key-view.ts';
import type { Task, TaskDefinition } from './task-registry.ts';
import { reportOf, taskId, taskJson } from './task-service.ts';

const RESULTS_INDEX = '.tasks';

const RESULTS_DEFINITION: IndexDefinition = {
  settings: { 'index.hidden': 'true', 'index.number_of_shards': '1', 'index.auto_expand_replicas': '0-1' },
  mappings: {
    dynamic: false,
    properties: {
      completed: { type: 'boolean' },
      task: { properties: { action: { type: 'keyword' }, start_time_in_millis: { type: 'long' } } },
    },
  },
  aliases: new Map(),
};

/** Starts a task that outlives its request, and gives its id. It is listed as running until its result is stored. */
export function runDetached(
  node: NodeContext,
  definition: TaskDefinition,
  work: (task: Task) => Promise<JsonObject>,
): string {
  let id = '';
  const finished = node.tasks.run({ ...definition, signal: node.stopping }, async (task) => {
    id = taskId(reportOf(node, task));
    const outcome = await work(task).then(
      (response) => ({ response }),
      (error) => ({ error: errorJson(toErrorRecord(error)) }),
    );
    await store(unrestricted(node), id, { completed: true, task: taskJson(reportOf(node, task), true), ...outcome });
  });
  finished.catch((err) => node.logger.warn({ err, task: id }, 'could not store the result of a task'));
  return id;
}

/** As JSON text. */
export async function storedResult(node: NodeContext, id: string): Promise<string | undefined> {
  const [{ result }] = await multiGet(node, [{ target: RESULTS_INDEX, id }]);
  if (result.error?.type === 'index_not_found_exception') return undefined;
  if (result.error) throw fromErrorRecord(result.error);
  return result.found ? new TextDecoder().decode(result.source) : undefined;
}

async function store(node: NodeContext, id: string, result: JsonObject): Promise<void> {
  if (!node.cluster.state.indices.has(RESULTS_INDEX)) {
    const creation = { name: RESULTS_INDEX, definition: RESULTS_DEFINITION };
    await node.cluster.submit('createIndex', creation, { ackTimeout: 30_000 }).catch((error) => {
      if (!isError(error, 'resource_already_exists_exception')) throw error;
    });
  }
  const write = { action: 'index', id, source: Buffer.from(stringifyJson(result)) } as const;
  const [{ error }] = await bulk(node, [{ target: RESULTS_INDEX, write }], { refresh: 'true' });
  if (error) throw fromErrorRecord(error);
}
