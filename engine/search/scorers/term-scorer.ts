import type { PostingsCursor } from '../../segment/postings/postings-cursor.ts';
import { type Batch, MISS } from './batch.ts';
import { END, Scorer } from './scorer.ts';

export class TermScorer extends Scorer {
  readonly cost: number;
  readonly effort = 1;
  readonly #cursor: PostingsCursor;
  readonly #scoring: boolean;

  constructor(cursor: PostingsCursor, scoring: boolean) {
    super();
    this.cost = cursor.docFreq;
    this.#cursor = cursor;
    this.#scoring = scoring;
  }

  skipTo(from: number): number {
    return this.#cursor.advance(from);
  }

  fill(from: number, to: number, batch: Batch, floor: number): number {
    batch.size = 0;
    if (!this.#scoring) {
      if (floor >= 0) return to;
      const next = this.preview(from, to, batch);
      batch.setScores(0);
      return next;
    }
    const cursor = this.#cursor;
    const start = floor < 0 ? from : cursor.skipUncompetitive(from, floor);
    if (start >= to || cursor.advance(start) >= to) return to;
    const { docs, count } = cursor;
    const scores = cursor.scores();
    const { docs: keptDocs, scores: keptScores } = batch;
    let size = 0;
    // The block ends with END, which stops the loop. Writing first and counting after spares a branch.
    for (let at = cursor.index; docs[at] < to; at++) {
      const score = scores[at];
      keptDocs[size] = docs[at];
      keptScores[size] = score;
      size += +(score > floor);
    }
    batch.size = size;
    return Math.min(to, docs[count - 1] + 1);
  }

  override preview(from: number, to: number, batch: Batch): number {
    const cursor = this.#cursor;
    batch.size = 0;
    if (cursor.advance(from) >= to) return to;
    const { docs, count } = cursor;
    const kept = batch.docs;
    let size = 0;
    for (let at = cursor.index; docs[at] < to; at++) kept[size++] = docs[at];
    batch.size = size;
    return Math.min(to, docs[count - 1] + 1);
  }

  probe(docs: Int32Array, count: number, scores: Float64Array): void {
    const cursor = this.#cursor;
    const scoring = this.#scoring;
    let current = cursor.doc;
    for (let at = 0; at < count; at++) {
      const doc = docs[at];
      if (current < doc) current = cursor.advance(doc);
      if (current !== doc) scores[at] = MISS;
      else scores[at] = scoring ? cursor.scoreAt(cursor.index) : 0;
    }
  }

  maxScore(from: number, to: number): number {
    return this.#scoring && this.#cursor.doc < to ? this.#cursor.maxScore(from, to) : 0;
  }

  override blockEnd(from: number): number {
    return this.#scoring ? this.#cursor.blockEnd(from) : END;
  }

  override mark(from: number, to: number, bits: Int32Array, base: number): void {
    this.#cursor.mark(from, to, bits, base);
  }

  override prefersBits(docCount: number): boolean {
    return this.cost * 64 > docCount;
  }
}
