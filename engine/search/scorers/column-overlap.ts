import type { Long } from '../../base/json.ts';
import { type Bounds, COLUMN_BLOCK, type Column, GROUP_BLOCKS } from '../../segment/columns/column-reader.ts';

/** Values in [min, max], where an absent bound is open, that also pass `accepts` if there is one. */
export interface ValueFilter {
  readonly min?: Long;
  readonly max?: Long;
  readonly accepts?: (value: Long) => boolean;
}

/** How a filter lies over the blocks of one column. Bounds are compared as doubles, which for wide values only errs safe. */
export class ColumnOverlap {
  readonly column: Column;
  readonly filter: ValueFilter;
  readonly low: number;
  readonly high: number;
  /** The documents of the blocks that may hold a match, and of those that hold nothing else. */
  readonly possible: number;
  readonly certain: number;

  constructor(column: Column, filter: ValueFilter) {
    this.column = column;
    this.filter = filter;
    this.low = Number(filter.min ?? Number.NEGATIVE_INFINITY);
    this.high = Number(filter.max ?? Number.POSITIVE_INFINITY);
    let possible = 0;
    let certain = 0;
    if (this.#covers(column.min, column.max)) {
      possible = certain = column.docCount;
    } else if (column.min <= this.high && column.max >= this.low) {
      const { blocks, groups } = column;
      for (let block = 0; block < blocks.mins.length; ) {
        const group = Math.floor(block / GROUP_BLOCKS);
        const isSettled = this.#misses(groups, group) || this.#covers(groups.mins[group], groups.maxes[group]);
        const bounds = isSettled ? groups : blocks;
        const at = isSettled ? group : block;
        block += isSettled ? GROUP_BLOCKS : 1;
        if (this.#misses(bounds, at)) continue;
        possible += bounds.docCounts[at];
        if (this.#covers(bounds.mins[at], bounds.maxes[at])) certain += bounds.docCounts[at];
      }
    }
    this.possible = possible;
    this.certain = certain;
  }

  /** True if every document of the block matches, false if none does, and otherwise undefined. */
  verdictOn(block: number): boolean | undefined {
    return this.#verdict(this.column.blocks, block, COLUMN_BLOCK);
  }

  /** The first block from `from` on that has another verdict, or the number of blocks. */
  endOf(verdict: boolean, from: number): number {
    const { blocks, groups } = this.column;
    let block = from;
    while (block < blocks.mins.length && this.verdictOn(block) === verdict) {
      const group = Math.floor(block / GROUP_BLOCKS);
      const isAlike = this.#verdict(groups, group, GROUP_BLOCKS * COLUMN_BLOCK) === verdict;
      block = isAlike ? (group + 1) * GROUP_BLOCKS : block + 1;
    }
    return Math.min(block, blocks.mins.length);
  }

  #verdict(bounds: Bounds, at: number, span: number): boolean | undefined {
    if (this.#misses(bounds, at)) return false;
    return (bounds.docCounts[at] === span && this.#covers(bounds.mins[at], bounds.maxes[at])) || undefined;
  }

  #misses({ mins, maxes, docCounts }: Bounds, at: number): boolean {
    return mins[at] > this.high || maxes[at] < this.low || docCounts[at] === 0;
  }

  #covers(least: number, greatest: number): boolean {
    if (this.filter.accepts) return false;
    return this.column.wide ? least > this.low && greatest < this.high : least >= this.low && greatest <= this.high;
  }
}
