import { type IndexRouting, isAssigned, type ShardCopy, targetOf, withoutTargets } from '../routing.ts';
import { autoExpandReplicas, numberOfReplicas, readOnlyAllowDelete } from '../settings.ts';
import { drop, type Shard, unassignedCopy } from '../shard-changes.ts';
import type { ClusterState, IndexMetadata } from '../state.ts';
import { type Board, copiesOn, type IndexDraft } from './board.ts';
import type { Terrain } from './terrain.ts';

/** Drops the routing of deleted indices, and sets the index settings that follow the nodes and their disks. */
export function settleMetadata(state: ClusterState, terrain: Terrain, indices: readonly IndexMetadata[]): ClusterState {
  const settled = indices.map((index) => followDisks(state, terrain, expandReplicas(terrain, index)));
  const changed = settled.filter((index, position) => index !== indices[position]);
  const entries = changed.map(
    (index) => [index.name, { ...index, settingsVersion: index.settingsVersion + 1 }] as const,
  );
  const next = changed.length === 0 ? state : { ...state, indices: new Map([...state.indices, ...entries]) };
  let routing: Map<string, IndexRouting> | undefined;
  for (const [name, { uuid }] of state.routing) {
    if (state.indices.get(name)?.uuid === uuid) continue;
    routing ??= new Map(state.routing);
    routing.delete(name);
  }
  return routing ? { ...next, routing } : next;
}

function expandReplicas(terrain: Terrain, index: IndexMetadata): IndexMetadata {
  const range = autoExpandReplicas.get(index.settings);
  const nodes = terrain.poolOf(index.settings).nodes.size;
  if (!range || nodes === 0) return index;
  const replicas = Math.max(range.min, Math.min(range.max, nodes - 1));
  if (replicas === numberOfReplicas.get(index.settings)) return index;
  return { ...index, settings: { ...index.settings, [numberOfReplicas.key]: String(replicas) } };
}

/** A copy on a disk at flood stage blocks writes, until every copy is on a disk under the high watermark. */
function followDisks(state: ClusterState, { diskLevels }: Terrain, index: IndexMetadata): IndexMetadata {
  const copies = state.routing.get(index.name)?.shards.flat() ?? [];
  const levels = new Set(copies.filter(isAssigned).map(({ node }) => diskLevels.get(node)));
  if (levels.has('flood')) {
    if (readOnlyAllowDelete.get(index.settings)) return index;
    return { ...index, flooded: true, settings: { ...index.settings, [readOnlyAllowDelete.key]: 'true' } };
  }
  if (!index.flooded || levels.has('high') || levels.has('unknown')) return index;
  const { [readOnlyAllowDelete.key]: _block, ...settings } = index.settings;
  return { ...index, flooded: false, settings };
}

/** Gives each shard as many copies as its index asks for. */
export function matchReplicaCount(board: Board, index: IndexDraft): void {
  const wanted = 1 + numberOfReplicas.get(index.metadata.settings);
  for (const [number, shard] of index.shards.entries()) {
    const present = withoutTargets(shard.copies).length;
    for (let surplus = present - wanted; surplus > 0; surplus--) {
      board.update(index, number, withoutOneReplica(board, index, index.shards[number]));
    }
    if (present >= wanted) continue;
    const reason = present === 0 ? 'INDEX_CREATED' : 'REPLICA_ADDED';
    const added = Array.from({ length: wanted - present }, (_, position) =>
      unassignedCopy(present + position === 0, { reason, at: board.context.now, failures: 0 }),
    );
    board.update(index, number, { ...shard, copies: [...shard.copies, ...added] });
  }
}

const WORTH = { unassigned: 0, initializing: 1, relocating: 2, started: 3 };

function withoutOneReplica(board: Board, index: IndexDraft, shard: Shard): Shard {
  const crowding = (copy: ShardCopy): [number, number] => {
    const load = board.loadOf(copy.node);
    return load ? [copiesOn(index, load), load.copies] : [0, 0];
  };
  const [replica] = withoutTargets(shard.copies)
    .slice(1)
    .sort(
      (a, b) => WORTH[a.state] - WORTH[b.state] || crowding(b)[0] - crowding(a)[0] || crowding(b)[1] - crowding(a)[1],
    );
  const target = targetOf(shard.copies, replica);
  return drop(target ? drop(shard, target) : shard, replica);
}
