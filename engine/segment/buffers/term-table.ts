import { randomInt } from 'node:crypto';
import { grown, release } from '../arrays.ts';
import { ByteWriter } from '../file/byte-writer.ts';
import { hashBytes, stir } from '../terms/hash-bytes.ts';

/** Unknown to clients, who could otherwise send terms that all collide. It has no effect on what is written. */
const SEED = randomInt(2 ** 30);

// A slot is a key of two words, and an id plus one. A short term is its own key, so that most tokens cost one miss in
// the processor's cache and no loop:
//
//     short   bytes 0 to 3   | bytes 4 to 6, and the length in the top byte
//     long    hash           | the length, negated
const SLOT_WORDS = 3;
const SHORT = 7;
const LOW_MASKS = Int32Array.of(0, 0xff, 0xffff, 0xffffff, -1, -1, -1, -1);
const HIGH_MASKS = Int32Array.of(0, 0, 0, 0, 0, 0xff, 0xffff, 0xffffff);

const padded = Buffer.alloc(SHORT);

/** Numbers distinct byte strings from 0, as they come. Term `id` is `arena.bytes[starts[id], starts[id + 1])`. */
export class TermTable {
  count = 0;
  readonly arena = new ByteWriter();
  starts: Int32Array = new Int32Array(8);
  /** Open addressing, at most five eighths full. */
  #slots = new Int32Array(4 * SLOT_WORDS);
  #mask = 3;

  get memoryBytes(): number {
    return this.arena.length + 4 * this.count + this.#slots.byteLength;
  }

  intern(bytes: Uint8Array, start: number, end: number): number {
    const length = end - start;
    if (length > SHORT) return this.#find(hashBytes(bytes, start, end, SEED), -length, bytes, start, end);
    if (start + SHORT > bytes.length) {
      for (let at = 0; at < length; at++) padded[at] = bytes[start + at];
      return this.intern(padded, 0, length);
    }
    const low = bytes[start] | (bytes[start + 1] << 8) | (bytes[start + 2] << 16) | (bytes[start + 3] << 24);
    const high = bytes[start + 4] | (bytes[start + 5] << 8) | (bytes[start + 6] << 16);
    return this.#find(low & LOW_MASKS[length], (high & HIGH_MASKS[length]) | (length << 24), bytes, start, end);
  }

  release(): void {
    release(this.arena.bytes, this.starts, this.#slots);
  }

  #find(low: number, high: number, bytes: Uint8Array, start: number, end: number): number {
    const slots = this.#slots;
    for (let slot = homeOf(low, high); ; slot++) {
      const at = (slot & this.#mask) * SLOT_WORDS;
      const id = slots[at + 2] - 1;
      if (id < 0) return this.#add(at, low, high, bytes, start, end);
      if (slots[at] === low && slots[at + 1] === high && (high >= 0 || this.#is(id, bytes, start, end))) return id;
    }
  }

  /** The lengths are known to be equal. */
  #is(id: number, bytes: Uint8Array, start: number, end: number): boolean {
    const known = this.arena.bytes;
    for (let at = start, other = this.starts[id]; at < end; at++) if (bytes[at] !== known[other++]) return false;
    return true;
  }

  #add(at: number, low: number, high: number, bytes: Uint8Array, start: number, end: number): number {
    const id = this.count++;
    if (this.count === this.starts.length) this.starts = grown(this.starts, 0);
    this.arena.append(bytes, start, end);
    this.starts[this.count] = this.arena.length;
    this.#slots[at] = low;
    this.#slots[at + 1] = high;
    this.#slots[at + 2] = this.count;
    if (8 * this.count > 5 * this.#mask) this.#rehash();
    return id;
  }

  #rehash(): void {
    const old = this.#slots;
    const slots = new Int32Array(2 * old.length);
    const mask = 2 * this.#mask + 1;
    for (let from = 0; from < old.length; from += SLOT_WORDS) {
      if (old[from + 2] === 0) continue;
      let slot = homeOf(old[from], old[from + 1]) & mask;
      while (slots[slot * SLOT_WORDS + 2] !== 0) slot = (slot + 1) & mask;
      for (let word = 0; word < SLOT_WORDS; word++) slots[slot * SLOT_WORDS + word] = old[from + word];
    }
    release(old);
    this.#slots = slots;
    this.#mask = mask;
  }
}

function homeOf(low: number, high: number): number {
  return stir(stir(low ^ SEED) ^ high) & 0x3fffffff;
}
