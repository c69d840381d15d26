import { sleep } from '../../base/clock.ts';
import { type ErrorRecord, illegalArgument, SherdError, toErrorRecord } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { matchesAnyWildcard } from '../../base/wildcard.ts';
import { defineAction } from '../../transport/transport.ts';
import { callWhileMember } from '../member-call.ts';
import type { NodeContext } from '../node-context.ts';
import type { Task } from './task-registry.ts';

export interface TaskQuery {
  readonly number?: number;
  /** Patterns. */
  readonly actions?: readonly string[];
  readonly parent?: string;
  readonly cancel?: boolean;
  /** Gives the tasks this many documents a second. */
  readonly rethrottle?: number;
  /** Waits this many milliseconds at most for the tasks to end. */
  readonly wait?: number;
}

export interface TaskReport {
  readonly node: string;
  readonly number: number;
  readonly action: string;
  readonly description: string;
  readonly status?: JsonObject;
  readonly startTime: number;
  readonly runningTime: number;
  readonly cancelled: boolean;
  readonly parent?: string;
  readonly opaqueId?: string;
}

export interface TaskReports {
  readonly tasks: readonly TaskReport[];
  readonly failures: readonly { readonly node: string; readonly error: ErrorRecord }[];
}

export const LIST_TASKS_ACTION = 'cluster:monitor/tasks/lists';

const queryAction = defineAction<TaskQuery, TaskReport[]>('tasks/query');

/** Lists, and perhaps cancels or awaits, the matching tasks of the given nodes. */
export async function queryTasks(
  node: NodeContext,
  nodeIds: readonly string[],
  query: TaskQuery,
): Promise<TaskReports> {
  const answers = await Promise.allSettled(nodeIds.map((id) => callWhileMember(node, id, queryAction, query)));
  return {
    tasks: answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : [])),
    failures: answers.flatMap((answer, place) =>
      answer.status === 'rejected' ? { node: nodeIds[place], error: toErrorRecord(answer.reason) } : [],
    ),
  };
}

export function serveTasks(node: NodeContext): void {
  node.transport.handle(queryAction, async (query) => {
    const tasks = [...node.tasks.running.values()].filter((task) => matches(query, task));
    if (query.cancel) for (const task of tasks) task.cancel('by user request');
    if (query.rethrottle !== undefined) for (const task of tasks) await rethrottle(task, query.rethrottle);
    // A listing is a task too, and must not wait for itself or another that waits for it.
    const awaited = tasks.filter(({ definition }) => definition.action !== LIST_TASKS_ACTION);
    if (query.wait !== undefined) await awaitEnd(node, awaited, query.wait);
    return tasks.map((task) => reportOf(node, task));
  });
}

export function reportOf({ cluster, clock }: NodeContext, { number, definition, startTime, signal }: Task): TaskReport {
  const { action, parent, opaqueId } = definition;
  return {
    ...{ node: cluster.node.id, number, action, parent, opaqueId, startTime },
    description: definition.describe(),
    status: definition.status?.(),
    runningTime: clock.now() - startTime,
    cancelled: signal.aborted,
  };
}

export function taskId({ node, number }: TaskReport): string {
  return `${node}:${number}`;
}

export function taskJson(task: TaskReport, detailed: boolean): JsonObject {
  return {
    node: task.node,
    id: task.number,
    type: 'transport',
    action: task.action,
    status: detailed ? task.status : undefined,
    description: detailed ? task.description : undefined,
    start_time_in_millis: task.startTime,
    running_time_in_nanos: task.runningTime * 1e6,
    cancellable: true,
    cancelled: task.cancelled,
    parent_task_id: task.parent,
    headers: { 'X-Opaque-Id': task.opaqueId },
  };
}

function matches({ number, actions, parent }: TaskQuery, task: Task): boolean {
  return (
    (number === undefined || task.number === number) &&
    (parent === undefined || task.definition.parent === parent) &&
    (!actions || matchesAnyWildcard(actions, task.definition.action))
  );
}

async function rethrottle({ definition }: Task, requestsPerSecond: number): Promise<void> {
  if (!definition.rethrottle) throw illegalArgument(`a task of the kind [${definition.action}] has no throttle`);
  await definition.rethrottle(requestsPerSecond);
}

async function awaitEnd({ clock }: NodeContext, tasks: readonly Task[], timeout: number): Promise<void> {
  const ended = new AbortController();
  void Promise.all(tasks.map((task) => task.ended)).then(() => ended.abort());
  await sleep(clock, timeout < 0 ? Number.POSITIVE_INFINITY : timeout, ended.signal);
  if (!ended.signal.aborted) throw new SherdError('timeout_exception', 'Timed out waiting for completion of the task');
}
