import { intersectBits, wordsFor } from '../../segment/bits.ts';
import { type Batch, batches, MISS, Pool, WINDOW } from './batch.ts';
import { END, floorBeside, NO_FLOOR, Scorer } from './scorer.ts';

/** A clause is dense above one match in this many documents: intersecting bits then beats probing. */
const DENSE = 32;

export const windowBits = new Pool(() => new Int32Array(WINDOW / 32 + 1));

/**
 * The documents that every required clause matches and the excluded one does not, scored by the sum of the required
 * clauses and the optional one. The cheapest required clause proposes a batch, and the others whittle it down. Given a
 * floor, it skips the blocks and drops the candidates whose bounds do not exceed it (block-max, Ding and Suel, 2011).
 */
export class ConjunctionScorer extends Scorer {
  readonly cost: number;
  readonly effort: number;
  readonly #lead: Scorer;
  /** The other required clauses, in the order in which they are asked. */
  readonly #others: readonly Scorer[];
  readonly #excluded: Scorer | undefined;
  readonly #optional: Scorer | undefined;
  /** `#rest[i]` bounds what `#others[i]`, those after it and the optional clause add in the current range. */
  readonly #rest: number[];
  /** `skipTo` has taken the clauses this far, so earlier documents must not reach them again. */
  #noneBefore = 0;
  #lastCameToNothing = false;
  #marksClauses = false;

  constructor(required: readonly Scorer[], excluded: Scorer | undefined, optional: Scorer | undefined) {
    super();
    const lead = required.reduce((best, clause) =>
      clause.cost * clause.effort < best.cost * best.effort ? clause : best,
    );
    this.#lead = lead;
    this.#others = required.filter((clause) => clause !== lead).sort((a, b) => a.effort - b.effort || a.cost - b.cost);
    this.#excluded = excluded;
    this.#optional = optional;
    this.#rest = required.map(() => Number.POSITIVE_INFINITY);
    this.cost = lead.cost;
    this.effort = required.reduce((sum, clause) => sum + clause.effort, excluded?.effort ?? 0);
  }

