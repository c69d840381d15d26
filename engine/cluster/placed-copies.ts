import type { ShardCopy, ShardId, ShardRouting } from './routing.ts';
import type { ClusterState, IndexMetadata } from './state.ts';

/** A copy of the routing table. */
export interface PlacedCopy {
  readonly index: IndexMetadata;
  readonly shardId: ShardId;
  readonly copy: ShardCopy;
  /** All the copies of its shard. */
  readonly siblings: ShardRouting;
}

/** By index, then by shard, with the primary first. */
export function placedCopies(
  state: ClusterState,
  indices: Iterable<IndexMetadata> = state.indices.values(),
): PlacedCopy[] {
  return [...indices].flatMap((index) =>
    (state.routing.get(index.name)?.shards ?? []).flatMap((siblings, shard) =>
      siblings.map((copy) => ({ index, shardId: { index: index.name, uuid: index.uuid, shard }, copy, siblings })),
    ),
  );
}
