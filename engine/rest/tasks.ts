import { errorJson, fromErrorRecord, illegalArgument, SherdError } from '../base/errors.ts';
import { type JsonObject, RawJson } from '../base/json.ts';
import { selectNodes } from '../cluster/metadata/node-selection.ts';
import { parseRequestsPerSecond } from '../cluster/reindex/job-json.ts';
import type { NodeContext } from '../coordinator/node-context.ts';
import { storedResult } from '../coordinator/tasks/task-results.ts';
import {
  LIST_TASKS_ACTION,
  queryTasks,
  type TaskQuery,
  type TaskReport,
  type TaskReports,
  taskId,
  taskJson,
} from '../coordinator/tasks/task-service.ts';
import { nodeHeading } from './admin/nodes.ts';
import { asTask } from './request-task.ts';
import type { RestRequest } from './rest-request.ts';
import { type Route, route } from './route.ts';

const GROUPINGS = ['nodes', 'parents', 'none'] as const;
const DEFAULT_WAIT = 30_000;
const RETHROTTLE_PATHS = ['_reindex', '_update_by_query', '_delete_by_query'].map(
  (api) => `/${api}/{task_id}/_rethrottle`,
);

export const taskRoutes: readonly Route[] = [
  route(['GET'], ['/_tasks'], (request) => {
    const selectors = request.list('nodes');
    const query = { ...readFilters(request), wait: readWait(request) };
    const detailed = request.boolean('detailed') ?? false;
    const grouping = request.choice('group_by', GROUPINGS) ?? 'nodes';
    return (node) =>
      asTask(node, request, LIST_TASKS_ACTION, async () =>
        listJson(node, await queryTasks(node, nodesOf(node, selectors), query), grouping, detailed),
      );
  }),

  route(['GET'], ['/_tasks/{task_id}'], (request) => {
    const id = request.required('task_id');
    const { nodeId, number } = parseTaskId(id);
    const wait = readWait(request);
    return async (node) => {
      const [task] = await tasksOn(node, nodeId, { number, wait });
      const stored = task && wait === undefined ? undefined : await storedResult(node, id);
      if (stored !== undefined) return new RawJson(stored);
      if (!task) throw noSuchTask(id);
      return { completed: wait !== undefined, task: taskJson(task, true) };
    };
  }),

  route(['POST'], RETHROTTLE_PATHS, (request) => {
    const id = request.required('task_id');
    const { nodeId, number } = parseTaskId(id);
    const rethrottle = parseRequestsPerSecond(request.required('requests_per_second'));
    return async (node) => {
      const tasks = await requireTasks(node, id, nodeId, { number, rethrottle });
      return listJson(node, { tasks, failures: [] }, 'nodes', true);
    };
  }),

  route(['POST'], ['/_tasks/_cancel', '/_tasks/{task_id}/_cancel'], (request) => {
    const id = request.string('task_id');
    const named = id === undefined ? undefined : { id, ...parseTaskId(id) };
    const selectors = request.list('nodes');
    const query = { ...readFilters(request), number: named?.number, wait: readWait(request), cancel: true };
    return async (node) => {
      const reports = named
        ? { tasks: await requireTasks(node, named.id, named.nodeId, query), failures: [] }
        : await queryTasks(node, nodesOf(node, selectors), query);
      return listJson(node, reports, 'nodes', false);
    };
  }),
];

function parseTaskId(id: string): { nodeId: string; number: number } {
  const [, nodeId, number] = /^([^:]+):(\d+)$/.exec(id) ?? [];
  if (number === undefined) throw illegalArgument(`malformed task id ${id}`);
  return { nodeId, number: Number(number) };
}

export function readFilters(request: RestRequest): TaskQuery {
  return { actions: request.list('actions'), parent: request.string('parent_task_id') };
}

export function readWait(request: RestRequest): number | undefined {
  const timeout = request.duration('timeout') ?? DEFAULT_WAIT;
  return request.boolean('wait_for_completion') ? timeout : undefined;
}

export function nodesOf({ cluster }: NodeContext, selectors: readonly string[] | undefined): string[] {
  return selectNodes(cluster.state, cluster.node.id, selectors ?? []).map(({ id }) => id);
}

async function requireTasks(
  node: NodeContext,
  id: string,
  nodeId: string,
  query: TaskQuery,
): Promise<readonly TaskReport[]> {
  const tasks = await tasksOn(node, nodeId, query);
  if (tasks.length > 0) return tasks;
  throw noSuchTask(id);
}

async function tasksOn(node: NodeContext, nodeId: string, query: TaskQuery): Promise<readonly TaskReport[]> {
  const { tasks, failures } = await queryTasks(node, node.cluster.state.nodes.has(nodeId) ? [nodeId] : [], query);
  for (const { error } of failures) throw fromErrorRecord(error);
  return tasks;
}

function noSuchTask(id: string): SherdError {
  return new SherdError('resource_not_found_exception', `task [${id}] isn't running and hasn't stored its results`);
}

function listJson(
  { cluster }: NodeContext,
  { tasks, failures }: TaskReports,
  grouping: (typeof GROUPINGS)[number],
  detailed: boolean,
): JsonObject {
  const failed = failures.map(({ node, error }) => ({
    type: 'failed_node_exception',
    reason: `Failed node [${node}]`,
    node_id: node,
    caused_by: errorJson(error),
  }));
  const head = { node_failures: failed.length > 0 ? failed : undefined };
  const byId = (listed: readonly TaskReport[], json: (task: TaskReport) => JsonObject): JsonObject =>
    Object.fromEntries(listed.map((task) => [taskId(task), json(task)]));
  const flat = (task: TaskReport): JsonObject => taskJson(task, detailed);
  const withChildren = (task: TaskReport): JsonObject => {
    const children = tasks.filter(({ parent }) => parent === taskId(task));
    return { ...flat(task), children: children.length > 0 ? children.map(withChildren) : undefined };
  };
  if (grouping === 'none') return { ...head, tasks: tasks.map(flat) };
  if (grouping === 'parents') {
    const roots = tasks.filter(({ parent }) => !tasks.some((other) => taskId(other) === parent));
    return { ...head, tasks: byId(roots, withChildren) };
  }
  const nodes = Array.from(
    Map.groupBy(tasks, ({ node }) => node),
    ([id, own]) => {
      const member = cluster.state.nodes.get(id);
      return [id, { ...(member && nodeHeading(member)), tasks: byId(own, flat) }];
    },
  );
  return { ...head, nodes: Object.fromEntries(nodes) };
}
