import {
  type AssignedCopy,
  copiesOf,
  type IndexRouting,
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
import type { ClusterState, IndexMetadata, ShardMetadata } from './state.ts';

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

export function shardsOf(index: IndexMetadata, routing: IndexRouting): Shard[] {
  return routing.shards.map((copies, number) => ({ ...index.shards[number], copies }));
}

export function withShard(state: ClusterState, id: ShardId, shard: Shard): ClusterState {
  const index = state.indices.get(id.index);
  const routing = state.routing.get(id.index);
  if (!index || !routing) return state;
  return withShards(state, new Map([[id.index, shardsOf(index, routing).with(id.shard, shard)]]));
}

/** Replaces all the shards of some indices, by name. What is the same as before keeps its identity. */
export function withShards(state: ClusterState, changed: ReadonlyMap<string, readonly Shard[]>): ClusterState {
  let indices: Map<string, IndexMetadata> | undefined;
  let routing: Map<string, IndexRouting> | undefined;
  for (const [name, shards] of changed) {
    const index = state.indices.get(name);
    if (!index) continue;
    const routed = state.routing.get(name);
    if (shards.some(({ copies }, number) => copies !== routed?.shards[number])) {
      routing ??= new Map(state.routing);
      routing.set(name, { uuid: index.uuid, shards: shards.map(({ copies }) => copies) });
    }
    const differs = ({ primaryTerm, inSync }: Shard, number: number): boolean =>
      primaryTerm !== index.shards[number].primaryTerm || inSync !== index.shards[number].inSync;
    if (shards.some(differs)) {
      indices ??= new Map(state.indices);
      indices.set(name, { ...index, shards: shards.map(({ primaryTerm, inSync }) => ({ primaryTerm, inSync })) });
    }
  }
  if (!indices && !routing) return state;
  return { ...state, indices: indices ?? state.indices, routing: routing ?? state.routing };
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
export function handOver(shard: Shard, target: AssignedCopy, now: number): Shard {
  return promote(drop(withoutRecoveries(shard, now), shard.copies[0]), target);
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
  if (source) {
    const failures = (source.failedMoves?.failures ?? 0) + 1;
    const failed = info.reason === 'ALLOCATION_FAILED' && { failedMoves: { failures, at: info.at } };
    return replaceCopy(replaceCopy(shard, copy), source, { ...started(source), ...failed });
  }
  if (copy.primary) return failOver(shard, copy, info);
  const target = targetOf(shard.copies, copy);
  if (!target) return replaceCopy(shard, copy, unassignedCopy(false, info));
  return replaceCopy(replaceCopy(shard, copy), target, { ...target, replaces: undefined, unassigned: info });
}

/** Recoveries feed on the primary, so they start over when it changes. */
function withoutRecoveries(shard: Shard, at: number): Shard {
  let next = shard;
  for (const copy of shard.copies) {
    if (copy.state !== 'initializing' || copy.primary) continue;
    next = unassign(next, copy, { reason: 'PRIMARY_FAILED', at, failures: 0, lastNode: copy.node });
  }
  return next;
}

function failOver(shard: Shard, primary: AssignedCopy, info: UnassignedInfo): Shard {
  const next = withoutRecoveries(shard, info.at);
  const target = targetOf(next.copies, next.copies[0]);
  const others = { ...next, copies: next.copies.slice(1) };
  if (target) return promote(others, target);
  const heir = others.copies.filter(isActive).find((copy) => shard.inSync.includes(copy.id));
  if (!heir) return { ...next, copies: [unassignedCopy(true, { ...info, lastNode: primary.node }), ...others.copies] };
  return promote({ ...next, copies: [...others.copies, unassignedCopy(false, info)] }, heir);
}

/** `shard` has no primary, and no recoveries. */
function promote(shard: Shard, heir: AssignedCopy): Shard {
  const replicas = shard.copies.filter((copy) => copy !== heir);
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
