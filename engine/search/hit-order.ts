import type { Sort, SortValue } from './request.ts';

/** The order of UTF-8 bytes, which `<` on strings departs from where a surrogate meets U+E000 to U+FFFF. */
export function compareCodePoints(left: string, right: string): number {
  const shared = Math.min(left.length, right.length);
  for (let at = 0; at < shared; at++) {
    const a = left.charCodeAt(at);
    const b = right.charCodeAt(at);
    if (a !== b) return a >= 0xd800 && b >= 0xd800 ? surrogatesLast(a) - surrogatesLast(b) : a - b;
  }
  return left.length - right.length;
}

function surrogatesLast(unit: number): number {
  return unit < 0xe000 ? unit + 0x2000 : unit - 0x800;
}

/** Negative where `left` comes first in the results. */
export function compareSortValue(sort: Sort, left: SortValue, right: SortValue): number {
  if (left === null || right === null) {
    if (left === right) return 0;
    return (left === null) === (sort.by === 'field' && sort.missing === '_first') ? -1 : 1;
  }
  const ascending =
    typeof left === 'string' && typeof right === 'string'
      ? compareCodePoints(left, right)
      : compareNumbers(left, right);
  return sort.descending ? -ascending : ascending;
}

function compareNumbers(left: NonNullable<SortValue>, right: NonNullable<SortValue>): number {
  if (left < right) return -1;
  return left > right ? 1 : 0;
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
