import { type ErrorRecord, SherdError, toErrorRecord } from '../../base/errors.ts';
import type { CommandContext } from '../command.ts';
import { removeIndex } from '../metadata/index-commands.ts';
import type { ClusterState } from '../state.ts';
import { nextVersion } from '../state.ts';
import { withFence, withFenceAborted } from './fence.ts';
import { blockerOf, isFinished, type JobStamp, type ReindexJob } from './job.ts';
import { withJob, withJobFinished } from './job-commands.ts';
import { planReindex } from './plan.ts';
import { withAliasesSwapped, withTermsLifted } from './swap.ts';

/** `save` changes no phase. The others follow one another in this order, but that a fence may be raised again. */
export type ReindexStep = 'save' | 'copy' | 'catch_up' | 'fence' | 'swap' | 'finish';

export interface AdvanceReindex extends JobStamp, Pick<ReindexJob, 'cursors' | 'progress'> {
  readonly step: ReindexStep;
}

export function isCurrent(job: ReindexJob | undefined, { epoch }: JobStamp): job is ReindexJob {
  return job?.epoch === epoch && !isFinished(job);
}

export function revoked({ id, epoch }: JobStamp): SherdError {
  return new SherdError('reindex_revoked_exception', `epoch [${epoch}] of live reindex [${id}] is over`);
}

/** Starts a new epoch in place of the stamp's. A job that had to wait its turn resolves its names now. */
export function claimReindex(
  state: ClusterState,
  request: JobStamp & Required<Pick<ReindexJob, 'runner'>> & Pick<ReindexJob, 'setback'>,
  { now }: CommandContext,
): ClusterState {
  let job = currentJob(state, request);
  if (blockerOf(state, job)) return state;
  if (!job.runner) {
    try {
      job = { ...job, plan: planReindex(state, job.definition, now) };
    } catch (error) {
      return withJobFinished(state, job, now, toErrorRecord(error));
    }
    if (blockerOf(state, job)) return withJob(state, job);
  }
  const { runner, setback } = request;
  return withJob(state, { ...withFenceAborted(job), runner, setback, epoch: nextVersion(state) });
}

/** Saves a runner's progress, and takes the job one step on. */
export function advanceReindex(state: ClusterState, request: AdvanceReindex, { now }: CommandContext): ClusterState {
  const { step, cursors, progress } = request;
  const job = { ...currentJob(state, request), cursors, progress, setback: undefined };
  switch (step) {
    case 'save':
      return withJob(state, job);
    case 'copy':
      return withJob(withTermsLifted(state, job.plan), { ...job, phase: 'copying' });
    case 'catch_up':
      return withJob(state, { ...job, phase: 'catching_up' });
    case 'fence':
      return withFence(state, job, now);
    case 'swap':
      return swap(state, job, now);
    case 'finish':
      return withJobFinished(withoutSources(state, job, now), job, now);
  }
}

export function failReindex(
  state: ClusterState,
  request: JobStamp & { readonly failure: ErrorRecord },
  { now }: CommandContext,
): ClusterState {
  return withJobFinished(state, currentJob(state, request), now, request.failure);
}

function currentJob({ reindexJobs }: ClusterState, stamp: JobStamp): ReindexJob {
  const job = reindexJobs.get(stamp.id);
  if (isCurrent(job, stamp)) return job;
  throw revoked(stamp);
}

/** Only the runner raises a fence, so one that stands in its epoch is the one that it drained. */
function swap(state: ClusterState, job: ReindexJob, now: number): ClusterState {
  if (!job.fence) return withJob(state, job);
  const next = withAliasesSwapped(state, job, now);
  const swapped = { ...job, fence: undefined, swappedAt: now, epoch: nextVersion(state) };
  if (job.definition.cleanup === 'none') return withJobFinished(next, swapped, now);
  // The cleanup pages through all that was written before the fence.
  const cursors = job.cursors?.map((cursor) => ({ ...cursor, copyFrom: 0, copyEnd: cursor.followFrom }));
  return withJob(next, { ...swapped, phase: 'cleaning_up', cursors });
}

function withoutSources(state: ClusterState, { definition, plan }: ReindexJob, now: number): ClusterState {
  if (definition.cleanup !== 'delete_source_indices') return state;
  return plan.sources.reduce((next, { index: name, uuid }) => {
    const index = next.indices.get(name);
    return index?.uuid === uuid ? removeIndex(next, index, now) : next;
  }, state);
}
