import { isDeepStrictEqual } from 'node:util';
import { type ErrorRecord, illegalArgument, SherdError, toErrorRecord } from '../../base/errors.ts';
import type { CommandContext } from '../command.ts';
import { autoCreate } from '../metadata/auto-create.ts';
import { checkBlocks } from '../metadata/blocks.ts';
import { type ClusterState, nextVersion, withEntry, withoutEntry } from '../state.ts';
import { isFinished, type ReindexJob } from './job.ts';
import { planReindex } from './plan.ts';

export interface StartReindex extends Pick<ReindexJob, 'id' | 'definition' | 'requestsPerSecond' | 'isDedicated'> {
  readonly isAnonymous?: boolean;
}

type OnJob = Pick<ReindexJob, 'id'>;

const MAX_ID_BYTES = 512;
const ANONYMOUS_JOBS_KEPT = 20;

/** Changes nothing if the job exists already, with this definition. */
export function startReindex(state: ClusterState, request: StartReindex, context: CommandContext): ClusterState {
  const { id, definition, requestsPerSecond, isAnonymous = false, isDedicated } = request;
  const existing = state.reindexJobs.get(id);
  if (existing) {
    if (isDeepStrictEqual(existing.definition, definition)) return state;
    throw new SherdError('resource_already_exists_exception', `live reindex [${id}] exists, with another definition`);
  }
  if (id === '' || Buffer.byteLength(id) > MAX_ID_BYTES) {
    throw illegalArgument(`the id of a live reindex must have from 1 to ${MAX_ID_BYTES} bytes`);
  }
  checkBlocks(state, undefined, 'metadata_write');
  const created = autoCreate(state, { name: definition.dest }, context).state;
  return withJob(withoutOldAnonymousJobs(created), {
    ...{ id, definition, requestsPerSecond, isAnonymous, isDedicated },
    plan: planReindex(created, definition, context.now),
    phase: 'pending',
    createdAt: context.now,
    createdIn: nextVersion(state),
    epoch: nextVersion(state),
    progress: { total: 0, copied: 0, changes: 0, skipped: 0, cleaned: 0, docsPerSecond: 0, lag: 0 },
    abortedFences: 0,
  });
}

/** Before the swap, this leaves the source serving; after it, it only stops the cleanup. */
export function cancelReindex(state: ClusterState, { id }: OnJob, { now }: CommandContext): ClusterState {
  const job = requireJob(state, id);
  const failure = toErrorRecord(new SherdError('task_cancelled_exception', `live reindex [${id}] was cancelled`));
  return isFinished(job) ? state : withJobFinished(state, job, now, failure);
}

export function deleteReindex(state: ClusterState, { id }: OnJob): ClusterState {
  return withoutEntry(state, 'reindexJobs', id);
}

export function rethrottleReindex(
  state: ClusterState,
  { id, requestsPerSecond }: Pick<ReindexJob, 'id' | 'requestsPerSecond'>,
): ClusterState {
  const job = requireJob(state, id);
  return job.requestsPerSecond === requestsPerSecond ? state : withJob(state, { ...job, requestsPerSecond });
}

export function requireJob({ reindexJobs }: ClusterState, id: string): ReindexJob {
  const job = reindexJobs.get(id);
  if (job) return job;
  throw new SherdError('resource_not_found_exception', `there is no live reindex [${id}]`);
}

export function withJob(state: ClusterState, job: ReindexJob): ClusterState {
  return withEntry(state, 'reindexJobs', job.id, job);
}

/** Ends the job's fence too, and revokes its writes. */
export function withJobFinished(
  state: ClusterState,
  job: ReindexJob,
  now: number,
  failure?: ErrorRecord,
): ClusterState {
  return withJob(state, {
    ...job,
    phase: failure ? 'failed' : 'succeeded',
    epoch: nextVersion(state),
    fence: undefined,
    cursors: undefined,
    setback: undefined,
    progress: { ...job.progress, docsPerSecond: 0 },
    finishedAt: now,
    failure,
  });
}

function withoutOldAnonymousJobs(state: ClusterState): ClusterState {
  const ended = [...state.reindexJobs.values()].filter((job) => job.isAnonymous && isFinished(job));
  return ended.slice(0, -ANONYMOUS_JOBS_KEPT).reduce(deleteReindex, state);
}
