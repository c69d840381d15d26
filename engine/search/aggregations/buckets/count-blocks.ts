import type { Rounding } from '../../../base/dates/rounding.ts';
import { COLUMN_BLOCK, type Column } from '../../../segment/columns/column-reader.ts';
import type { Guard } from '../../guard.ts';
import type { HistogramBuckets } from './histogram-buckets.ts';

/** Each boundary inside a block takes a pass over it in the kernel. Past this many, rounding each value costs less. */
const MAX_BOUNDARIES = 16;

/**
 * Counts a whole column into a histogram, as far as that can be done by blocks, and gives the ranges of documents that
 * are left. A block whose least and greatest value share a bucket is not read. `next` is for a grid whose buckets end
 * exactly where it says, as those of time do.
 */
export function countBlocks(
  column: Column,
  docCount: number,
  { round, next }: Pick<Rounding, 'round'> & Partial<Rounding>,
  buckets: HistogramBuckets,
  guard: Guard,
): [from: number, to: number][] {
  const { mins, maxes, docCounts } = column.blocks;
  const cursor = column.cursor();
  const left: [number, number][] = [];
  for (let block = 0; block < docCounts.length; ) {
    if (docCounts[block] === 0) {
      block++;
      continue;
    }
    const key = round(mins[block]);
    if (key === round(maxes[block])) {
      let count = docCounts[block++];
      for (
        const end = next?.(key) ?? -Infinity;
        block < docCounts.length && mins[block] >= key && maxes[block] < end;
      ) {
        count += docCounts[block++];
      }
      buckets.addCount(key, count);
      continue;
    }
    if (next && column.singleValued && maxes[block] - key < MAX_BOUNDARIES * (next(key) - key)) {
      const countBelow = cursor.counterOf(block);
      for (let start = key, counted = 0; counted < docCounts[block]; start = next(start)) {
        const below = next(start) > maxes[block] ? docCounts[block] : countBelow(next(start));
        buckets.addCount(start, below - counted);
        counted = below;
      }
      guard.spend(COLUMN_BLOCK);
    } else {
      const [from, to] = [block * COLUMN_BLOCK, Math.min(docCount, (block + 1) * COLUMN_BLOCK)];
      const last = left.at(-1);
      if (last?.[1] === from) last[1] = to;
      else left.push([from, to]);
    }
    block++;
  }
  return left;
}
