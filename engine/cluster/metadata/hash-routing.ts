import { type HashLayout, shardByHash, shardsByRouting } from '../../base/routing-hash.ts';
import type { IndexMetadata } from '../state.ts';
import { routingPartitionSize } from './settings.ts';

/** The most slots, up to 1,024, that doubling `shards` gives; and always enough for one split. */
export function defaultRoutingShards(shards: number): number {
  return shards << Math.max(1, 10 - Math.ceil(Math.log2(shards)));
}

const layouts = new WeakMap<IndexMetadata, HashLayout>();

export function hashLayoutOf(index: IndexMetadata): HashLayout {
  return layouts.getOrInsertComputed(index, layoutOf);
}

export function hashedShard(index: IndexMetadata, id: string, routing: string | undefined): number {
  return index.shards.length === 1 ? 0 : shardByHash(hashLayoutOf(index), id, routing);
}

export function hashedShards(index: IndexMetadata, routing: string): number[] {
  return shardsByRouting(hashLayoutOf(index), routing);
}

/** The shards of an index with `sourceShards` that hold the documents of `shard` once it has `targetShards`. */
export function sourceShardsOf(shard: number, targetShards: number, sourceShards: number): number[] {
  const first = Math.floor((shard * sourceShards) / targetShards);
  return Array.from({ length: Math.ceil(sourceShards / targetShards) }, (_, offset) => first + offset);
}

function layoutOf({ shards, routingShards, settings }: IndexMetadata): HashLayout {
  return { shards: shards.length, slots: routingShards, partitionSize: routingPartitionSize.get(settings) };
}
