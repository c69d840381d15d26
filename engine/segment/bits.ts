/** Sets of documents as 32-bit words: document `d` is bit `d & 31` of word `d >>> 5`. Shifts take `d & 31` themselves. */

export function wordsFor(bitCount: number): number {
  return (bitCount + 31) >>> 5;
}

export function hasBit(bits: Int32Array, index: number): boolean {
  return ((bits[index >>> 5] >>> index) & 1) !== 0;
}

export function setBit(bits: Int32Array, index: number): void {
  bits[index >>> 5] |= 1 << index;
}

export function setBits(bits: Int32Array, from: number, to: number): void {
  if (from >= to) return;
  const first = from >>> 5;
  const last = (to - 1) >>> 5;
  const head = -1 << from;
  const tail = -1 >>> -to;
  if (first === last) {
    bits[first] |= head & tail;
    return;
  }
  bits[first] |= head;
  for (let word = first + 1; word < last; word++) bits[word] = -1;
  bits[last] |= tail;
}

/** The index of the lowest set bit of a word that is not 0. */
export function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** The first set bit in [from, to), or `to`. */
export function nextBit(bits: Int32Array, from: number, to: number): number {
  if (from >= to) return to;
  const last = (to - 1) >>> 5;
  let at = from >>> 5;
  let word = bits[at] & (-1 << from);
  while (word === 0) {
    if (at === last) return to;
    word = bits[++at];
  }
  return Math.min(to, (at << 5) + lowestBit(word));
}

/** The last set bit up to and including `from`, or -1. */
export function previousBit(bits: Int32Array, from: number): number {
  let at = from >>> 5;
  let word = bits[at] & (-1 >>> ~from);
  while (word === 0) {
    if (at === 0) return -1;
    word = bits[--at];
  }
  return (at << 5) + 31 - Math.clz32(word);
}

export function countBits(bits: Int32Array, wordCount = bits.length): number {
  let count = 0;
  for (let at = 0; at < wordCount; at++) count += bitsIn(bits[at]);
  return count;
}

/** In [from, to), which is not empty. */
export function countBitsBetween(bits: Int32Array, from: number, to: number): number {
  const last = (to - 1) >>> 5;
  let count = -bitsIn(bits[from >>> 5] & ~(-1 << from)) - bitsIn(bits[last] & ~(-1 >>> -to));
  for (let at = from >>> 5; at <= last; at++) count += bitsIn(bits[at]);
  return count;
}

function bitsIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Clears the first `wordCount` words of `bits` wherever `mask`, read from `maskWord` on, is clear. */
export function intersectBits(bits: Int32Array, wordCount: number, mask: Int32Array, maskWord = 0): void {
  for (let at = 0; at < wordCount; at++) bits[at] &= mask[maskWord + at];
}

/** Writes `base` plus each set bit in [from, to) to `docs`, and returns how many there are. */
export function listBits(bits: Int32Array, from: number, to: number, base: number, docs: Int32Array): number {
  const last = (to - 1) >>> 5;
  let count = 0;
  for (let at = from >>> 5, mask = -1 << from; at <= last; at++, mask = -1) {
    let word = bits[at] & mask & (at === last ? -1 >>> -to : -1);
    for (const first = base + (at << 5); word !== 0; word &= word - 1) docs[count++] = first + lowestBit(word);
  }
  return count;
}
