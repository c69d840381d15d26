import { randomInt } from 'node:crypto';
import { grown } from '../arrays.ts';
import { ByteWriter } from '../file/byte-writer.ts';
import { hashBytes } from '../terms/hash-bytes.ts';

/** Unknown to clients, who could otherwise send terms that all collide. It has no effect on what is written. */
const SEED = randomInt(2 ** 30);

/** Numbers distinct byte strings from 0, as they come. Term `id` is `arena.bytes[starts[id], starts[id + 1])`. */
export class TermTable {
  count = 0;
  readonly arena = new ByteWriter();
  starts: Int32Array = new Int32Array(8);
  /** Open addressing, at most half full. A slot is two words: a hash, and an id plus one. */
  #slots = new Int32Array(16);

  get memoryBytes(): number {
    return this.arena.length + 4 * this.count + this.#slots.byteLength;
  }

  intern(bytes: Uint8Array, start: number, end: number): number {
    const hash = hashBytes(bytes, start, end, SEED);
    const slots = this.#slots;
    const mask = slots.length - 2;
    const { starts } = this;
    const known = this.arena.bytes;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const id = slots[slot + 1] - 1;
      if (id < 0) return this.#add(slot, hash, bytes, start, end);
      if (slots[slot] !== hash || starts[id + 1] - starts[id] !== end - start) continue;
      let at = start;
      for (const shift = starts[id] - start; at < end && bytes[at] === known[at + shift]; ) at++;
      if (at === end) return id;
    }
  }

  #add(slot: number, hash: number, bytes: Uint8Array, start: number, end: number): number {
    const id = this.count++;
    if (this.count === this.starts.length) this.starts = grown(this.starts, 0);
    this.arena.append(bytes, start, end);
    this.starts[this.count] = this.arena.length;
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = this.count;
    if (4 * this.count > this.#slots.length) this.#rehash();
    return id;
  }

  #rehash(): void {
    const old = this.#slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.#slots = slots;
  }
}
