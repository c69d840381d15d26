import { sleep, type Timer } from '../../base/clock.ts';
import { type ErrorRecord, SherdError, toErrorRecord } from '../../base/errors.ts';
import type { Viewer } from '../../cluster/security/viewer.ts';
import { finishSearch, mergeShardResults, type ReplyOptions } from '../../search/reduce.ts';
import { defineAction } from '../../transport/transport.ts';
import { callWhileMember } from '../member-call.ts';
import type { NodeContext } from '../node-context.ts';
import { type OnBehalf, owns, viewedBy } from '../security/key-view.ts';
import type { Task, TaskDefinition } from '../tasks/task-registry.ts';
import { decodeHomeId, encodeHomeId } from './home-id.ts';
import { type Search, search } from './search.ts';
import type { SearchProgress, SearchResult } from './search-phases.ts';

export interface AsyncTerms {
  /** Milliseconds: to wait for the search to finish, and to keep it from now on. */
  readonly wait: number;
  readonly keepAlive?: number;
}

export interface Submission extends Required<AsyncTerms> {
  readonly search: Search;
  readonly reply: ReplyOptions;
  readonly keepOnCompletion: boolean;
  readonly task: Pick<TaskDefinition, 'action' | 'opaqueId'> & { readonly description: string };
}

/** Where an async search stands. While it runs, `result` has the totals and aggregations of the shards done so far. */
export interface AsyncStatus {
  /** Absent if it finished within the wait, and so was not kept. */
  readonly id?: string;
  readonly startTime: number;
  readonly expirationTime: number;
  readonly completionTime?: number;
  readonly result?: SearchResult;
  readonly shardsDone: number;
  readonly error?: ErrorRecord;
  readonly reply: ReplyOptions;
}

interface Kept {
  readonly submission: Submission & OnBehalf;
  readonly startTime: number;
  readonly finished: AbortController;
  task?: Task;
  progress?: SearchProgress;
  end?: Pick<AsyncStatus, 'completionTime' | 'result' | 'error'>;
  expirationTime: number;
  expiry?: Timer;
}

/** Results live in the memory of the node that took the search, so their number is bounded. */
const MAX_KEPT = 1000;

const submitAction = defineAction<Submission & OnBehalf, AsyncStatus>('async-search/submit');
const getAction = defineAction<AsyncTerms & OnBehalf & { readonly id: string }, AsyncStatus>('async-search/get');
const deleteAction = defineAction<OnBehalf & { readonly id: string }, void>('async-search/delete');

export function submitAsyncSearch(node: NodeContext, submission: Submission): Promise<AsyncStatus> {
  return callWhileMember(node, node.cluster.node.id, submitAction, {
    ...submission,
    viewer: node.cluster.state.viewer,
  });
}

export function getAsyncSearch(node: NodeContext, id: string, terms: AsyncTerms): Promise<AsyncStatus> {
  return callWhileMember(node, homeOf(node, id), getAction, { ...terms, id, viewer: node.cluster.state.viewer });
}

export function deleteAsyncSearch(node: NodeContext, id: string): Promise<void> {
  return callWhileMember(node, homeOf(node, id), deleteAction, { id, viewer: node.cluster.state.viewer });
}

/** Runs and keeps the async searches that were submitted to this node. */
export function serveAsyncSearches(node: NodeContext): void {
  const { transport, clock } = node;
  const searches = new Map<string, Kept>();

  const find = (id: string, viewer?: Viewer): Kept => {
    const kept = searches.get(id);
    if (!kept || !owns(viewer, kept.submission.viewer)) throw notFound(id);
    return kept;
  };
  const drop = (id: string, viewer?: Viewer): void => {
    const kept = find(id, viewer);
    searches.delete(id);
    kept.expiry?.cancel();
    kept.task?.cancel('the async search was deleted or has expired');
  };
  const watch = async (id: string, { wait, keepAlive, viewer }: AsyncTerms & OnBehalf): Promise<AsyncStatus> => {
    const kept = find(id, viewer);
    if (keepAlive !== undefined) {
      kept.expirationTime = clock.now() + keepAlive;
      kept.expiry?.cancel();
      kept.expiry = clock.after(keepAlive, () => drop(id));
    }
    if (wait > 0) await sleep(clock, wait, kept.finished.signal);
    return statusOf(id, kept);
  };

  transport.handle(submitAction, async (submission) => {
    if (searches.size >= MAX_KEPT) {
      const reason = `this node keeps [${MAX_KEPT}] async searches already; delete some, or give them a shorter [keep_alive]`;
      throw new SherdError('es_rejected_execution_exception', reason);
    }
    const id = encodeHomeId('async', { home: node.cluster.node.id, id: node.newId() });
    const kept: Kept = { submission, startTime: clock.now(), expirationTime: 0, finished: new AbortController() };
    searches.set(id, kept);
    void run(viewedBy(node, submission.viewer), kept);
    const status = await watch(id, submission);
    if (status.completionTime === undefined || submission.keepOnCompletion) return status;
    if (searches.has(id)) drop(id);
    return { ...status, id: undefined };
  });
  transport.handle(getAction, (request) => watch(request.id, request));
  transport.handle(deleteAction, ({ id, viewer }) => drop(id, viewer));
}

async function run(node: NodeContext, kept: Kept): Promise<void> {
  const { task, search: given } = kept.submission;
  const onProgress = (progress: SearchProgress): void => {
    kept.progress = progress;
  };
  const ending = await node.tasks
    .run({ ...task, describe: () => task.description, signal: node.stopping }, (running) => {
      kept.task = running;
      return search(node, given, { signal: running.signal, onProgress });
    })
    .then(
      (result) => ({ result }),
      (error) => ({ error: toErrorRecord(error) }),
    );
  kept.end = { ...ending, completionTime: node.clock.now() };
  kept.progress = undefined;
  kept.finished.abort();
}

function statusOf(id: string, { submission, startTime, expirationTime, progress, end }: Kept): AsyncStatus {
  const known = { id, startTime, expirationTime, reply: submission.reply };
  if (end) return { ...known, ...end, shardsDone: end.result?.shards.total ?? 0 };
  if (!progress) return { ...known, shardsDone: 0 };
  const { request, results, shards } = progress;
  const outcome = finishSearch(mergeShardResults(request, results), []);
  const total = outcome.total && { value: outcome.total.value, relation: 'gte' as const };
  const shardsDone = shards.skipped + results.filter((result) => result !== undefined).length;
  return { ...known, result: { outcome: { ...outcome, total }, shards }, shardsDone };
}

function homeOf({ cluster }: NodeContext, id: string): string {
  const { home } = decodeHomeId('async', id);
  if (!cluster.state.nodes.has(home)) throw notFound(id);
  return home;
}

function notFound(id: string): SherdError {
  return new SherdError('resource_not_found_exception', `no async search has the id [${id}]`);
}
