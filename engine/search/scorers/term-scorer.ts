import type { PostingsCursor } from '../../segment/postings/postings-cursor.ts';
import { type Batch, MISS } from './batch.ts';
import { END, Scorer } from './scorer.ts';

/** Scoring a whole block in the kernel costs about as much as scoring this many documents one by one. */
const WORTH_A_BLOCK = 12;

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
    for (let at = 0; at < count; ) {
      const next = cursor.advance(docs[at]);
      while (at < count && docs[at] < next) scores[at++] = MISS;
      if (next === END) return;
      // The rest of this block is searched here, and each match's place in it is left where its score will go.
      const { docs: block, count: blockSize } = cursor;
      const last = block[blockSize - 1];
      const first = at;
      let matches = 0;
      for (let index = cursor.index; at < count && docs[at] <= last; at++) {
        const doc = docs[at];
        while (index + 8 < blockSize && block[index + 7] < doc) index += 8;
        while (block[index] < doc) index++;
        const found = +(block[index] === doc);
        scores[at] = found * (scoring ? index + 1 : 1) + MISS;
        matches += found;
      }
      if (scoring && matches > 0) this.#scorePlaces(scores, first, at, matches);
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

  override countableUntil(): number {
    return END;
  }

  override countBetween(from: number, to: number): number {
    const before = this.#cursor.countBefore(from);
    return this.#cursor.countBefore(to) - before;
  }

  override prefersBits(docCount: number): boolean {
    return this.cost * 64 > docCount;
  }

  #scorePlaces(scores: Float64Array, from: number, to: number, matches: number): void {
    const cursor = this.#cursor;
    const all = matches >= WORTH_A_BLOCK ? cursor.scores() : undefined;
    for (let at = from; at < to; at++) {
      const index = scores[at] | 0;
      if (index !== MISS) scores[at] = all ? all[index] : cursor.scoreAt(index);
    }
  }
}
