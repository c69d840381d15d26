import { countBits, intersectBits, wordsFor } from '../../segment/bits.ts';
import type { Guard } from '../guard.ts';
import { type Batch, batches } from '../scorers/batch.ts';
import { windowBits } from '../scorers/conjunction-scorer.ts';
import { NO_FLOOR, type Scorer, windowEnd } from '../scorers/scorer.ts';
import type { SearchSegment } from '../search-segment.ts';

/** What a step costs besides its matches, in the guard's units. */
export const STEP_COST = 64;

/** Shows `visit` every batch of live root matches before `end`, until it returns false. */
export function visitMatches(
  scorer: Scorer,
  segment: SearchSegment,
  end: number,
  guard: Guard,
  visit: (batch: Batch) => boolean,
): void {
  const batch = batches.take();
  for (let from = 0; from < end; ) {
    from = scorer.fill(from, end, batch, NO_FLOOR);
    if (segment.accepted) batch.keepBits(segment.accepted);
    if (batch.size > 0 && !visit(batch)) break;
    guard.spend(batch.size + STEP_COST);
  }
  batches.give(batch);
}

/** A running count of matches, which need not be exact beyond its limit. */
export class Tally {
  count = 0;
  readonly limit: number;

  constructor(limit: number) {
    this.limit = limit;
  }

  get isOver(): boolean {
    return this.count > this.limit;
  }

  /** This many more take it over its limit. */
  get room(): number {
    return this.limit + 1 - this.count;
  }

  /** Adds the segment's live root matches. */
  addMatches(scorer: Scorer, segment: SearchSegment, guard: Guard): void {
    const { docCount, accepted } = segment;
    const prefersBits = scorer.prefersBits(docCount);
    for (let from = scorer.skipTo(0); from < docCount && !this.isOver; ) {
      let to = accepted ? from : Math.min(scorer.countableUntil(from), docCount);
      if (to > from) this.count += scorer.countBetween(from, to);
      else
        to = prefersBits ? this.#addWindow(scorer, from, segment, guard) : this.#addBatch(scorer, from, segment, guard);
      guard.spend(STEP_COST);
      from = to < docCount ? scorer.skipTo(to) : to;
    }
  }

  /** Returns where it ended, as `#addBatch` does. */
  #addWindow(scorer: Scorer, from: number, { docCount, accepted }: SearchSegment, guard: Guard): number {
    const bits = windowBits.take();
    const base = from & ~31;
    const to = windowEnd(base, docCount);
    const words = wordsFor(to - base);
    scorer.mark(from, to, bits.fill(0, 0, words), base);
    if (accepted) intersectBits(bits, words, accepted, base >>> 5);
    this.count += countBits(bits, words);
    windowBits.give(bits);
    guard.spend(to - from);
    return to;
  }

  #addBatch(scorer: Scorer, from: number, { docCount, accepted }: SearchSegment, guard: Guard): number {
    const batch = batches.take();
    const to = scorer.fill(from, docCount, batch, NO_FLOOR);
    if (accepted) batch.keepBits(accepted);
    this.count += batch.size;
    guard.spend(batch.size);
    batches.give(batch);
    return to;
  }
}
