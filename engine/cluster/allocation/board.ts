import type { CommandContext } from '../command.ts';
import { storedCopy } from '../report.ts';
import type { IndexRouting, ShardCopy, ShardRouting } from '../routing.ts';
import { type Shard, shardsOf, withShards } from '../shard-changes.ts';
import type { ClusterNode, ClusterState, IndexMetadata } from '../state.ts';
import type { Pool, Terrain } from './terrain.ts';

/** A copy that is being built from its primary. */
export interface Transfer {
  readonly copyId: string;
  readonly uuid: string;
  readonly shard: number;
  readonly primaryNode: string;
}

/** What a node carries. A moving copy counts at its destination, so each decision sees the outcome of those before. */
export interface Load {
  readonly node: ClusterNode;
  copies: number;
  primaries: number;
  openingPrimaries: number;
  /** How many recoveries its primaries feed. */
  feeding: number;
  arriving: readonly Transfer[];
  leaving: readonly Transfer[];
}

export interface IndexDraft {
  readonly metadata: IndexMetadata;
  readonly pool: Pool;
  readonly shards: Shard[];
  /** By node id, counted as in `Load`. */
  readonly copiesOn: Map<string, number>;
}

/** One copy of one shard: what a decision is about. */
export interface Slot<Copy extends ShardCopy = ShardCopy> {
  readonly index: IndexDraft;
  readonly number: number;
  readonly copy: Copy;
}

/** The loads of an earlier board on the same terrain, and the routing table that they count. */
export interface Census {
  readonly loads: readonly Readonly<Load>[];
  readonly routing: ClusterState['routing'];
}

/** The routing table while one pass of the allocator changes it. An index is unpacked only if it is asked for. */
export class Board {
  readonly state: ClusterState;
  readonly context: CommandContext;
  readonly terrain: Terrain;
  readonly loads: readonly Load[];
  /** The indices that wait for something that is neither part of them nor of the terrain. */
  readonly waiting = new Set<string>();
  /** When the first wait for time ends. */
  wakeAt = Infinity;
  /** How many copies are moving. */
  moves = 0;
  readonly #loadsById: ReadonlyMap<string, Load>;
  readonly #drafts = new Map<string, IndexDraft>();

  constructor(state: ClusterState, context: CommandContext, terrain: Terrain, census?: Census) {
    this.state = state;
    this.context = context;
    this.terrain = terrain;
    this.loads = (census?.loads ?? terrain.dataNodes.map(emptyLoad)).map((load) => ({ ...load }));
    this.#loadsById = new Map(this.loads.map((load) => [load.node.id, load]));
    for (const { leaving } of this.loads) this.moves += leaving.length;
    if (census?.routing === state.routing) return;
    for (const [name, routing] of census?.routing ?? []) {
      if (state.routing.get(name) !== routing) this.#countIndex(routing, -1);
    }
    for (const [name, routing] of state.routing) {
      if (census?.routing.get(name) !== routing) this.#countIndex(routing, 1);
    }
  }

  loadOf(nodeId: string | undefined): Load | undefined {
    return nodeId === undefined ? undefined : this.#loadsById.get(nodeId);
  }

  /** An index that has no routing yet has shards with no copies. */
  draftOf(metadata: IndexMetadata): IndexDraft {
    return this.#drafts.getOrInsertComputed(metadata.name, (name) => {
      const routing = this.state.routing.get(name);
      const shards = routing ? shardsOf(metadata, routing) : metadata.shards.map((shard) => ({ ...shard, copies: [] }));
      const copiesOn = new Map<string, number>();
      for (const { copies } of shards) countByNode(copiesOn, copies, 1);
      return { metadata, pool: this.terrain.poolOf(metadata.settings), shards, copiesOn };
    });
  }

  update(index: IndexDraft, number: number, shard: Shard): void {
    const before = index.shards[number].copies;
    index.shards[number] = shard;
    countByNode(index.copiesOn, before, -1);
    countByNode(index.copiesOn, shard.copies, 1);
    this.#count(index.metadata.uuid, number, before, -1);
    this.#count(index.metadata.uuid, number, shard.copies, 1);
  }

  /** Whether `time` is still to come. If so, the index is looked at again then. */
  waitsUntil(index: IndexDraft, time: number): boolean {
    if (time <= this.context.now) return false;
    this.waiting.add(index.metadata.name);
    this.wakeAt = Math.min(this.wakeAt, time);
    return true;
  }

  /** The size of a shard, as the node of its primary last reported it. */
  bytesOf({ uuid, shard, primaryNode }: Omit<Transfer, 'copyId'>): number {
    return storedCopy(this.context.reports.get(primaryNode), uuid, shard)?.bytes ?? 0;
  }

  result(): ClusterState {
    return withShards(this.state, new Map([...this.#drafts].map(([name, { shards }]) => [name, shards])));
  }

  #countIndex({ uuid, shards }: IndexRouting, sign: 1 | -1): void {
    for (const [number, copies] of shards.entries()) this.#count(uuid, number, copies, sign);
  }

  #count(uuid: string, shard: number, copies: ShardRouting, sign: 1 | -1): void {
    const primary = this.loadOf(copies[0]?.node);
    if (!primary) return;
    for (const copy of copies) {
      const load = this.loadOf(copy.node);
      if (!load || copy.state === 'unassigned') continue;
      if (copy.state !== 'relocating') load.copies += sign;
      if (copy.primary ? copy.state !== 'relocating' : copy.replaces === copies[0].id) load.primaries += sign;
      if (copy.state === 'started') continue;
      const transfer = { copyId: copy.id, uuid, shard, primaryNode: primary.node.id };
      if (copy.state === 'relocating') {
        load.leaving = counted(load.leaving, transfer, sign);
        this.moves += sign;
      } else if (copy.source === 'peer') {
        load.arriving = counted(load.arriving, transfer, sign);
        primary.feeding += sign;
      } else if (copy.source === 'existing') load.openingPrimaries += sign;
    }
  }
}

export function shardAt({ index, number }: Slot): Shard {
  return index.shards[number];
}

export function copiesOn(index: IndexDraft, load: Load): number {
  return index.copiesOn.get(load.node.id) ?? 0;
}

function emptyLoad(node: ClusterNode): Load {
  return { node, copies: 0, primaries: 0, openingPrimaries: 0, feeding: 0, arriving: [], leaving: [] };
}

function counted(transfers: readonly Transfer[], transfer: Transfer, sign: 1 | -1): Transfer[] {
  return sign > 0 ? [...transfers, transfer] : transfers.filter(({ copyId }) => copyId !== transfer.copyId);
}

function countByNode(counts: Map<string, number>, copies: ShardRouting, sign: 1 | -1): void {
  for (const { node, state } of copies) {
    if (node !== undefined && state !== 'relocating') counts.set(node, (counts.get(node) ?? 0) + sign);
  }
}
