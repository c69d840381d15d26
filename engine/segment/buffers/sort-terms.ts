import type { TermTable } from './term-table.ts';

const INSERTION_LIMIT = 16;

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
  readonly #keys: Uint16Array;
  /** `from, to, depth` of ranges whose terms agree in their first `depth` bytes. Terms can be too long to recurse. */
  readonly #pending: number[] = [];
  #leastKey = 0;
  #mostKey = 0;

  constructor({ count, starts, arena }: TermTable) {
    this.#bytes = arena.bytes;
    this.#starts = starts;
    this.#ids = ascending(count);
    this.#moved = new Int32Array(count);
    this.#keys = new Uint16Array(count);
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
    return this.#ids;
  }

  #split(from: number, to: number, depth: number): void {
    this.#countKeys(from, to, depth);
    this.#placeBuckets(from, depth);
    if (this.#leastKey < this.#mostKey) {
      this.#distribute(from, to);
      this.#ids.set(this.#moved.subarray(from, to), from);
    }
    buckets.fill(0, this.#leastKey, this.#mostKey + 1);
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
  }

  #insertionSort(from: number, to: number, depth: number): void {
    const ids = this.#ids;
    for (let index = from + 1; index < to; index++) {
      const id = ids[index];
      let slot = index;
      for (; slot > from && this.#precedes(id, ids[slot - 1], depth); slot--) ids[slot] = ids[slot - 1];
      ids[slot] = id;
    }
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
  const ids = new Int32Array(count);
  for (let id = 0; id < count; id++) ids[id] = id;
  return ids;
}
