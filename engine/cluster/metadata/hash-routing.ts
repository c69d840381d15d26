import { floorMod } from '../../base/dates/calendar.ts';
import type { IndexMetadata } from '../state.ts';
import { murmur3 } from './murmur3.ts';
import { routingPartitionSize } from './settings.ts';

// A hash picks one of `routingShards` slots, and each shard owns a run of them. That is why a shrink or a split, which
// keeps the slots, moves whole runs.

/** The most slots, up to 1,024, that doubling `shards` gives; and always enough for one split. */
export function defaultRoutingShards(shards: number): number {
  return shards << Math.max(1, 10 - Math.ceil(Math.log2(shards)));
}

export function hashedShard(index: IndexMetadata, id: string, routing: string | undefined): number {
  if (index.shards.length === 1) return 0;
  if (routing === undefined) return shardOfHash(index, murmur3(id));
  const partitionSize = routingPartitionSize.get(index.settings);
  return shardOfHash(index, murmur3(routing) + (partitionSize === 1 ? 0 : floorMod(murmur3(id), partitionSize)));
}

/** Every shard that a document with this routing value can be on, perhaps with repeats. */
export function hashedShards(index: IndexMetadata, routing: string): number[] {
  const hash = murmur3(routing);
  return Array.from({ length: routingPartitionSize.get(index.settings) }, (_, offset) =>
    shardOfHash(index, hash + offset),
  );
}

/** The shards of an index with `sourceShards` that hold the documents of `shard` once it has `targetShards`. */
export function sourceShardsOf(shard: number, targetShards: number, sourceShards: number): number[] {
  const first = Math.floor((shard * sourceShards) / targetShards);
  return Array.from({ length: Math.ceil(sourceShards / targetShards) }, (_, offset) => first + offset);
}

function shardOfHash({ routingShards, shards }: IndexMetadata, hash: number): number {
  return Math.floor(floorMod(hash | 0, routingShards) / (routingShards / shards.length));
}
