import type { ColumnKind } from '../../mapping/document-sink.ts';
import { grown, NO_FLOAT64S, NO_INT32S, slabInt32s } from '../arrays.ts';
import type { PageWriter } from '../file/page-writer.ts';
import type { ColumnEntry, DictionaryEntry } from '../footer.ts';
import { writeNumbers } from '../kernels/packed.ts';
import { BLOCK_MASK, BLOCK_SHIFT, blocksFor, COLUMN_BLOCK, HAS_RESIDUALS, HAS_STARTS } from './column-layout.ts';

export class ColumnWriter {
  readonly #out: PageWriter;
  readonly #kind: ColumnKind;
  readonly #segmentDocCount: number;
  readonly #directory: Record<'addresses' | 'docCounts' | 'mins' | 'maxes', Float64Array>;
  /** How many values each document of the open block has. */
  readonly #counts: Int32Array;
  #values = NO_FLOAT64S;
  #residuals = NO_INT32S;
  #block = 0;
  #size = 0;
  #docCount = 0;
  #valueCount = 0;
  #min = Number.POSITIVE_INFINITY;
  #max = Number.NEGATIVE_INFINITY;

  constructor(out: PageWriter, kind: ColumnKind, segmentDocCount: number) {
    this.#out = out;
    this.#kind = kind;
    this.#segmentDocCount = segmentDocCount;
    this.#counts = slabInt32s(Math.min(COLUMN_BLOCK, segmentDocCount));
    const series = () => new Float64Array(blocksFor(segmentDocCount));
    this.#directory = { addresses: series(), docCounts: series(), mins: series(), maxes: series() };
  }

  /** Documents ascend, and so do the values of each. */
  add(doc: number, value: number, residual: number): void {
    if (doc >>> BLOCK_SHIFT !== this.#block) {
      this.#closeBlock();
      this.#block = doc >>> BLOCK_SHIFT;
    }
    if (this.#size === this.#values.length) {
      this.#values = grown(this.#values, this.#counts.length);
      this.#residuals = grown(this.#residuals, this.#values.length);
    }
    this.#counts[doc & BLOCK_MASK]++;
    this.#values[this.#size] = value;
    this.#residuals[this.#size++] = residual;
  }

  /** Undefined if no value was added. */
  finish(dictionary?: DictionaryEntry): ColumnEntry | undefined {
    this.#closeBlock();
    if (this.#valueCount === 0) return undefined;
    const directory = this.#out.address;
    const { addresses, docCounts, mins, maxes } = this.#directory;
    for (const series of [addresses, docCounts, mins, maxes]) writeNumbers(this.#out, series, series.length);
    const counts = { docCount: this.#docCount, valueCount: this.#valueCount };
    return { kind: this.#kind, ...counts, min: this.#min, max: this.#max, directory, dictionary };
  }

  #closeBlock(): void {
    const size = this.#size;
    if (size === 0) return;
    const out = this.#out;
    const counts = this.#counts;
    const span = Math.min(COLUMN_BLOCK, this.#segmentDocCount - this.#block * COLUMN_BLOCK);
    let docCount = 0;
    for (let slot = 0, start = 0; slot < span; slot++) {
      const count = counts[slot];
      if (count > 0) docCount++;
      counts[slot] = start;
      start += count;
    }
    const hasResiduals = this.#describeBlock(docCount);
    const hasStarts = docCount < span || size > span;
    out.byte((hasStarts ? HAS_STARTS : 0) | (hasResiduals ? HAS_RESIDUALS : 0));
    if (hasStarts) {
      out.int32(size);
      writeNumbers(out, counts, span);
    }
    writeNumbers(out, this.#values, size);
    if (hasResiduals) writeNumbers(out, this.#residuals, size);
    out.drain();
    counts.fill(0);
    this.#size = 0;
  }

  /** Enters the block in the directory, and tells whether it has residuals. */
  #describeBlock(docCount: number): boolean {
    const values = this.#values;
    let min = values[0];
    let max = min;
    let residuals = 0;
    for (let index = 0; index < this.#size; index++) {
      if (values[index] < min) min = values[index];
      if (values[index] > max) max = values[index];
      residuals |= this.#residuals[index];
    }
    const { addresses, docCounts, mins, maxes } = this.#directory;
    addresses[this.#block] = this.#out.address;
    docCounts[this.#block] = docCount;
    mins[this.#block] = min;
    maxes[this.#block] = max;
    this.#min = Math.min(this.#min, min);
    this.#max = Math.max(this.#max, max);
    this.#docCount += docCount;
    this.#valueCount += this.#size;
    return residuals !== 0;
  }
}
