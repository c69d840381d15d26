import { hashNumber } from '../collect/bucket-table.ts';
import type { Key } from '../outcome.ts';

/** The same on every shard. Bytes get MurmurHash3 (x86, 32 bits), as Elasticsearch's partitions of terms do. */
export function hashKey(key: Key, seed = 0): number {
  if (typeof key === 'number') return hashNumber(key, seed);
  const bytes = String(key);
  const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));
  let hash = seed;
  for (let at = 0; at < bytes.length; at += 4) {
    let block = 0;
    for (let i = Math.min(at + 4, bytes.length) - 1; i >= at; i--) block = (block << 8) | bytes.charCodeAt(i);
    hash ^= Math.imul(rotate(Math.imul(block, 0xcc9e2d51), 15), 0x1b873593);
    if (at + 4 <= bytes.length) hash = (Math.imul(rotate(hash, 13), 5) + 0xe6546b64) | 0;
  }
  const fold = (word: number, bits: number): number => word ^ (word >>> bits);
  return fold(Math.imul(fold(Math.imul(fold(hash ^ bytes.length, 16), 0x85ebca6b), 13), 0xc2b2ae35), 16);
}
