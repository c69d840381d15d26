import type { ShardId } from '../routing.ts';
import { type ClusterState, nextVersion, withEntry, withIndex } from '../state.ts';
import { hasLiveRunner, type ReindexJob } from './job.ts';

/*
 * A fence is a fact of the cluster state, so only a commit raises or ends one. It holds once each source primary has
 * applied that state and sealed its log; every later primary is made by a later state, and so starts behind the fence.
 */

export function isFenced({ reindexJobs }: ClusterState, { uuid, shard }: ShardId): boolean {
  for (const { fence, plan } of reindexJobs.values()) {
    if (fence && plan.sources.some((source) => source.uuid === uuid && source.shards.includes(shard))) return true;
  }
  return false;
}

export function withFence(state: ClusterState, job: ReindexJob, now: number): ClusterState {
  const raisedIn = nextVersion(state);
  const fence = { raisedIn, deadline: now + job.definition.maxPause };
  let next = withEntry(state, 'reindexJobs', job.id, { ...job, phase: 'cutting_over', fence });
  for (const { index: name, uuid } of job.plan.sources) {
    const index = state.indices.get(name);
    if (index?.uuid === uuid) next = withIndex(next, { ...index, fencedIn: raisedIn });
  }
  return next;
}

/** Writes go on in the source, and the job goes back to following them. */
export function withFenceAborted(job: ReindexJob): ReindexJob {
  return job.fence ? { ...job, phase: 'catching_up', fence: undefined, abortedFences: job.abortedFences + 1 } : job;
}

/** A fence whose runner has left can end in no swap. The master runs this on every pass, and makes one at `nextFenceDeadline`. */
export function abortOverdueFences(state: ClusterState, now: number): ClusterState {
  return state.reindexJobs
    .values()
    .filter((job) => job.fence && (job.fence.deadline <= now || !hasLiveRunner(state, job)))
    .reduce((next, job) => withEntry(next, 'reindexJobs', job.id, withFenceAborted(job)), state);
}

export function nextFenceDeadline({ reindexJobs }: ClusterState): number {
  return Math.min(...reindexJobs.values().flatMap(({ fence }) => (fence ? [fence.deadline] : [])));
}
