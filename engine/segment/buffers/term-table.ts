import { randomInt } from 'node:crypto';
import type { TokenBuffer } from '../../analysis/token-buffer.ts';
import { borrowInt32s, grown, release } from '../arrays.ts';
import { ByteWriter } from '../file/byte-writer.ts';
import { sortTerms } from './sort-terms.ts';

/** Unknown to clients, who could otherwise send terms that all collide. It has no effect on what is written. */
const SEED = randomInt(2 ** 30);

// A slot is a key of three words, and an id plus one. A short term is its own key, so that most tokens cost one miss in
// the processor's cache and no loop:
//
//     short   bytes 0 to 3   | bytes 4 to 7   | bytes 8 to 10, and the length in the top byte
//     long    hash           | 0              | the length, negated
const SLOT_WORDS = 4;
const ID = 3;
const SHORT = 11;
/** For each length, which bits of the three words belong to the term. */
const MASKS = Int32Array.from({ length: 4 * (SHORT + 1) }, (_, at) => {
  const bytes = Math.min(Math.max((at >> 2) - 4 * (at & 3), 0), 4);
  return 2 ** (8 * bytes) - 1;
});

const BATCH = 256;
const HOME = 3;
const NO_KEY = (SHORT + 1) << 24;
/** For each token of a batch, its key and its first slot. The word after them keeps the touching from being dropped. */
const keys = new Int32Array(4 * BATCH + 1);

/** Numbers distinct byte strings from 0, as they come. Term `id` is `arena.bytes[starts[id], starts[id + 1])`. */
export class TermTable {
  count = 0;
  readonly arena = new ByteWriter();
  starts: Int32Array = new Int32Array(8);
  /** Open addressing, at most five eighths full. */
  #slots: Int32Array = new Int32Array(4 * SLOT_WORDS);
  #mask = 3;
  #order: Int32Array | undefined;

  get memoryBytes(): number {
    return this.arena.length + 4 * this.count + this.#slots.byteLength;
  }

  intern(bytes: Uint8Array, start: number, end: number): number {
    const length = end - start;
    if (length > SHORT) return this.#find(hashLong(bytes, start, end), 0, -length, bytes, start, end);
    const last = wordAt(bytes, start + 8, end) | (length << 24);
    return this.#find(wordAt(bytes, start, end), wordAt(bytes, start + 4, end), last, bytes, start, end);
  }

  /** Puts each token's id at every `stride`th place of `ids`. */
  internAll(tokens: TokenBuffer, ids: Int32Array, from: number, stride: number): void {
    const { count, bytes, termStarts } = tokens;
    for (let first = 0, at = from; first < count; first += BATCH) {
      const size = Math.min(BATCH, count - first);
      this.#prepareKeys(tokens, first, size);
      const slots = this.#slots;
      const mask = this.#mask;
      for (let index = 0; index < size; index++, at += stride) {
        const key = 4 * index;
        const slot = keys[key + HOME];
        const difference =
          (slots[slot] ^ keys[key]) | (slots[slot + 1] ^ keys[key + 1]) | (slots[slot + 2] ^ keys[key + 2]);
        const id = slots[slot + ID] - 1;
        const isFound = difference === 0 && id >= 0 && mask === this.#mask;
        ids[at] = isFound ? id : this.intern(bytes, termStarts[first + index], termStarts[first + index + 1]);
      }
    }
  }

