import { randomInt } from 'node:crypto';

/** Unknown to clients, who could otherwise send ids that all collide. No result depends on it. */
const SEED = randomInt(2 ** 30);

export function hashId(id: string): number {
  let hash = SEED;
  for (let at = 0; at < id.length; at++) {
    hash = Math.imul(hash ^ id.charCodeAt(at), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

/**
 * Rows of ids, in which each id's last row can be found. This is the main thread's work for every document, and a `Map`
 * made it the largest part: a miss there follows pointers to other keys, and here reads one slot.
 */
export class IdTable {
  readonly #ids: string[] = [];
  /** Linear probing, at most half full. A slot is an id's hash, and its last row plus one. */
  #slots = new Int32Array(8);

  get rows(): number {
    return this.#ids.length;
  }

  /** -1 if the id has no row. */
  lastRow(id: string, hash: number): number {
    return this.#slots[this.#probe(id, hash) + 1] - 1;
  }

  append(id: string, hash: number): void {
    const slot = this.#probe(id, hash);
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = this.#ids.push(id);
    if (4 * this.rows <= this.#slots.length) return;
    const full = this.#slots;
    this.#slots = new Int32Array(4 * full.length);
    for (let from = 0; from < full.length; from += 2) {
      if (full[from + 1] === 0) continue;
      const to = this.#probe(undefined, full[from]);
      this.#slots[to] = full[from];
      this.#slots[to + 1] = full[from + 1];
    }
  }

  /** The id's slot, or the empty one where it would go. */
  #probe(id: string | undefined, hash: number): number {
    const slots = this.#slots;
    const mask = slots.length - 2;
    let slot = hash & mask;
    while (slots[slot + 1] !== 0 && (slots[slot] !== hash || this.#ids[slots[slot + 1] - 1] !== id))
      slot = (slot + 2) & mask;
    return slot;
  }
}
