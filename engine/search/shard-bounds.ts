import type { RangePlan, Term } from './plan.ts';
import type { SearchSegment } from './search-segment.ts';

/** Whether the range lies wholly above or below the shard's values, those of deleted documents included. */
export function isBeyondShard({ field, min, max }: RangePlan, segments: readonly SearchSegment[]): boolean {
  const columns = segments.flatMap(({ reader }) => reader.column(field) ?? []);
  return columns.every((column) => Number(min) > column.max) || columns.every((column) => Number(max) < column.min);
}

/** The same for a range of a field's terms. */
export function isBeyondTerms(
  field: string,
  { from, to }: { readonly from?: Term; readonly to?: Term },
  segments: readonly SearchSegment[],
): boolean {
  const dictionaries = segments.flatMap(({ reader }) => reader.terms(field) ?? []);
  const isAbove = from !== undefined && dictionaries.every((terms) => !terms.cursor().seekCeil(from));
  const startsAfter = (last: Term): boolean =>
    dictionaries.every((terms) => {
      const cursor = terms.cursor();
      return !cursor.next() || Buffer.compare(cursor.term(), last) > 0;
    });
  return isAbove || (to !== undefined && startsAfter(to));
}
