import { setBit } from '../../segment/bits.ts';
import { type Batch, batches, MISS, WINDOW } from './batch.ts';

/** Beyond every document. */
export const END = 0x7fffffff;

/** The floor that every match is above. */
export const NO_FLOOR = Number.NEGATIVE_INFINITY;

/**
 * The matches of one plan in one segment, a batch at a time. These rules hold for every method:
 *
 * - Calls move forwards. None may ask about a document before the `from` of an earlier call, before the place where an
 *   earlier `fill` or `mark` ended, or up to the last document of an earlier `probe`.
 * - Ranges include `from` and exclude `to`, and `from < to <= ` the segment's document count.
 * - Deleted documents match like any other; the caller drops them.
 * - Scores are 32-bit floats of 0 or more. A scorer that was made only to filter scores 0.
 */
export abstract class Scorer {
  /** About how many documents `fill` has to look at. The cheapest clause leads a conjunction. */
  abstract readonly cost: number;
  /** The work of probing one document, where a term takes 1. Laborious clauses are asked last. */
  abstract readonly effort: number;

  /** A document from `from` on, or END, before which nothing matches. It need not match itself. */
  abstract skipTo(from: number): number;

  /**
   * Replaces the batch with the matches in [from, next), and returns `next`, which lies in (from, to]. The batch may come
   * back empty. A match that scores `floor` or less may be left out, or given too low a score.
   */
  abstract fill(from: number, to: number, batch: Batch, floor: number): number;

  /** Writes the score of each of `count` ascending documents, or MISS. `count` is at least 1. */
  abstract probe(docs: Int32Array, count: number, scores: Float64Array): void;

  /** No match in the range scores more. */
  abstract maxScore(from: number, to: number): number;

  /** The end of the range from `from` on for which `maxScore` is tightest. */
  blockEnd(_from: number): number {
    return END;
  }

  /** Like `fill`, but lists candidates without scoring or confirming them, and lets `probe` follow on any of them. */
  preview?(from: number, to: number, batch: Batch): number;

  /** Sets bit `doc - base` for every match in the range. `base` is a multiple of 32, and the range at most a WINDOW. */
  mark(from: number, to: number, bits: Int32Array, base: number): void {
    const batch = batches.take();
    const { docs } = batch;
    for (let next = from; next < to; ) {
      next = this.fill(next, to, batch, NO_FLOOR);
      for (let at = 0; at < batch.size; at++) setBit(bits, docs[at] - base);
    }
    batches.give(batch);
  }

  /** Every document from `from` up to this one matches, as far as the segment goes. It is asked in ascending order. */
  allMatchUntil(from: number): number {
    return from;
  }

  /** Up to this document, `countBetween` knows the matches from `from` on without listing them. */
  countableUntil(from: number): number {
    return this.allMatchUntil(from);
  }

  /** For a range that `countableUntil` allows. It moves the scorer as `mark` does. */
  countBetween(from: number, to: number): number {
    return to - from;
  }

  /** Whether counting the matches is quicker through `mark` than through `fill`. */
  prefersBits(_docCount: number): boolean {
    return false;
  }
}

/**
 * What a clause has to exceed for a sum to exceed `floor`, when the other clauses add `rest` at most. It errs low by more
 * than the rounding of a float.
 */
export function floorBeside(floor: number, rest: number): number {
  if (rest === 0 || floor === NO_FLOOR) return floor;
  return floor - rest - floor * 2 ** -22;
}

/** Gives one document's score or MISS at a time. Documents must not descend. */
export function scoreReader(scorer: Scorer | undefined): (doc: number) => number {
  if (!scorer) return () => MISS;
  const docs = Int32Array.of(-1);
  const scores = new Float64Array(1);
  return (doc) => {
    if (doc !== docs[0]) {
      docs[0] = doc;
      scorer.probe(docs, 1, scores);
    }
    return scores[0];
  };
}

/** Calls `visit` with each batch of matches in the range. */
export function forEachBatch(scorer: Scorer, from: number, to: number, visit: (batch: Batch) => void): void {
  const batch = batches.take();
  for (let next = from; next < to; ) {
    next = scorer.fill(next, to, batch, NO_FLOOR);
    if (batch.size > 0) visit(batch);
  }
  batches.give(batch);
}

export function windowEnd(from: number, to: number): number {
  return Math.min(to, from + WINDOW);
}
