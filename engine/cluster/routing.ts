import type { ClusterState } from './state.ts';

export interface ShardId {
  readonly index: string;
  readonly uuid: string;
  readonly shard: number;
}

export type UnassignedReason =
  | 'INDEX_CREATED'
  | 'REPLICA_ADDED'
  | 'NODE_LEFT'
  | 'PRIMARY_FAILED'
  | 'ALLOCATION_FAILED'
  | 'REROUTE_CANCELLED'
  | 'MANUAL_ALLOCATION';

export interface UnassignedInfo {
  readonly reason: UnassignedReason;
  readonly at: number;
  readonly details?: string;
  /** How often in a row the copy has failed. */
  readonly failures: number;
  /** The node that held it last. */
  readonly lastNode?: string;
  /** It waits for `lastNode` to come back. */
  readonly delayed?: boolean;
  /** The allocator found no node that may take it. */
  readonly refused?: boolean;
}

export interface UnassignedCopy {
  readonly state: 'unassigned';
  readonly primary: boolean;
  readonly unassigned: UnassignedInfo;
  readonly id?: undefined;
  readonly node?: undefined;
  readonly replaces?: undefined;
}

/**
 * Where an initializing copy gets its data. `empty`: a new primary; whatever is on disk goes. `existing`: a primary
 * from the files on its node, which are stamped with this copy's id. `peer`: from the primary, under a new id.
 */
export type RecoverySource = 'empty' | 'existing' | 'peer';

export interface AssignedCopy {
  /** A relocating copy works like a started one, while another that `replaces` it is built. */
  readonly state: 'initializing' | 'started' | 'relocating';
  readonly primary: boolean;
  /** What the in-sync set calls it, and what its directory is stamped with. */
  readonly id: string;
  readonly node: string;
  /** While it initializes. */
  readonly source?: RecoverySource;
  /** While it initializes, unless it is the target of a move. */
  readonly unassigned?: UnassignedInfo;
  /** On the target of a move: the id of the relocating copy. A target is a replica until the hand-over. */
  readonly replaces?: string;
  /** How often in a row, and when last, a move of this copy failed. */
  readonly failedMoves?: { readonly failures: number; readonly at: number };
}

export type ShardCopy = UnassignedCopy | AssignedCopy;

/** The primary first, then the replicas and the targets of moves. */
export type ShardRouting = readonly ShardCopy[];

export interface IndexRouting {
  readonly uuid: string;
  /** By shard number. */
  readonly shards: readonly ShardRouting[];
}

export function isAssigned(copy: ShardCopy): copy is AssignedCopy {
  return copy.state !== 'unassigned';
}

/** An active copy is in sync, and serves. */
export function isActive(copy: ShardCopy): copy is AssignedCopy & { readonly state: 'started' | 'relocating' } {
  return copy.state === 'started' || copy.state === 'relocating';
}

/** None if the index is gone, even if another has taken its name. */
export function copiesOf(state: ClusterState, { index, uuid, shard }: ShardId): ShardRouting | undefined {
  const routing = state.routing.get(index);
  return routing?.uuid === uuid ? routing.shards[shard] : undefined;
}

export function targetOf(copies: ShardRouting, source: ShardCopy): AssignedCopy | undefined {
  if (source.state !== 'relocating') return undefined;
  return copies.filter(isAssigned).find((copy) => copy.replaces === source.id);
}

/** The copies that the index asks for: all but the targets of moves. */
export function withoutTargets(copies: ShardRouting): ShardRouting {
  return copies.filter((copy) => copy.replaces === undefined);
}

/** Whether a node may delete what it holds of a shard: on a tombstone, or once every copy is started elsewhere. */
export function mayDeleteShard(state: ClusterState, id: ShardId, node: string): boolean {
  if (state.tombstones.has(id.uuid)) return true;
  return copiesOf(state, id)?.every((copy) => copy.state === 'started' && copy.node !== node) ?? false;
}
