import { SherdError } from '../base/errors.ts';
import { movedTo } from '../cluster/metadata/settings.ts';
import { isFenced } from '../cluster/reindex/fence.ts';
import { isFilling, type JobStamp } from '../cluster/reindex/job.ts';
import { isCurrent, revoked } from '../cluster/reindex/runner-commands.ts';
import type { ClusterState } from '../cluster/state.ts';
import type { ResolvedRequest, ShardRequest, ShardWriteRequest } from './actions.ts';
import { shardName } from './refusals.ts';

/** Whether a fence has been raised since the request's names were resolved. If so, that holds for ever, on any copy. */
export function isOvertaken(state: ClusterState, { shardId, resolvedIn }: ResolvedRequest): boolean {
  return resolvedIn !== undefined && resolvedIn < (state.indices.get(shardId.index)?.fencedIn ?? 0);
}

/** Promises that the request has not been applied, and never will be. */
export function fencedOff({ shardId }: ShardRequest): SherdError {
  const reason = `${shardName(shardId)} is being cut over to another index`;
  return new SherdError('shard_fenced_exception', reason);
}

export function documentsMoved(from: string, to: string): SherdError {
  const reason = `index [${from}] takes this write no more: its documents have moved to [${to}]`;
  return new SherdError('cluster_block_exception', reason, { details: { index: from, moved_to: to } });
}

/** Throws if a live reindex forbids a write that no fence has overtaken. */
export function checkReindexes(state: ClusterState, request: ShardWriteRequest): void {
  const { shardId, job } = request;
  if (job) {
    checkStamp(state, request, job);
    return;
  }
  // Its sender has seen the fence end, and this node soon will.
  if (isFenced(state, shardId)) throw behind(request);
  const filler = state.reindexJobs.values().find((each) => isFilling(each) && each.plan.dest.uuid === shardId.uuid);
  const successor = movedTo.get(state.indices.get(shardId.index)?.settings ?? {});
  if (!filler && successor === '') return;
  requireState(state, request);
  if (!filler) throw documentsMoved(shardId.index, successor);
  const reason = `index [${shardId.index}] takes no other writes while live reindex [${filler.id}] fills it`;
  throw new SherdError('cluster_block_exception', reason);
}

/** For what must not be decided by an earlier state than the sender's. */
export function requireState({ version }: ClusterState, request: ShardRequest): void {
  if (version < request.stateVersion) throw behind(request);
}

function checkStamp(state: ClusterState, request: ShardRequest, stamp: JobStamp): void {
  if (isCurrent(state.reindexJobs.get(stamp.id), stamp)) return;
  throw state.version < stamp.epoch ? behind(request) : revoked(stamp);
}

function behind({ shardId }: ShardRequest): SherdError {
  const reason = `the primary of ${shardName(shardId)} has yet to apply the latest cluster state`;
  return new SherdError('unavailable_shards_exception', reason);
}
