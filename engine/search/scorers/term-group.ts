import type { PostingsCursor } from '../../segment/postings/postings-cursor.ts';
import { END } from './scorer.ts';

/** The postings of any of several terms, read as one term's. There is usually just one. */
export class TermGroup {
  readonly cost: number;
  /** Where the group has one term. */
  readonly sole: PostingsCursor | undefined;
  doc = -1;
  readonly #cursors: readonly PostingsCursor[];
  #merged: Int32Array | undefined;

  constructor(cursors: readonly PostingsCursor[]) {
    this.#cursors = cursors;
    this.sole = cursors.length === 1 ? cursors[0] : undefined;
    this.cost = cursors.reduce((sum, cursor) => sum + cursor.docFreq, 0);
  }

  advance(target: number): number {
    if (this.doc >= target) return this.doc;
    if (this.sole) {
      this.doc = this.sole.advance(target);
    } else {
      this.doc = END;
      for (const cursor of this.#cursors) this.doc = Math.min(this.doc, cursor.advance(target));
    }
    return this.doc;
  }

  freq(): number {
    if (this.sole) return this.sole.freqs()[this.sole.index];
    let sum = 0;
    for (const cursor of this.#cursors) if (cursor.doc === this.doc) sum += cursor.freqs()[cursor.index];
    return sum;
  }

  /** The first `freq()` entries count, until the next call. */
  positions(): Int32Array {
    return this.sole ? this.sole.positionsAt(this.sole.index) : this.#mergePositions(this.freq());
  }

  #mergePositions(freq: number): Int32Array {
    if (!this.#merged || this.#merged.length < freq) this.#merged = new Int32Array(2 * freq);
    const merged = this.#merged;
    let size = 0;
    for (const cursor of this.#cursors) {
      if (cursor.doc !== this.doc) continue;
      const positions = cursor.positionsAt(cursor.index);
      const count = cursor.freqs()[cursor.index];
      // Merges from the back, in place.
      let old = size - 1;
      size += count;
      for (let own = count - 1, to = size - 1; own >= 0; to--) {
        merged[to] = old >= 0 && merged[old] > positions[own] ? merged[old--] : positions[own--];
      }
    }
    return merged;
  }
}
