import { lowestBit } from '../../segment/bits.ts';
import { type Batch, batches, Pool, WINDOW } from './batch.ts';
import type { Scorer } from './scorer.ts';

/**
 * Gathers the scores of several clauses over one window, clause by clause. Two levels of bits say which slots are in
 * use, so that draining a sparse window costs little more than its matches:
 *
 *     summary  one bit for each word of `used`
 *     used     one bit for each slot
 *     slots    sums, maxima and counts, by `doc - from`; all zero between uses
 */
export class Accumulator {
  readonly #summary = new Int32Array(WINDOW / 1024);
  readonly #used = new Int32Array(WINDOW / 32);
  readonly #sums = new Float64Array(WINDOW);
  readonly #maxima = new Float32Array(WINDOW);
  readonly #counts = new Int32Array(WINDOW);

  /** Adds the clause's matches in [start, to) to the window that begins at `from`. `detailed` keeps maxima and counts too. */
  add(clause: Scorer, from: number, start: number, to: number, floor: number, detailed: boolean): void {
    const batch = batches.take();
    for (let next = start; next < to; ) {
      next = clause.fill(next, to, batch, floor);
      this.#addSums(batch, from);
      if (detailed) this.#addDetails(batch, from);
    }
    batches.give(batch);
  }

  /** Moves the sums to the batch. */
  drain(from: number, batch: Batch): void {
    const { docs, scores } = batch;
    const summary = this.#summary;
    const used = this.#used;
    const sums = this.#sums;
    let size = 0;
    for (let group = 0; group < summary.length; group++) {
      for (let words = summary[group]; words !== 0; words &= words - 1) {
        const word = (group << 5) + lowestBit(words);
        for (let bits = used[word]; bits !== 0; bits &= bits - 1) {
          const slot = (word << 5) + lowestBit(bits);
          docs[size] = from + slot;
          scores[size++] = sums[slot];
          sums[slot] = 0;
        }
        used[word] = 0;
      }
      summary[group] = 0;
    }
    batch.size = size;
  }

  /** After detailed adds: keeps the documents that `minimum` clauses match, scored as by dis-max. */
  drainDetailed(from: number, batch: Batch, minimum: number, tieBreaker: number): void {
    this.drain(from, batch);
    const { docs, scores, size } = batch;
    let kept = 0;
    for (let at = 0; at < size; at++) {
      const slot = docs[at] - from;
      if (this.#counts[slot] >= minimum) {
        docs[kept] = docs[at];
        scores[kept++] = disMax(this.#maxima[slot], scores[at], tieBreaker);
      }
      this.#counts[slot] = 0;
      this.#maxima[slot] = 0;
    }
    batch.size = kept;
  }

  #addSums({ docs, scores, size }: Batch, from: number): void {
    const summary = this.#summary;
    const used = this.#used;
    const sums = this.#sums;
    for (let at = 0; at < size; at++) {
      const slot = docs[at] - from;
      sums[slot] += scores[at];
      used[slot >>> 5] |= 1 << slot;
      summary[slot >>> 10] |= 1 << (slot >>> 5);
    }
  }

  #addDetails({ docs, scores, size }: Batch, from: number): void {
    for (let at = 0; at < size; at++) {
      const slot = docs[at] - from;
      this.#counts[slot]++;
      if (scores[at] > this.#maxima[slot]) this.#maxima[slot] = scores[at];
    }
  }
}

export function disMax(best: number, sum: number, tieBreaker: number): number {
  return Math.fround(tieBreaker === 1 ? sum : best + (sum - best) * tieBreaker);
}

export const accumulators = new Pool(() => new Accumulator());
