import { borrowInt32s, release } from '../arrays.ts';
import type { TermTable } from './term-table.ts';

const INSERTION_LIMIT = 24;

/** For each next byte plus one, and 0 for a term that has ended. All zero between uses. */
const buckets = new Int32Array(257);

/** The table's ids in the order of their bytes. */
export function sortTerms(table: TermTable): Int32Array {
  return new RadixSort(table).run();
}

/** From the first byte on. Each loop has a method of its own, since V8 keeps recompiling one that holds them all. */
class RadixSort {
  readonly #bytes: Buffer;
  readonly #starts: Int32Array;
  readonly #ids: Int32Array;
  readonly #moved: Int32Array;
  readonly #keys: Int32Array;
  /** `from, to, depth` of ranges whose terms agree in their first `depth` bytes. Terms can be too long to recurse. */
  readonly #pending: number[] = [];
  #leastKey = 0;
  #mostKey = 0;

  constructor({ count, starts, arena }: TermTable) {
    this.#bytes = arena.bytes;
    this.#starts = starts;
    this.#ids = ascending(count);
    this.#moved = borrowInt32s(count);
    this.#keys = borrowInt32s(count);
  }

  run(): Int32Array {
    const pending = this.#pending;
    pending.push(0, this.#ids.length, 0);
    while (pending.length > 0) {
      const depth = pending.pop() as number;
      const to = pending.pop() as number;
      const from = pending.pop() as number;
      if (to - from <= INSERTION_LIMIT) this.#insertionSort(from, to, depth);
      else this.#split(from, to, depth);
    }
    release(this.#moved, this.#keys);
    return this.#ids;
  }

  #split(from: number, to: number, depth: number): void {
    this.#countKeys(from, to, depth);
    this.#placeBuckets(from, depth);
    if (this.#leastKey < this.#mostKey) {
      this.#distribute(from, to);
    }
    for (let key = this.#leastKey; key <= this.#mostKey; key++) buckets[key] = 0;
  }

  #countKeys(from: number, to: number, depth: number): void {
    const starts = this.#starts;
    this.#leastKey = 256;
    this.#mostKey = 0;
    for (let index = from; index < to; index++) {
      const id = this.#ids[index];
      const at = starts[id] + depth;
      const key = at < starts[id + 1] ? this.#bytes[at] + 1 : 0;
      this.#keys[index] = key;
      buckets[key]++;
      if (key < this.#leastKey) this.#leastKey = key;
      if (key > this.#mostKey) this.#mostKey = key;
    }
  }

  /** Turns counts into starts. */
  #placeBuckets(from: number, depth: number): void {
    for (let key = this.#leastKey, start = from; key <= this.#mostKey; key++) {
      const size = buckets[key];
      if (size > 1) this.#pending.push(start, start + size, depth + 1);
      buckets[key] = start;
      start += size;
    }
  }

  #distribute(from: number, to: number): void {
    for (let index = from; index < to; index++) this.#moved[buckets[this.#keys[index]]++] = this.#ids[index];
    for (let index = from; index < to; index++) this.#ids[index] = this.#moved[index];
  }

  /** By the next three bytes as one number, and only between equals by the rest. */
  #insertionSort(from: number, to: number, depth: number): void {
    const ids = this.#ids;
    const keys = this.#keys;
    for (let index = from; index < to; index++) {
      const id = ids[index];
      const key = this.#nextBytes(id, depth);
      let slot = index;
      for (; slot > from; slot--) {
        const other = keys[slot - 1];
        if (key > other || (key === other && !this.#precedes(id, ids[slot - 1], depth))) break;
        ids[slot] = ids[slot - 1];
        keys[slot] = other;
      }
      ids[slot] = id;
      keys[slot] = key;
    }
  }

  #nextBytes(id: number, depth: number): number {
    const bytes = this.#bytes;
    const at = this.#starts[id] + depth;
    const left = this.#starts[id + 1] - at;
    return (left > 0 ? bytes[at] << 16 : 0) | (left > 1 ? bytes[at + 1] << 8 : 0) | (left > 2 ? bytes[at + 2] : 0);
  }

  #precedes(id: number, other: number, depth: number): boolean {
    const bytes = this.#bytes;
    const starts = this.#starts;
    const end = starts[id + 1];
    const otherEnd = starts[other + 1];
    let at = starts[id] + depth;
    let otherAt = starts[other] + depth;
    for (; at < end && otherAt < otherEnd && bytes[at] === bytes[otherAt]; otherAt++) at++;
    return otherAt < otherEnd && (at === end || bytes[at] < bytes[otherAt]);
  }
}

function ascending(count: number): Int32Array {
  const ids = borrowInt32s(count);
  for (let id = 0; id < count; id++) ids[id] = id;
  return ids;
}
