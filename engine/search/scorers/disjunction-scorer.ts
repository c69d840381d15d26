import type { Guard } from '../guard.ts';
import { accumulators, disMax } from './accumulator.ts';
import { type Batch, batches, MISS } from './batch.ts';
import { END, NO_FLOOR, Scorer, windowEnd } from './scorer.ts';

/** A range is sparse below one match in this many documents: listing its matches then beats setting bits. */
const SPARSE = 512;

/**
 * The documents that at least `minimum` clauses match, scored by the best clause plus `tieBreaker` times the others. A
 * plain sum has a tie breaker of 1.
 */
export class DisjunctionScorer extends Scorer {
  readonly cost: number;
  readonly effort: number;
  protected readonly clauses: readonly Scorer[];
  protected readonly guard: Guard;
  readonly #minimum: number;
  readonly #tieBreaker: number;

  constructor(clauses: readonly Scorer[], minimum: number, tieBreaker: number, guard: Guard) {
    super();
    this.clauses = clauses;
    this.guard = guard;
    this.#minimum = minimum;
    this.#tieBreaker = tieBreaker;
    this.cost = clauses.reduce((sum, clause) => sum + clause.cost, 0);
    this.effort = clauses.reduce((sum, clause) => sum + clause.effort, 0);
  }

  skipTo(from: number): number {
    let first = END;
    for (const clause of this.clauses) first = Math.min(first, clause.skipTo(from));
    return first;
  }

  fill(from: number, to: number, batch: Batch, floor: number): number {
    batch.size = 0;
    const start = this.skipTo(from);
    if (start >= to) return to;
    const end = windowEnd(start, to);
    if (floor !== NO_FLOOR && this.maxScore(start, end) <= floor) return end;
    // Where only the best clause counts, a clause below the floor changes no score above it.
    const clauseFloor = this.#tieBreaker === 0 && this.#minimum === 1 ? floor : NO_FLOOR;
    const accumulator = accumulators.take();
    for (const clause of this.clauses) {
      accumulator.add(clause, start, start, end, clauseFloor, true);
      this.guard.spend(Math.min(clause.cost, end - start) >>> 4);
    }
    accumulator.drainDetailed(start, batch, this.#minimum, this.#tieBreaker);
    accumulators.give(accumulator);
    return end;
  }

  probe(docs: Int32Array, count: number, scores: Float64Array): void {
    const probed = batches.take();
    const tally = batches.take();
    const { docs: matched, scores: best } = tally;
    for (let at = 0; at < count; at++) matched[at] = best[at] = scores[at] = 0;
    for (const clause of this.clauses) {
      clause.probe(docs, count, probed.scores);
      this.guard.spend(count);
      for (let at = 0; at < count; at++) {
        const score = probed.scores[at];
        if (score === MISS) continue;
        matched[at]++;
        scores[at] += score;
        if (score > best[at]) best[at] = score;
      }
    }
    for (let at = 0; at < count; at++) {
      scores[at] = matched[at] < this.#minimum ? MISS : disMax(best[at], scores[at], this.#tieBreaker);
    }
    batches.give(tally);
    batches.give(probed);
  }

  maxScore(from: number, to: number): number {
    let best = 0;
    let sum = 0;
    for (const clause of this.clauses) {
      const bound = clause.maxScore(from, to);
      best = Math.max(best, bound);
      sum += bound;
    }
    return best === Number.POSITIVE_INFINITY ? best : disMax(best, sum, this.#tieBreaker);
  }

  override mark(from: number, to: number, bits: Int32Array, base: number): void {
    if (this.#minimum > 1) super.mark(from, to, bits, base);
    else for (const clause of this.clauses) clause.mark(from, to, bits, base);
  }

  override prefersBits(docCount: number): boolean {
    return this.#minimum === 1 && this.cost * SPARSE > docCount;
  }
}
