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
  /** By key, for the first owner's small whole keys: the ordinals of a top-level `terms` never get hashed. */
  readonly #direct: Int32Array;

  constructor(memory: MemoryBudget, directKeys = 0) {
    this.#memory = memory;
    this.#direct = memory.grow(NO_INTEGERS, directKeys);
  }

  bucketOf(owner: number, key: number): number {
    if (this.#isDirect(owner, key)) {
      const known = this.#direct[key | 0];
      if (known !== 0) return known - 1;
      this.#direct[key | 0] = this.size + 1;
      return this.#add(owner, key);
    }
    const slot = this.#slotOf(owner, key);
    if (this.#slots[slot] !== 0) return this.#slots[slot] - 1;
    const bucket = this.#add(owner, key);
    this.#slots[slot] = bucket + 1;
    if (++this.#hashed * 2 > this.#slots.length) this.#rehash();
    return bucket;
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

  #isDirect(owner: number, key: number): boolean {
    return owner === 0 && key >>> 0 === key && key < this.#direct.length;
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
    this.owners = this.#memory.grow(this.owners, this.size);
    this.keys = this.#memory.grow(this.keys, this.size);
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