  skipTo(from: number): number {
    if (from < this.#noneBefore) return this.#noneBefore;
    let doc = this.#lead.skipTo(from);
    for (const clause of this.#others) if (doc !== END) doc = clause.skipTo(doc);
    this.#noneBefore = doc;
    return doc;
  }

  fill(from: number, to: number, batch: Batch, floor: number): number {
    batch.size = 0;
    const start = this.#lastCameToNothing ? this.skipTo(from) : this.#clamp(from);
    this.#lastCameToNothing = false;
    if (start >= to) return to;
    const lead = this.#lead;
    let end = to;
    let leadFloor = NO_FLOOR;
    if (floor !== NO_FLOOR) {
      end = Math.min(to, lead.blockEnd(start));
      const rest = this.#boundRest(start, end);
      leadFloor = floorBeside(floor, rest);
      const leadBound = lead.maxScore(start, end);
      // An optional clause is added after rounding, so only without one is a tie with the floor certain.
      if (this.#optional ? leadBound <= leadFloor : Math.fround(leadBound + rest) <= floor) return end;
    }
    // Unless its own score can rule a candidate out, the lead is scored last, for the few that are left.
    const scoreLast = leadFloor < 0 && this.#others.length > 0 && lead.preview !== undefined;
    const next = scoreLast && lead.preview ? lead.preview(start, end, batch) : lead.fill(start, end, batch, leadFloor);
    if (batch.size === 0) return next;
    if (scoreLast) batch.setScores(0);
    this.#whittle(batch, scoreLast ? NO_FLOOR : floor, scoreLast);
    this.#lastCameToNothing = batch.size === 0 && floor === NO_FLOOR;
    return next;
  }

  probe(docs: Int32Array, count: number, scores: Float64Array): void {
    const batch = batches.take();
    batch.size = 0;
    for (let at = 0; at < count; at++) if (docs[at] >= this.#noneBefore) batch.docs[batch.size++] = docs[at];
    batch.setScores(0);
    this.#require(this.#lead, batch);
    this.#whittle(batch, NO_FLOOR, false);
    for (let at = 0, kept = 0; at < count; at++) {
      scores[at] = kept < batch.size && batch.docs[kept] === docs[at] ? batch.scores[kept++] : MISS;
    }
    batches.give(batch);
  }

  maxScore(from: number, to: number): number {
    const start = this.#clamp(from);
    if (start >= to) return 0;
    let sum = this.#lead.maxScore(start, to);
    for (const clause of this.#others) sum += clause.maxScore(start, to);
    return Math.fround(Math.fround(sum) + (this.#optional?.maxScore(start, to) ?? 0));
  }

  override blockEnd(from: number): number {
    const start = this.#clamp(from);
    return start === END ? END : this.#lead.blockEnd(start);
  }

  override mark(from: number, to: number, bits: Int32Array, base: number): void {
    const start = this.#clamp(from);
    if (start >= to) return;
    if (!this.#marksClauses) {
      super.mark(start, to, bits, base);
      return;
    }
    const first = start & ~31;
    const words = wordsFor(to - first);
    const matches = windowBits.take().fill(0, 0, words);
    const clauseBits = windowBits.take();
    this.#lead.mark(start, to, matches, first);
    for (const clause of this.#others) {
      clause.mark(start, to, clauseBits.fill(0, 0, words), first);
      intersectBits(matches, words, clauseBits);
    }
    this.#excluded?.mark(start, to, clauseBits.fill(0, 0, words), first);
    const offset = (first - base) >>> 5;
    for (let at = 0; at < words; at++)
      bits[offset + at] |= this.#excluded ? matches[at] & ~clauseBits[at] : matches[at];
    windowBits.give(clauseBits);
    windowBits.give(matches);
  }

  /** Where all clauses but one match every document, that one has the count. */
  override countableUntil(from: number): number {
    if (this.#excluded || from < this.#noneBefore) return from;
    const decider = this.#deciderAt(from);
    let end = decider.countableUntil(from);
    if (decider !== this.#lead) end = Math.min(end, this.#lead.allMatchUntil(from));
    for (const clause of this.#others) if (clause !== decider) end = Math.min(end, clause.allMatchUntil(from));
    return end;
  }

  override countBetween(from: number, to: number): number {
    return this.#deciderAt(from).countBetween(from, to);
  }

  override prefersBits(docCount: number): boolean {
    const clauses = [this.#lead, ...this.#others, ...(this.#excluded ? [this.#excluded] : [])];
    this.#marksClauses = this.cost * DENSE > docCount && clauses.every((clause) => clause.effort <= 2);
    return this.#marksClauses;
  }

  #deciderAt(from: number): Scorer {
    return this.#others.find((clause) => clause.allMatchUntil(from) === from) ?? this.#lead;
  }

  #clamp(from: number): number {
    return Math.max(from, this.#noneBefore);
  }

  #boundRest(from: number, to: number): number {
    const others = this.#others;
    let sum = this.#optional?.maxScore(from, to) ?? 0;
    this.#rest[others.length] = sum;
    for (let at = others.length - 1; at >= 0; at--) {
      sum += others[at].maxScore(from, to);
      this.#rest[at] = sum;
    }
    return sum;
  }

  #whittle(batch: Batch, floor: number, scoreLead: boolean): void {
    const others = this.#others;
    for (let at = 0; at < others.length; at++) {
      batch.keepAbove(floorBeside(floor, this.#rest[at]));
      this.#require(others[at], batch);
    }
    if (scoreLead) this.#require(this.#lead, batch);
    if (others.length > 0) batch.roundScores();
    if (!this.#excluded && !this.#optional) return;

    batch.keepAbove(floorBeside(floor, this.#rest[others.length]));
    const probed = batches.take();
    if (this.#excluded && batch.size > 0) {
      this.#excluded.probe(batch.docs, batch.size, probed.scores);
      batch.dropMatches(probed.scores);
    }
    if (this.#optional && batch.size > 0) {
      this.#optional.probe(batch.docs, batch.size, probed.scores);
      batch.addScores(probed.scores);
      batch.roundScores();
    }
    batches.give(probed);
  }

  #require(clause: Scorer, batch: Batch): void {
    if (batch.size === 0) return;
    const probed = batches.take();
    clause.probe(batch.docs, batch.size, probed.scores);
    batch.keepMatches(probed.scores);
    batches.give(probed);
  }
}
