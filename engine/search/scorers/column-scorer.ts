import { listBits, setBit } from '../../segment/bits.ts';
import type { ColumnCursor } from '../../segment/columns/column-cursor.ts';
import { COLUMN_BLOCK } from '../../segment/columns/column-reader.ts';
import { listSequence } from '../../segment/kernels/sequence.ts';
import { type Batch, batches, MISS } from './batch.ts';
import type { ColumnOverlap } from './column-overlap.ts';
import { UniformScorer } from './constant-scorers.ts';
import { END } from './scorer.ts';

const blockBits = new Int32Array(COLUMN_BLOCK / 32);

export class ColumnScorer extends UniformScorer {
  readonly cost: number;
  readonly effort = 2;
  readonly #overlap: ColumnOverlap;
  readonly #cursor: ColumnCursor;
  /** No block before this document overlaps the filter, from where it was last looked for. */
  #next = 0;
  /** Likewise, every document before this one matches. */
  #firstDoubt = 0;

  constructor(overlap: ColumnOverlap, score: number) {
    super(score);
    this.cost = overlap.possible;
    this.#overlap = overlap;
    this.#cursor = overlap.column.cursor();
  }

  skipTo(from: number): number {
    if (from < this.#next) return this.#next;
    const blockCount = this.#overlap.column.blocks.mins.length;
    const block = this.#overlap.endOf(false, Math.floor(from / COLUMN_BLOCK));
    this.#next = block < blockCount ? Math.max(from, block * COLUMN_BLOCK) : END;
    return this.#next;
  }

  list(from: number, to: number, batch: Batch): number {
    const start = this.skipTo(from);
    if (start >= to) return to;
    const base = start - (start % COLUMN_BLOCK);
    const end = Math.min(to, base + COLUMN_BLOCK);
    if (this.#overlap.verdictOn(base / COLUMN_BLOCK)) {
      batch.size = end - start;
      listSequence(start, batch.size, batch.docs);
      return end;
    }
    this.mark(start, end, blockBits.fill(0), base);
    batch.size = listBits(blockBits, start - base, end - base, base, batch.docs);
    return end;
  }

  /** The blocks' bounds settle what they can, and values are read for the rest. */
  probe(docs: Int32Array, count: number, scores: Float64Array): void {
    const overlap = this.#overlap;
    const { column, filter, low, high } = overlap;
    const { score } = this;
    const open = batches.take();
    let openCount = 0;
    for (let at = 0; at < count; ) {
      const verdict = overlap.verdictOn(Math.floor(docs[at] / COLUMN_BLOCK));
      for (const last = docs[at] | (COLUMN_BLOCK - 1); at < count && docs[at] <= last; at++) {
        scores[at] = verdict ? score : MISS;
        if (verdict === undefined) open.docs[openCount++] = docs[at];
      }
    }
    const plain = column.singleValued && !column.wide && !filter.accepts;
    if (plain) this.#cursor.read(open.docs, openCount, open.scores);
    for (let at = 0, index = 0; index < openCount; at++) {
      if (docs[at] !== open.docs[index]) continue;
      const value = open.scores[index++];
      if (plain ? value >= low && value <= high : this.#matches(docs[at])) scores[at] = score;
    }
    batches.give(open);
  }

  override mark(from: number, to: number, bits: Int32Array, base: number): void {
    const { min, max, accepts } = this.#overlap.filter;
    if (!accepts) {
      this.#cursor.markRange(min, max, from, to, bits, base);
      return;
    }
    for (let doc = from; doc < to; doc++) {
      if (doc % COLUMN_BLOCK === 0) doc = this.skipTo(doc);
      if (doc < to && this.#matches(doc)) setBit(bits, doc - base);
    }
  }

  override allMatchUntil(from: number): number {
    if (from >= this.#firstDoubt)
      this.#firstDoubt = this.#overlap.endOf(true, Math.floor(from / COLUMN_BLOCK)) * COLUMN_BLOCK;
    return Math.max(from, this.#firstDoubt);
  }

  override prefersBits(): boolean {
    return true;
  }

  #matches(doc: number): boolean {
    const cursor = this.#cursor;
    const { column, filter, low, high } = this.#overlap;
    const count = cursor.seek(doc);
    for (let at = cursor.start; at < cursor.start + count; at++) {
      if (cursor.values[at] < low || cursor.values[at] > high) continue;
      const value = column.wide ? cursor.longAt(at) : cursor.values[at];
      if (value < (filter.min ?? low) || value > (filter.max ?? high)) continue;
      if (!filter.accepts || filter.accepts(value)) return true;
    }
    return false;
  }
}