  /**
   * Makes a batch's keys from whole words, and touches their slots, so that the processor waits for all of those at
   * once. A term that cannot be keyed so gets a key that no slot has.
   */
  #prepareKeys({ bytes, words, termStarts }: TokenBuffer, first: number, size: number): void {
    const slots = this.#slots;
    const mask = this.#mask;
    const lastWhole = bytes.length - SHORT - 1;
    let touched = 0;
    for (let index = 0; index < size; index++) {
      const start = termStarts[first + index];
      const length = termStarts[first + index + 1] - start;
      const key = 4 * index;
      if (length > SHORT || start > lastWhole) {
        keys[key + 2] = NO_KEY;
        keys[key + HOME] = 0;
        continue;
      }
      const low = words.getInt32(start, true) & MASKS[4 * length];
      const middle = words.getInt32(start + 4, true) & MASKS[4 * length + 1];
      const last = (words.getInt32(start + 8, true) & MASKS[4 * length + 2]) | (length << 24);
      const slot = (homeOf(low, middle, last) & mask) * SLOT_WORDS;
      keys[key] = low;
      keys[key + 1] = middle;
      keys[key + 2] = last;
      keys[key + HOME] = slot;
      touched |= slots[slot];
    }
    keys[4 * BATCH] = touched;
  }

  /** The ids in the order of their bytes. */
  sorted(): Int32Array {
    if (this.#order?.length !== this.count) this.#order = sortTerms(this);
    return this.#order;
  }

  release(): void {
    release(this.arena.bytes, this.starts, this.#slots);
    if (this.#order) release(this.#order);
  }

  #find(first: number, second: number, last: number, bytes: Uint8Array, start: number, end: number): number {
    const slots = this.#slots;
    const home = homeOf(first, second, last) & this.#mask;
    for (let slot = home; ; slot++) {
      const at = (slot & this.#mask) * SLOT_WORDS;
      const id = slots[at + ID] - 1;
      if (id < 0) return this.#add(at, first, second, last, bytes, start, end);
      const difference = (slots[at] ^ first) | (slots[at + 1] ^ second) | (slots[at + 2] ^ last);
      if (difference !== 0 || (last < 0 && !this.#is(id, bytes, start, end))) continue;
      // So that common terms come to be found at once. Both stay within reach, as no slot between them is empty.
      if (slot !== home) swapSlots(slots, at, home * SLOT_WORDS);
      return id;
    }
  }

  /** The lengths are known to be equal. */
  #is(id: number, bytes: Uint8Array, start: number, end: number): boolean {
    const known = this.arena.bytes;
    for (let at = start, other = this.starts[id]; at < end; at++) if (bytes[at] !== known[other++]) return false;
    return true;
  }

  #add(at: number, first: number, second: number, last: number, bytes: Uint8Array, start: number, end: number) {
    const id = this.count++;
    if (this.count === this.starts.length) this.starts = grown(this.starts, 0);
    this.arena.append(bytes, start, end);
    this.starts[this.count] = this.arena.length;
    const slots = this.#slots;
    slots[at] = first;
    slots[at + 1] = second;
    slots[at + 2] = last;
    slots[at + ID] = this.count;
    if (8 * this.count > 5 * this.#mask) this.#rehash();
    return id;
  }

  #rehash(): void {
    const old = this.#slots;
    this.#slots = borrowInt32s(2 * old.length).fill(0);
    this.#mask = 2 * this.#mask + 1;
    moveSlots(old, this.#slots, this.#mask);
    release(old);
  }
}

function swapSlots(slots: Int32Array, at: number, other: number): void {
  for (let word = 0; word < SLOT_WORDS; word++) {
    const kept = slots[at + word];
    slots[at + word] = slots[other + word];
    slots[other + word] = kept;
  }
}

function moveSlots(old: Int32Array, slots: Int32Array, mask: number): void {
  for (let from = 0; from < old.length; from += SLOT_WORDS) {
    if (old[from + ID] === 0) continue;
    let slot = homeOf(old[from], old[from + 1], old[from + 2]) & mask;
    while (slots[slot * SLOT_WORDS + ID] !== 0) slot = (slot + 1) & mask;
    const to = slot * SLOT_WORDS;
    slots[to] = old[from];
    slots[to + 1] = old[from + 1];
    slots[to + 2] = old[from + 2];
    slots[to + ID] = old[from + ID];
  }
}

/** Four bytes, little-endian; those from `end` on count as 0. */
function wordAt(bytes: Uint8Array, at: number, end: number): number {
  if (at + 4 <= end) return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  let word = 0;
  for (let from = end - 1; from >= at; from--) word = (word << 8) | bytes[from];
  return word;
}

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function hashLong(bytes: Uint8Array, start: number, end: number): number {
  let hash = SEED;
  for (let at = start; at < end; at += 4) hash = mix(mix(hash, wordAt(bytes, at, end)), SEED);
  return hash;
}

function homeOf(first: number, second: number, last: number): number {
  return mix(mix(mix(mix(SEED, first), second), last), SEED) & 0x3fffffff;
}
