import { nextDouble } from '../../mapping/fields/decimal.ts';
import type { ColumnCursor } from '../../segment/columns/column-cursor.ts';
import { type Bounds, COLUMN_BLOCK, type Column, GROUP_BLOCKS } from '../../segment/columns/column-reader.ts';
import type { TermCursor } from '../../segment/terms/term-cursor.ts';
import { sortValueToBytes } from '../hit-order.ts';
import type { RangePlan } from '../plan.ts';
import type { Sort, SortValue } from '../request.ts';
import type { Batch } from '../scorers/batch.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { SortKey } from '../sort/sort-keys.ts';

const FIRST = Number.NEGATIVE_INFINITY;
const LAST = Number.POSITIVE_INFINITY;

/**
 * Tells from one segment's column which documents cannot compete in a sort. It deals in ranks: doubles that order as the
 * first sort value does, the best lowest. A rank is the value, or for bytes its ordinal, negated where the sort descends.
 * Different values can share a rank only where they are beyond 2^53.
 */
export class ColumnSieve {
  readonly blockCount: number;
  /** A document that ranks above this would not be kept. */
  worst = LAST;
  /**
   * The rank at which the last page ended, the next rank, and the document before which ties with it were returned. Both
   * ranks are raised to the best that the query allows.
   */
  #after: number;
  #beyond: number;
  readonly #tiesResumeAt: number;
  readonly #sort: Sort;
  readonly #sign: number;
  readonly #pick: 'min' | 'max';
  readonly #missing: number;
  readonly #docCount: number;
  readonly #column: Column | undefined;
  #cursor: ColumnCursor | undefined;
  #terms: TermCursor | undefined;

  constructor(
    sort: Sort,
    source: NonNullable<SortKey['column']>,
    segment: SearchSegment,
    after: SortValue | undefined,
    tiesResumeAt: number,
  ) {
    this.blockCount = Math.ceil(segment.docCount / COLUMN_BLOCK);
    this.#sort = sort;
    this.#sign = sort.descending ? -1 : 1;
    this.#pick = source.pick;
    this.#docCount = segment.docCount;
    this.#column = segment.reader.column(source.field.name);
    this.#missing = this.rankOf(source.missing);
    this.#after = after === undefined ? FIRST : this.rankOf(after);
    this.#tiesResumeAt = Number.isFinite(this.#after) && this.#isExact(this.#after) ? tiesResumeAt : 0;
    this.#beyond = this.#column?.kind === 'double' ? nextDouble(this.#after, 1) : this.#after + 1;
    // A stand-in for missing strings may lie between two ordinals.
    if (this.#missing > this.#after) this.#beyond = Math.min(this.#beyond, this.#missing);
  }

  /** Every match has a value in this range, so nothing that ranks before it or after it need be looked at. */
  confineTo({ min = FIRST, max = LAST }: Pick<RangePlan, 'min' | 'max'>): void {
    if (!this.#column?.singleValued) return;
    const [best, worst] = this.#sign > 0 ? [Number(min), Number(max)] : [-Number(max), -Number(min)];
    this.#after = Math.max(this.#after, best);
    this.#beyond = Math.max(this.#beyond, best);
    this.worst = Math.min(this.worst, worst);
  }

  /** Whether a document of the `worst` rank has the very same value as the worst hit. */
  get worstIsExact(): boolean {
    return this.#isExact(this.worst);
  }

  /** The best rank that this document can have without having been on an earlier page. */
  firstUnseen(doc: number): number {
    return doc < this.#tiesResumeAt ? this.#beyond : this.#after;
  }

  rankOf(value: SortValue): number {
    if (value === null) return this.#sort.by === 'field' && this.#sort.missing === '_first' ? FIRST : LAST;
    return this.#sign * (typeof value === 'string' ? this.#ordinalOf(value) : Number(value));
  }

  /** The best unseen rank that a document of the block could have, or NaN if none could compete. */
  bestIn(block: number): number {
    const blocks = this.#column?.blocks;
    const withValues = blocks ? blocks.docCounts[block] : 0;
    const end = Math.min((block + 1) * COLUMN_BLOCK, this.#docCount);
    const unseen = this.firstUnseen(end - 1);
    let best = Number.NaN;
    if (blocks && withValues > 0 && this.#highOf(blocks, block) >= unseen) {
      best = Math.max(this.#lowOf(blocks, block), unseen);
    }
    const lacksValues = withValues < end - block * COLUMN_BLOCK;
    if (lacksValues && this.#missing >= unseen && !(best <= this.#missing)) best = this.#missing;
    return best <= this.worst ? best : Number.NaN;
  }

  /** The same over the blocks [from, to). */
  bestAmong(from: number, to: number): number {
    if (this.#column?.dense) return this.#bestOfValues(this.#column, from, to);
    let best = Number.NaN;
    for (let block = from; block < to; block++) {
      const rank = this.bestIn(block);
      if (rank < best || Number.isNaN(best)) best = rank;
    }
    return best;
  }

  readRanks({ docs, size }: Batch, ranks: Float64Array): void {
    const missing = this.#missing;
    if (!this.#column) {
      ranks.fill(missing, 0, size);
      return;
    }
    this.#cursor ??= this.#column.cursor();
    this.#cursor.read(docs, size, ranks, this.#pick);
    const sign = this.#sign;
    for (let at = 0; at < size; at++) ranks[at] = Number.isNaN(ranks[at]) ? missing : sign * ranks[at];
  }

  #isExact(rank: number): boolean {
    if (this.#column?.kind === 'double') return true;
    // A byte string that the segment lacks falls between two ordinals, along with all the others that would.
    return this.#column !== undefined && Number.isSafeInteger(rank);
  }

  /** Where no document lacks a value, a plainer loop will do. A group that is all seen, or all unseen, takes one step. */
  #bestOfValues({ blocks, groups }: Column, from: number, to: number): number {
    let best = Number.NaN;
    for (let block = from; block < to; ) {
      const group = Math.floor(block / GROUP_BLOCKS);
      const groupEnd = Math.min((group + 1) * GROUP_BLOCKS, to);
      const low = this.#lowOf(groups, group);
      if (this.#highOf(groups, group) < this.#after || low >= best) {
        block = groupEnd;
      } else if (groupEnd - block === GROUP_BLOCKS && low >= this.firstUnseen(block * COLUMN_BLOCK)) {
        best = low;
        block = groupEnd;
      }
      for (; block < groupEnd; block++) {
        const unseen = this.firstUnseen(Math.min((block + 1) * COLUMN_BLOCK, this.#docCount) - 1);
        const rank = Math.max(this.#lowOf(blocks, block), unseen);
        if (this.#highOf(blocks, block) >= unseen && !(rank >= best)) best = rank;
      }
    }
    return best <= this.worst ? best : Number.NaN;
  }

  #lowOf({ mins, maxes }: Bounds, at: number): number {
    return this.#sign > 0 ? mins[at] : -maxes[at];
  }

  #highOf({ mins, maxes }: Bounds, at: number): number {
    return this.#sign > 0 ? maxes[at] : -mins[at];
  }

  #ordinalOf(value: string): number {
    if (!this.#column) return 0;
    this.#terms ??= this.#column.terms();
    const bytes = sortValueToBytes(value);
    if (!this.#terms.seekCeil(bytes)) return this.#column.termCount - 0.5;
    return this.#terms.ordinal - (bytes.equals(this.#terms.term()) ? 0 : 0.5);
  }
}
