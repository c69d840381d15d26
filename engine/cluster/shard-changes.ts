import {
  type AssignedCopy,
  copiesOf,
  isActive,
  isAssigned,
  type RecoverySource,
  type ShardCopy,
  type ShardId,
  type ShardRouting,
  targetOf,
  type UnassignedCopy,
  type UnassignedInfo,
  withoutTargets,
} from './routing.ts';
import { type ClusterState, type ShardMetadata, withEntry, withIndex } from './state.ts';

/**
 * All that the state says of one shard. The functions here are its only transitions, and they keep two invariants:
 * every active copy is in sync, and no replica is assigned unless the primary is active.
 */
export interface Shard extends ShardMetadata {
  readonly copies: ShardRouting;
}

export function shardOf(state: ClusterState, id: ShardId): Shard | undefined {
  const index = state.indices.get(id.index);
  const copies = copiesOf(state, id);
  return index?.uuid === id.uuid && copies ? { ...index.shards[id.shard], copies } : undefined;
}

export function withShard(state: ClusterState, id: ShardId, { copies, primaryTerm, inSync }: Shard): ClusterState {
  const index = state.indices.get(id.index);
  const routing = state.routing.get(id.index);
  if (!index || !routing) return state;
  const routed =
    routing.shards[id.shard] === copies
      ? state
      : withEntry(state, 'routing', id.index, { ...routing, shards: routing.shards.with(id.shard, copies) });
  const before = index.shards[id.shard];
  if (before.primaryTerm === primaryTerm && before.inSync === inSync) return routed;
  return withIndex(routed, { ...index, shards: index.shards.with(id.shard, { primaryTerm, inSync }) });
}

export function findCopy({ copies }: Shard, copyId: string): AssignedCopy | undefined {
  return copies.filter(isAssigned).find((copy) => copy.id === copyId);
}

export function unassignedCopy(primary: boolean, unassigned: UnassignedInfo): UnassignedCopy {
  return { state: 'unassigned', primary, unassigned };
}

export function replaceCopy(shard: Shard, old: ShardCopy, ...copies: ShardCopy[]): Shard {
  return { ...shard, copies: shard.copies.toSpliced(shard.copies.indexOf(old), 1, ...copies) };
}

export function assign(shard: Shard, copy: UnassignedCopy, node: string, id: string, source: RecoverySource): Shard {
  const { primary, unassigned } = copy;
  const assigned = replaceCopy(shard, copy, { state: 'initializing', primary, id, node, source, unassigned });
  return primary ? { ...assigned, primaryTerm: shard.primaryTerm + 1 } : assigned;
}

export function relocate(shard: Shard, copy: AssignedCopy, node: string, id: string): Shard {
  const target: AssignedCopy = { state: 'initializing', primary: false, id, node, source: 'peer', replaces: copy.id };
  return replaceCopy(shard, copy, { ...copy, state: 'relocating' }, target);
}

export function start(shard: Shard, copy: AssignedCopy): Shard {
  const source = copy.replaces === undefined ? undefined : findCopy(shard, copy.replaces);
  const inSync = shard.inSync.includes(copy.id) ? shard.inSync : [...shard.inSync, copy.id];
  // The target of a primary stays a target until the hand-over.
  if (source?.primary) return { ...replaceCopy(shard, copy, { ...started(copy), replaces: source.id }), inSync };
  const next = { ...replaceCopy(shard, copy, started(copy)), inSync };
  return forgetAbsentCopies(source ? drop(next, source) : next);
}

/** `target` is in sync, and replaces the primary. */
export function handOver(shard: Shard, target: AssignedCopy): Shard {
  return promote(drop(shard, shard.copies[0]), target);
}

/** Takes a copy out of the routing table and out of the in-sync set, and leaves nothing in its place. */
export function drop(shard: Shard, copy: ShardCopy): Shard {
  return withoutInSync(replaceCopy(shard, copy), copy.id === undefined ? [] : [copy.id]);
}

export function withoutInSync(shard: Shard, copyIds: readonly string[]): Shard {
  const inSync = shard.inSync.filter((id) => !copyIds.includes(id));
  return inSync.length === shard.inSync.length ? shard : { ...shard, inSync };
}

/**
 * Takes a copy off its node. It stays in the in-sync set, since it still holds every acknowledged write; the primary
 * has it removed before it acknowledges another.
 */
export function unassign(shard: Shard, copy: AssignedCopy, info: UnassignedInfo): Shard {
  const source = copy.replaces === undefined ? undefined : findCopy(shard, copy.replaces);
  if (source) return replaceCopy(replaceCopy(shard, copy), source, started(source));
  if (copy.primary) return failOver(shard, copy, info);
  const target = targetOf(shard.copies, copy);
  if (!target) return replaceCopy(shard, copy, unassignedCopy(false, info));
  return replaceCopy(replaceCopy(shard, copy), target, { ...target, replaces: undefined, unassigned: info });
}

function failOver(shard: Shard, primary: AssignedCopy, info: UnassignedInfo): Shard {
  // Recoveries fed on the lost primary, so they start over.
  let next = shard;
  for (const copy of shard.copies) {
    if (copy.state !== 'initializing' || copy.primary) continue;
    next = unassign(next, copy, { reason: 'PRIMARY_FAILED', at: info.at, failures: 0, lastNode: copy.node });
  }
  const target = targetOf(next.copies, next.copies[0]);
  const others = { ...next, copies: next.copies.slice(1) };
  if (target) return promote(others, target);
  const heir = others.copies.filter(isActive).find((copy) => shard.inSync.includes(copy.id));
  if (!heir) return { ...next, copies: [unassignedCopy(true, { ...info, lastNode: primary.node }), ...others.copies] };
  return promote({ ...next, copies: [...others.copies, unassignedCopy(false, info)] }, heir);
}

/** `shard` has no primary. A move of the heir is called off, as its target was recovering from the old primary. */
function promote(shard: Shard, heir: AssignedCopy): Shard {
  const replicas = shard.copies.filter((copy) => copy !== heir && copy.replaces !== heir.id);
  const copies = [{ ...started(heir), primary: true }, ...replicas];
  return { ...shard, copies, primaryTerm: shard.primaryTerm + 1 };
}

/** Once all the copies that the index asks for are active, those that went missing are of no more use. */
function forgetAbsentCopies(shard: Shard): Shard {
  if (!withoutTargets(shard.copies).every(isActive)) return shard;
  const absent = shard.inSync.filter((id) => !findCopy(shard, id));
  return withoutInSync(shard, absent);
}

function started({ primary, id, node }: AssignedCopy): AssignedCopy {
  return { state: 'started', primary, id, node };
}
