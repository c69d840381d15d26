import { floorMod } from './dates/calendar.ts';
import { murmur3 } from './murmur3.ts';

/**
 * A hash picks one of the slots, and each shard owns an equal run of them. That is why a shrink or a split, which
 * keeps the slots, moves whole runs.
 */
export interface HashLayout {
  readonly shards: number;
  readonly slots: number;
  /** Over how many neighbouring slots the documents of one routing value are spread, by id. */
  readonly partitionSize: number;
}

export function shardByHash(layout: HashLayout, id: string, routing: string | undefined): number {
  if (routing === undefined) return shardOfHash(layout, murmur3(id));
  const offset = layout.partitionSize === 1 ? 0 : floorMod(murmur3(id), layout.partitionSize);
  return shardOfHash(layout, murmur3(routing) + offset);
}

/** Every shard that a document with this routing value can be on. */
export function shardsByRouting(layout: HashLayout, routing: string): number[] {
  const hash = murmur3(routing);
  const shards: number[] = [];
  for (let offset = 0; offset < layout.partitionSize; offset++) {
    const shard = shardOfHash(layout, hash + offset);
    if (!shards.includes(shard)) shards.push(shard);
  }
  return shards;
}

/** The sum of a hash and an offset wraps around, as it does in Java. */
function shardOfHash({ shards, slots }: HashLayout, hash: number): number {
  return Math.floor(floorMod(hash | 0, slots) / (slots / shards));
}
