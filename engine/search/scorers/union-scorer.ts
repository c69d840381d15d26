import type { Guard } from '../guard.ts';
import { accumulators } from './accumulator.ts';
import { type Batch, batches } from './batch.ts';
import { DisjunctionScorer } from './disjunction-scorer.ts';
import { END, floorBeside, NO_FLOOR, type Scorer, windowEnd } from './scorer.ts';

/** Splitting the clauses anew costs something for each, so a range holds at least this many documents for each. */
const MIN_RANGE_PER_CLAUSE = 32;

class Clause {
  readonly scorer: Scorer;
  /** Its highest score in the current range. */
  bound = 0;
  /** The sum of the bounds up to and including this one's. */
  boundSoFar = 0;
  /** Nothing of it matches before this. */
  next = 0;

  constructor(scorer: Scorer) {
    this.scorer = scorer;
  }
}

/**
 * The sum of any matching clauses, by block-max MAXSCORE (Turtle and Flood, 1995). In each range of documents the clauses
 * split in two: optional ones, whose bounds together do not exceed the floor, and essential ones. Only the essential ones
 * are read through; the others are probed for the documents that can still get above the floor.
 */
export class UnionScorer extends DisjunctionScorer {
  /** Optional clauses first. */
  readonly #ranked: Clause[];
  #optionalCount = 0;
  #rangeEnd = 0;

  constructor(clauses: readonly Scorer[], guard: Guard) {
    super(clauses, 1, 1, guard);
    this.#ranked = clauses.map((scorer) => new Clause(scorer));
  }

  override fill(from: number, to: number, batch: Batch, floor: number): number {
    let end = to;
    if (floor === NO_FLOOR) {
      this.#optionalCount = 0;
    } else {
      if (from >= this.#rangeEnd) this.#startRange(from, to);
      this.#split(floor);
      end = Math.min(to, this.#rangeEnd);
    }
    const rest = this.#optionalCount === 0 ? 0 : this.#ranked[this.#optionalCount - 1].boundSoFar;
    const next = this.#fillEssential(from, end, batch, floorBeside(floor, rest));
    if (this.#optionalCount > 0 && batch.size > 0) this.#addOptional(batch, floor);
    batch.roundScores();
    return next;
  }

  /** A range ends with the first block to end among the clauses that were last essential. */
  #startRange(from: number, to: number): void {
    const ranked = this.#ranked;
    let end = to;
    for (let at = Math.min(this.#optionalCount, ranked.length - 1); at < ranked.length; at++) {
      end = Math.min(end, ranked[at].scorer.blockEnd(from));
    }
    this.#rangeEnd = Math.min(to, Math.max(end, from + MIN_RANGE_PER_CLAUSE * ranked.length));
    for (const clause of ranked) clause.bound = clause.scorer.maxScore(from, this.#rangeEnd);
    // Those that add the least for their cost are best left optional. The order seldom changes: an insertion sort.
    for (let at = 1; at < ranked.length; at++) {
      const clause = ranked[at];
      let slot = at;
      for (; slot > 0 && yieldOf(ranked[slot - 1]) > yieldOf(clause); slot--) ranked[slot] = ranked[slot - 1];
      ranked[slot] = clause;
    }
    let sum = 0;
    for (const clause of ranked) {
      sum += clause.bound;
      clause.boundSoFar = sum;
    }
    this.guard.spend(ranked.length);
  }

  #split(floor: number): void {
    const ranked = this.#ranked;
    let count = 0;
    while (count < ranked.length && Math.fround(ranked[count].boundSoFar) <= floor) count++;
    this.#optionalCount = count;
  }

  #fillEssential(from: number, to: number, batch: Batch, floor: number): number {
    const ranked = this.#ranked;
    if (this.#optionalCount === ranked.length - 1)
      return ranked[this.#optionalCount].scorer.fill(from, to, batch, floor);
    let leader: Clause | undefined;
    let first = END;
    let second = END;
    for (let at = this.#optionalCount; at < ranked.length; at++) {
      const clause = ranked[at];
      clause.next = clause.scorer.skipTo(from);
      if (clause.next < first) {
        second = first;
        first = clause.next;
        leader = clause;
      } else {
        second = Math.min(second, clause.next);
      }
    }
    batch.size = 0;
    if (leader === undefined || first >= to) return to;
    const end = windowEnd(first, to);
    if (second >= end) return leader.scorer.fill(first, Math.min(to, second), batch, floor);

    const accumulator = accumulators.take();
    for (let at = this.#optionalCount; at < ranked.length; at++) {
      const { scorer, next } = ranked[at];
      if (next >= end) continue;
      accumulator.add(scorer, first, next, end, NO_FLOOR, false);
      this.guard.spend(Math.min(scorer.cost, end - next) >>> 4);
    }
    accumulator.drain(first, batch);
    accumulators.give(accumulator);
    return end;
  }

  #addOptional(batch: Batch, floor: number): void {
    const probed = batches.take();
    for (let at = this.#optionalCount - 1; at >= 0; at--) {
      const { scorer, bound, boundSoFar } = this.#ranked[at];
      if (bound === 0) continue;
      batch.keepAbove(floorBeside(floor, boundSoFar));
      if (batch.size === 0) break;
      scorer.probe(batch.docs, batch.size, probed.scores);
      batch.addScores(probed.scores);
      this.guard.spend(batch.size);
    }
    batches.give(probed);
  }
}

function yieldOf({ bound, scorer }: Clause): number {
  return bound / (scorer.cost + 1);
}
