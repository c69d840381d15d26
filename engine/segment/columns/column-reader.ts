import type { ColumnKind } from '../../mapping/document-sink.ts';
import type { PageReader } from '../file/page-reader.ts';
import type { ColumnEntry, DictionaryEntry } from '../footer.ts';
import { readNumbers } from '../kernels/packed.ts';
import { TermCursor } from '../terms/term-cursor.ts';
import { ColumnCursor } from './column-cursor.ts';
import { BLOCK_SHIFT, blocksFor, COLUMN_BLOCK } from './column-layout.ts';

export { COLUMN_BLOCK };

/** By block, or by group. One without values has a count of 0, a minimum of +Infinity and a maximum of -Infinity. */
export interface Bounds {
  readonly docCounts: Float64Array;
  readonly mins: Float64Array;
  readonly maxes: Float64Array;
}

export interface ColumnBlocks extends Bounds {
  readonly addresses: Float64Array;
}

/** The bounds of this many blocks are summed up together, so that a search passes over a sorted column in few steps. */
export const GROUP_BLOCKS = 32;

/** One field's values by document. Bounds are the nearest doubles; those of a bytes column are ordinals. */
export class Column {
  readonly kind: ColumnKind;
  /** Of the documents that have a value. */
  readonly docCount: number;
  readonly valueCount: number;
  readonly min: number;
  readonly max: number;
  /** No document has several values. */
  readonly singleValued: boolean;
  /** Every document has exactly one. */
  readonly dense: boolean;
  /** Some long is beyond 2^53, so equal doubles may stand for different values. */
  readonly wide: boolean;
  readonly #file: PageReader;
  readonly #segmentDocCount: number;
  readonly #directory: number;
  readonly #dictionary: DictionaryEntry | undefined;
  #blocks: ColumnBlocks | undefined;
  #groups: Bounds | undefined;

  constructor(file: PageReader, entry: ColumnEntry, segmentDocCount: number) {
    this.#file = file;
    this.#segmentDocCount = segmentDocCount;
    this.#directory = entry.directory;
    this.#dictionary = entry.dictionary;
    this.kind = entry.kind;
    this.docCount = entry.docCount;
    this.valueCount = entry.valueCount;
    this.min = entry.min;
    this.max = entry.max;
    this.singleValued = entry.valueCount === entry.docCount;
    this.dense = this.singleValued && entry.docCount === segmentDocCount;
    this.wide = entry.kind === 'long' && Math.max(-entry.min, entry.max) > Number.MAX_SAFE_INTEGER;
  }

  get blocks(): ColumnBlocks {
    this.#blocks ??= this.#readDirectory();
    return this.#blocks;
  }

  get groups(): Bounds {
    this.#groups ??= groupsOf(this.blocks);
    return this.#groups;
  }

  cursor(): ColumnCursor {
    return new ColumnCursor(this.#file, this.blocks, this.#segmentDocCount);
  }

  /** The bounds of the blocks from that of document `first` to that of `last`, if each document there has one value. */
  boundsOfSingles(first: number, last: number): [min: number, max: number] | undefined {
    if (!this.singleValued) return undefined;
    const { docCounts, mins, maxes } = this.blocks;
    let min = Number.POSITIVE_INFINITY;
    let max = Number.NEGATIVE_INFINITY;
    for (let block = first >>> BLOCK_SHIFT; block <= last >>> BLOCK_SHIFT; block++) {
      if (!this.dense && docCounts[block] < COLUMN_BLOCK) return undefined;
      if (mins[block] < min) min = mins[block];
      if (maxes[block] > max) max = maxes[block];
    }
    return [min, max];
  }

  /** The distinct values of a bytes column. */
  get termCount(): number {
    return this.#dictionary?.termCount ?? 0;
  }

  terms(): TermCursor {
    if (!this.#dictionary) throw new TypeError(`a ${this.kind} column has no terms`);
    return new TermCursor(this.#file, this.#dictionary, undefined);
  }

  #readDirectory(): ColumnBlocks {
    const count = blocksFor(this.#segmentDocCount);
    let address = this.#directory;
    const series = (): Float64Array => {
      const values = new Float64Array(count);
      address = readNumbers(this.#file, address, count, values);
      return values;
    };
    const blocks = { addresses: series(), docCounts: series(), mins: series(), maxes: series() };
    for (let block = 0; block < count; block++) {
      if (blocks.docCounts[block] > 0) continue;
      blocks.mins[block] = Number.POSITIVE_INFINITY;
      blocks.maxes[block] = Number.NEGATIVE_INFINITY;
    }
    return blocks;
  }
}

function groupsOf({ docCounts, mins, maxes }: Bounds): Bounds {
  const fold = (series: Float64Array, combine: (a: number, b: number) => number): Float64Array =>
    new Float64Array(Math.ceil(series.length / GROUP_BLOCKS)).map((_, group) =>
      series.subarray(group * GROUP_BLOCKS, (group + 1) * GROUP_BLOCKS).reduce((a, b) => combine(a, b)),
    );
  return { docCounts: fold(docCounts, (a, b) => a + b), mins: fold(mins, Math.min), maxes: fold(maxes, Math.max) };
}
