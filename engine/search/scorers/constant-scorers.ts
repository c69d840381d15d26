import { countBitsBetween, hasBit, listBits, nextBit, setBits } from '../../segment/bits.ts';
import { listSequence } from '../../segment/kernels/sequence.ts';
import { type Batch, MISS, WINDOW } from './batch.ts';
import { END, NO_FLOOR, Scorer } from './scorer.ts';

/** Matches that come in bulk are handed over this many documents at a time, so that a search can stop soon. */
export const RUN = 1024;

/** A scorer whose matches all score the same. */
export abstract class UniformScorer extends Scorer {
  protected readonly score: number;

  constructor(score: number) {
    super();
    this.score = score;
  }

  /** As `fill`, but for the scores. */
  abstract list(from: number, to: number, batch: Batch): number;

  fill(from: number, to: number, batch: Batch, floor: number): number {
    batch.size = 0;
    if (this.score <= floor) return to;
    const next = this.list(from, to, batch);
    batch.setScores(this.score);
    return next;
  }

  maxScore(): number {
    return this.score;
  }
}

export class AllScorer extends UniformScorer {
  readonly cost: number;
  readonly effort = 1;

  constructor(docCount: number, score: number) {
    super(score);
    this.cost = docCount;
  }

  skipTo(from: number): number {
    return from;
  }

  list(from: number, to: number, batch: Batch): number {
    const size = Math.min(to - from, RUN);
    listSequence(from, size, batch.docs);
    batch.size = size;
    return from + size;
  }

  probe(_docs: Int32Array, count: number, scores: Float64Array): void {
    scores.fill(this.score, 0, count);
  }

  override mark(from: number, to: number, bits: Int32Array, base: number): void {
    setBits(bits, from - base, to - base);
  }

  override allMatchUntil(): number {
    return END;
  }

  override prefersBits(): boolean {
    return true;
  }
}

export class BitsScorer extends UniformScorer {
  readonly cost: number;
  readonly effort = 1;
  readonly #bits: Int32Array;
  readonly #docCount: number;
  /** The result of the last `skipTo`, which saves scanning the same empty words again. */
  #next = -1;

  constructor(bits: Int32Array, count: number, docCount: number, score: number) {
    super(score);
    this.#bits = bits;
    this.cost = count;
    this.#docCount = docCount;
  }

  skipTo(from: number): number {
    if (from > this.#next) {
      const doc = nextBit(this.#bits, from, this.#docCount);
      this.#next = doc === this.#docCount ? END : doc;
    }
    return this.#next;
  }

  list(from: number, to: number, batch: Batch): number {
    const start = nextBit(this.#bits, from, to);
    if (start === to) return to;
    const end = Math.min(to, start + RUN);
    batch.size = listBits(this.#bits, start, end, 0, batch.docs);
    return end;
  }

  probe(docs: Int32Array, count: number, scores: Float64Array): void {
    const { score } = this;
    for (let at = 0; at < count; at++) scores[at] = hasBit(this.#bits, docs[at]) ? score : MISS;
  }

  override mark(from: number, to: number, bits: Int32Array, base: number): void {
    const last = (to - 1) >>> 5;
    const shift = base >>> 5;
    for (let at = from >>> 5, mask = -1 << from; at <= last; at++, mask = -1) {
      bits[at - shift] |= this.#bits[at] & mask & (at === last ? -1 >>> -to : -1);
    }
  }

  /** Some windows at a time, since a count is mostly wanted only up to a limit. */
  override countableUntil(from: number): number {
    return from + 4 * WINDOW;
  }

  override countBetween(from: number, to: number): number {
    return countBitsBetween(this.#bits, from, to);
  }

  override prefersBits(): boolean {
    return true;
  }
}

/** Gives a score to the matches of a scorer that only filters. */
export class ConstantScorer extends UniformScorer {
  readonly cost: number;
  readonly effort: number;
  readonly #inner: Scorer;

  constructor(inner: Scorer, score: number) {
    super(score);
    this.#inner = inner;
    this.cost = inner.cost;
    this.effort = inner.effort;
  }

  skipTo(from: number): number {
    return this.#inner.skipTo(from);
  }

  list(from: number, to: number, batch: Batch): number {
    return this.#inner.fill(from, to, batch, NO_FLOOR);
  }

  probe(docs: Int32Array, count: number, scores: Float64Array): void {
    this.#inner.probe(docs, count, scores);
    for (let at = 0; at < count; at++) if (scores[at] !== MISS) scores[at] = this.score;
  }

  override mark(from: number, to: number, bits: Int32Array, base: number): void {
    this.#inner.mark(from, to, bits, base);
  }

  override allMatchUntil(from: number): number {
    return this.#inner.allMatchUntil(from);
  }

  override countableUntil(from: number): number {
    return this.#inner.countableUntil(from);
  }

  override countBetween(from: number, to: number): number {
    return this.#inner.countBetween(from, to);
  }

  override prefersBits(docCount: number): boolean {
    return this.#inner.prefersBits(docCount);
  }
}
