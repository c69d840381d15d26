import type { TermTable } from './term-table.ts';

const INSERTION_LIMIT = 16;

/** For each next byte plus one, and 0 for a term that has ended. All zero between uses. */
const buckets = new Int32Array(257);

/** The table's ids in the order of their bytes, by a radix sort from the first byte on. */
export function sortTerms({ count, starts, arena: { bytes } }: TermTable): Int32Array {
  const ids = new Int32Array(count);
  for (let id = 0; id < count; id++) ids[id] = id;
  const moved = new Int32Array(count);
  const keys = new Uint16Array(count);
  // Ranges whose terms agree in their first `depth` bytes. Terms can be too long to recurse.
  const pending = [0, count, 0];
  while (pending.length > 0) {
    const depth = pending.pop() as number;
    const to = pending.pop() as number;
    const from = pending.pop() as number;
    if (to - from <= INSERTION_LIMIT) {
      insertionSort(ids, from, to, depth, starts, bytes);
      continue;
    }
    let least = 256;
    let most = 0;
    for (let index = from; index < to; index++) {
      const at = starts[ids[index]] + depth;
      const key = at < starts[ids[index] + 1] ? bytes[at] + 1 : 0;
      keys[index] = key;
      buckets[key]++;
      if (key < least) least = key;
      if (key > most) most = key;
    }
    for (let key = least, start = from; key <= most; key++) {
      const size = buckets[key];
      if (size > 1) pending.push(start, start + size, depth + 1);
      buckets[key] = start;
      start += size;
    }
    if (least < most) {
      for (let index = from; index < to; index++) moved[buckets[keys[index]]++] = ids[index];
      for (let index = from; index < to; index++) ids[index] = moved[index];
    }
    buckets.fill(0, least, most + 1);
  }
  return ids;
}

function insertionSort(ids: Int32Array, from: number, to: number, depth: number, starts: Int32Array, bytes: Buffer) {
  for (let index = from + 1; index < to; index++) {
    const id = ids[index];
    const end = starts[id + 1];
    let slot = index;
    for (; slot > from; slot--) {
      const other = ids[slot - 1];
      const otherEnd = starts[other + 1];
      let at = starts[id] + depth;
      let otherAt = starts[other] + depth;
      for (; at < end && otherAt < otherEnd && bytes[at] === bytes[otherAt]; otherAt++) at++;
      if (otherAt === otherEnd || (at < end && bytes[at] > bytes[otherAt])) break;
      ids[slot] = other;
    }
    ids[slot] = id;
  }
}
