import { SegmentCache } from './segment-cache.ts';

const DEFAULT_BYTES = 16 * 2 ** 20;
/** A filter is often used if it recurs among this many of the latest. */
const HISTORY = 256;

export interface DocSet {
  readonly bits: Int32Array;
  readonly count: number;
}

/** What often-used filters match in each segment, deleted documents included. */
class FilterCache extends SegmentCache<DocSet> {
  readonly #uses = new Map<string, number>();
  readonly #history: string[] = [];
  #useCount = 0;

  constructor() {
    super(DEFAULT_BYTES, (entry) => entry.bits.byteLength);
  }

  /** Notes that a search uses the filter, and tells how many recent ones have. */
  recordUse(filterKey: string): number {
    const slot = this.#useCount++ % HISTORY;
    const forgotten = this.#history[slot];
    if (forgotten !== undefined) {
      const left = (this.#uses.get(forgotten) ?? 1) - 1;
      if (left === 0) this.#uses.delete(forgotten);
      else this.#uses.set(forgotten, left);
    }
    this.#history[slot] = filterKey;
    const uses = (this.#uses.get(filterKey) ?? 0) + 1;
    this.#uses.set(filterKey, uses);
    return uses;
  }

  /** Whether a set of this many documents leaves room for others. */
  hasRoomFor(docCount: number): boolean {
    return docCount / 8 < this.budget / 4;
  }
}

/** This thread's. */
export const filterCache = new FilterCache();
