import { NO_BUCKET } from './buckets.ts';
import { type MemoryBudget, NO_DOUBLES, NO_INTEGERS } from './memory-budget.ts';

const DOUBLE = new Float64Array(1);
const HALVES = new Int32Array(DOUBLE.buffer);

/** Spreads a double's bits, and a salt, over 32 bits. */
export function hashNumber(value: number, salt = 0): number {
  // Adding 0 makes -0 and 0 alike.
  DOUBLE[0] = value + 0;
  let hash = Math.imul(HALVES[1] ^ (HALVES[1] >>> 15), 0x2c1b3c6d) ^ Math.imul(salt, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 14) ^ HALVES[0], 0x297a2d39);
  hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  return hash ^ (hash >>> 16);
}

/** With no more keys than this, further owners go unhashed too, for as many as fit in the cells. */
const FEW_KEYS = 1024;
const DIRECT_CELLS = 1 << 16;

/** Numbers the distinct pairs of an owner (a bucket of the parent) and a key, from 0, as they are first seen. */
export class BucketTable {
  size = 0;
  /** By bucket. */
  owners = NO_INTEGERS;
  keys = NO_DOUBLES;
  readonly #memory: MemoryBudget;
  /** Open addressing. Like `#direct`, it holds a bucket plus 1, or 0. */
  #slots: Int32Array = new Int32Array(16);
  #hashed = 0;
  /** By owner and key, for small whole keys: the ordinals of a top-level `terms` never get hashed. */
  #direct = NO_INTEGERS;
  readonly #directKeys: number;
  readonly #directOwners: number;

  constructor(memory: MemoryBudget, directKeys = 0) {
    this.#memory = memory;
    this.#directKeys = directKeys;
    this.#directOwners = directKeys > FEW_KEYS ? 1 : Math.floor(DIRECT_CELLS / (directKeys + 1));
    this.#direct = memory.grow(NO_INTEGERS, directKeys);
  }

  bucketOf(owner: number, key: number): number {
    if (owner < this.#directOwners && key >>> 0 === key && key < this.#directKeys) {
      const cell = owner * this.#directKeys + (key | 0);
      if (cell >= this.#direct.length) this.#direct = this.#memory.grow(this.#direct, cell + 1);
      const known = this.#direct[cell];
      if (known !== 0) return known - 1;
      this.#direct[cell] = this.size + 1;
      return this.#add(owner, key);
    }
    const slot = this.#slotOf(owner, key);
    if (this.#slots[slot] !== 0) return this.#slots[slot] - 1;
    const bucket = this.#add(owner, key);
    this.#slots[slot] = bucket + 1;
    if (++this.#hashed * 2 > this.#slots.length) this.#rehash();
    return bucket;
  }

  /** `bucketOf` for each of `size` pairs, or NO_BUCKET where the key is NaN. */
  bucketsOf(owners: Int32Array, keys: Float64Array, size: number, buckets: Int32Array): void {
    for (let at = 0; at < size; at++) {
      at = findDirect(this.#direct, this.#directKeys, this.#directOwners, owners, keys, at, size, buckets);
      if (at < size) buckets[at] = Number.isNaN(keys[at]) ? NO_BUCKET : this.bucketOf(owners[at], keys[at]);
    }
  }

  /** The buckets of each of these owners. */
  groupsOf(owners: readonly number[]): number[][] {
    const groups = new Map(owners.map((owner): [number, number[]] => [owner, []]));
    for (let bucket = 0; bucket < this.size; bucket++) groups.get(this.owners[bucket])?.push(bucket);
    return owners.map((owner) => groups.get(owner) ?? []);
  }

  clear(): void {
    this.size = 0;
    this.#hashed = 0;
    this.#slots.fill(0);
    this.#direct.fill(0);
  }

  #slotOf(owner: number, key: number): number {
    const slots = this.#slots;
    const mask = slots.length - 1;
    for (let slot = hashNumber(key, owner) & mask; ; slot = (slot + 1) & mask) {
      const bucket = slots[slot] - 1;
      if (bucket < 0 || (this.keys[bucket] === key && this.owners[bucket] === owner)) return slot;
    }
  }

  #add(owner: number, key: number): number {
    const bucket = this.size++;
    if (bucket === this.keys.length) {
      const length = Math.max(2 * bucket, 4);
      this.owners = this.#memory.grow(this.owners, length);
      this.keys = this.#memory.grow(this.keys, length);
    }
    this.owners[bucket] = owner;
    this.keys[bucket] = key;
    return bucket;
  }

  #rehash(): void {
    const old = this.#slots;
    this.#memory.spend(old.byteLength);
    this.#slots = new Int32Array(old.length * 2);
    for (const entry of old) {
      if (entry !== 0) this.#slots[this.#slotOf(this.owners[entry - 1], this.keys[entry - 1])] = entry;
    }
  }
}

/**
 * Looks up pairs from `from` on, and returns the index of the first that the direct cells lack. It stands alone because
 * a loop without calls runs about three times as fast.
 */
function findDirect(
  cells: Int32Array,
  keyCount: number,
  ownerCount: number,
  owners: Int32Array,
  keys: Float64Array,
  from: number,
  to: number,
  buckets: Int32Array,
): number {
  for (let at = from; at < to; at++) {
    const key = keys[at] | 0;
    const owner = owners[at];
    if (key !== keys[at] || key < 0 || key >= keyCount || owner >= ownerCount) return at;
    const cell = (Math.imul(owner, keyCount) + key) | 0;
    if (cell >= cells.length || cells[cell] === 0) return at;
    buckets[at] = cells[cell] - 1;
  }
  return to;
}
