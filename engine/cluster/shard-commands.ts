import { SherdError } from '../base/errors.ts';
import type { CommandContext } from './command.ts';
import { type AssignedCopy, type ShardId, targetOf, type UnassignedInfo } from './routing.ts';
import { findCopy, handOver, type Shard, shardOf, start, unassign, withoutInSync, withShard } from './shard-changes.ts';
import type { ClusterState } from './state.ts';

/** Sent by the node of the primary, and refused with `stale_primary_term_exception` if it is deposed. */
interface FromPrimary {
  readonly shardId: ShardId;
  readonly primaryTerm: number;
}

/**
 * A primary has opened, or it awaits a recovered copy on every write: the copy becomes started and in sync. If it
 * replaces a replica, that one goes. Fails with `shard_not_found_exception` if the copy is no longer assigned.
 */
export function startCopy(state: ClusterState, request: FromPrimary & { readonly copyId: string }): ClusterState {
  const shard = shardLedBy(state, request);
  const copy = findCopy(shard, request.copyId);
  if (!copy) throw notAssigned(request.shardId, request.copyId);
  return copy.state === 'initializing' ? withShard(state, request.shardId, start(shard, copy)) : state;
}

/** The primary cannot reach these copies, in sync or still recovering. They leave the set, and their nodes. */
export function removeFromInSync(
  state: ClusterState,
  request: FromPrimary & { readonly copyIds: readonly string[]; readonly reason: string },
  { now }: CommandContext,
): ClusterState {
  let shard = shardLedBy(state, request);
  const copyIds = request.copyIds.filter((id) => id !== shard.copies[0].id);
  for (const copyId of copyIds) {
    const copy = findCopy(shard, copyId);
    if (copy) shard = unassign(shard, copy, failure(copy, request.reason, now));
  }
  return withShard(state, request.shardId, withoutInSync(shard, copyIds));
}

/** The started target of the primary's move takes over under a new term, and the old primary leaves the set. */
export function handOverPrimary(
  state: ClusterState,
  request: FromPrimary & { readonly copyId: string },
  { now }: CommandContext,
): ClusterState {
  const shard = shardLedBy(state, request);
  const target = targetOf(shard.copies, shard.copies[0]);
  if (target?.id !== request.copyId || target.state !== 'started') throw notAssigned(request.shardId, request.copyId);
  return withShard(state, request.shardId, handOver(shard, target, now));
}

/** A node gives up its own copy. If that is the primary, an in-sync replica takes over. */
export function failCopy(
  state: ClusterState,
  { shardId, copyId, reason }: { readonly shardId: ShardId; readonly copyId: string; readonly reason: string },
  { now }: CommandContext,
): ClusterState {
  const shard = shardOf(state, shardId);
  const copy = shard && findCopy(shard, copyId);
  return copy ? withShard(state, shardId, unassign(shard, copy, failure(copy, reason, now))) : state;
}

function failure(copy: AssignedCopy, details: string, at: number): UnassignedInfo {
  const failures = (copy.unassigned?.failures ?? 0) + 1;
  return { reason: 'ALLOCATION_FAILED', at, details, failures, lastNode: copy.node };
}

function shardLedBy(state: ClusterState, { shardId, primaryTerm }: FromPrimary): Shard {
  const shard = shardOf(state, shardId);
  const name = `[${shardId.index}][${shardId.shard}]`;
  if (!shard) throw new SherdError('shard_not_found_exception', `no such shard ${name}`);
  if (shard.primaryTerm === primaryTerm && shard.copies[0].state !== 'unassigned') return shard;
  throw new SherdError(
    'stale_primary_term_exception',
    `the primary of ${name} in term [${primaryTerm}] is deposed; the current term is [${shard.primaryTerm}]`,
  );
}

function notAssigned({ index, shard }: ShardId, copyId: string): SherdError {
  return new SherdError('shard_not_found_exception', `copy [${copyId}] of [${index}][${shard}] is no longer assigned`);
}
