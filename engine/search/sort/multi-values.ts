import type { Long } from '../../base/json.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import { toLong } from '../../mapping/fields/decimal.ts';
import { nextBit } from '../../segment/bits.ts';
import { ALL, type Plan } from '../plan.ts';
import type { MultiValueSort, NestedSort, SortMode } from '../request.ts';
import { forEachBatch } from '../scorers/scorer.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Searcher } from '../searcher.ts';
import { onlyAtPath } from '../weights/nested-weight.ts';

export type Comparable = Long | string;

/** A document's values, ascending. */
export type ValuesOf = (doc: number, score: number) => readonly Comparable[];

export function modeOf(sort: MultiValueSort & { descending: boolean }, numeric: boolean, searcher: Searcher): SortMode {
  const mode = sort.mode ?? (sort.descending ? 'max' : 'min');
  if (numeric || mode === 'min' || mode === 'max') return mode;
  throw searcher.error('we only support AVG, MEDIAN and SUM on number based fields');
}

/** `values` ascend, and there is at least one. An average or median of integers is rounded to one. */
export function pickValue(values: readonly Comparable[], mode: SortMode, integral: boolean): Comparable {
  if (values.length === 1 || mode === 'min') return values[0];
  if (mode === 'max') return values[values.length - 1];
  const middle = values.slice((values.length - 1) >> 1, (values.length >> 1) + 1);
  if (mode === 'median' && middle.length === 1) return middle[0];
  if (mode === 'sum' && integral)
    return toLong(
      BigInt.asIntN(
        64,
        values.reduce<bigint>((sum, each) => sum + BigInt(each), 0n),
      ),
    );
  const counted = mode === 'median' ? middle : values;
  const sum = counted.reduce<number>((total, each) => total + Number(each), 0);
  if (mode === 'sum') return sum;
  return integral ? Math.round(sum / counted.length) : sum / counted.length;
}

export function requireNestedOption(
  field: FieldType,
  sort: MultiValueSort,
  scope: string | undefined,
  searcher: Searcher,
): void {
  if (sort.nested || scope !== undefined || field.nestedPath === undefined) return;
  throw searcher.error(`it is mandatory to set the [nested] option on the nested sort field: [${field.name}].`);
}

/** Gathers for each sorted document the values of its nested documents that pass the filters at every level. */
export function throughNested(
  nested: NestedSort,
  open: (segment: SearchSegment) => ValuesOf,
  searcher: Searcher,
  scope: string | undefined,
): (segment: SearchSegment) => ValuesOf {
  if (!searcher.mapping.object(nested.path)?.nested) {
    throw searcher.error(`[nested] failed to find nested object under path [${nested.path}]`);
  }
  const openChildren = nested.nested ? throughNested(nested.nested, open, searcher, nested.path) : open;
  const filter: Plan = nested.filter ? searcher.compile(nested.filter, nested.path) : ALL;
  const weight = searcher.weigh(onlyAtPath(filter, nested.path), false, { scope: nested.path, keepsBoosts: true });
  const maxChildren = nested.maxChildren ?? Number.POSITIVE_INFINITY;
  return (segment) => {
    const children = weight.scorer(segment);
    if (!children) return () => [];
    const valuesOf = openChildren(segment);
    const peers = segment.docsAt(scope);
    return (doc, score) => {
      const lists: (readonly Comparable[])[] = [];
      forEachBatch(children, doc + 1, nextBit(peers, doc + 1, segment.docCount), ({ docs, size }) => {
        for (let at = 0; at < size && lists.length < maxChildren; at++) {
          const values = valuesOf(docs[at], score);
          if (values.length > 0) lists.push(values);
        }
      });
      return lists.flat().sort((a, b) => (a < b ? -1 : Number(a > b)));
    };
  };
}
