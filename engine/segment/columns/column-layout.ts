import type { Long } from '../../base/json.ts';

// A column is a block for each 1024 documents that have any value, and a directory of all blocks.
//
//     block       flags | [where each document's values start] | values | [residuals]
//     directory   addresses | document counts | minima | maxima
//
// Every part is a series of doubles. A long is the nearest double and a residual, which is 0 up to 2^53, so the pairs
// sort as the longs do. A bytes column holds ordinals into a dictionary.

export const BLOCK_SHIFT = 10;
export const COLUMN_BLOCK = 1 << BLOCK_SHIFT;
export const BLOCK_MASK = COLUMN_BLOCK - 1;

/** Absent where each document of the block has exactly one value. */
export const HAS_STARTS = 1;
export const HAS_RESIDUALS = 2;

export function blocksFor(docCount: number): number {
  return (docCount + BLOCK_MASK) >>> BLOCK_SHIFT;
}

export function residualOf(value: Long): number {
  return typeof value === 'number' ? 0 : Number(value - BigInt(Number(value)));
}

export function exactLong(nearest: number, residual: number): Long {
  return Math.abs(nearest) <= Number.MAX_SAFE_INTEGER ? nearest : BigInt(nearest) + BigInt(residual);
}
