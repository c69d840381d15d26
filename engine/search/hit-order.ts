import type { Sort, SortValue } from './request.ts';

export const BY_SCORE: readonly Sort[] = [{ by: 'score', descending: true }];

/** Negative where `left` comes first in the results. */
export function compareSortValue(sort: Sort, left: SortValue, right: SortValue): number {
  if (left === null || right === null) {
    if (left === right) return 0;
    return (left === null) === (sort.by === 'field' && sort.missing === '_first') ? -1 : 1;
  }
  if (left < right) return sort.descending ? 1 : -1;
  if (left > right) return sort.descending ? -1 : 1;
  return 0;
}

export function compareSortValues(
  sorts: readonly Sort[],
  left: readonly SortValue[],
  right: readonly SortValue[],
): number {
  for (let index = 0; index < sorts.length; index++) {
    const order = compareSortValue(sorts[index], left[index], right[index]);
    if (order !== 0) return order;
  }
  return 0;
}

/** Bytes as a sort value: `<` then orders them as the dictionary does, which it would not do for the text itself. */
export function bytesToSortValue(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
}

export function sortValueToBytes(value: string): Buffer {
  return Buffer.from(value, 'latin1');
}

export function textToSortValue(text: string): string {
  return bytesToSortValue(Buffer.from(text));
}
