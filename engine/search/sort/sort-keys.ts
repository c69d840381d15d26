import { illegalArgument } from '../../base/errors.ts';
import { type JsonScalar, shortestFloat } from '../../base/json.ts';
import { asNumber, describeJson } from '../../base/object-reader.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import type { Sort, SortValue } from '../request.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Searcher } from '../searcher.ts';
import { distanceSortKey } from './distance-sort.ts';
import { fieldSortKey } from './field-sort.ts';
import { scriptSortKey } from './script-sort.ts';

/** One sort, bound to a shard. */
export interface SortKey {
  readonly sort: Sort;
  /** Values of different types cannot be merged. */
  readonly type: 'SCORE' | 'DOC' | 'LONG' | 'DOUBLE' | 'STRING';
  readonly needsScores: boolean;
  /** Present where a document's value is one of its own in this field's column, unchanged, or else `missing`. */
  readonly column?: { readonly field: FieldType; readonly pick: 'min' | 'max'; readonly missing: SortValue };
  /** Present where a document's value is this plus its number in the shard. */
  readonly docOffset?: number;
  /** For documents that do not descend. */
  open(segment: SearchSegment): (doc: number, score: number) => SortValue;
  /** As a hit's `sort` shows the value, and as `search_after` gives it back. */
  display(value: SortValue): JsonScalar;
  parse(value: JsonScalar): SortValue;
}

/** `scope` is the nested path of the documents that are sorted, where they are not roots. */
export function sortKeysOf(sorts: readonly Sort[], searcher: Searcher, scope?: string): SortKey[] {
  return sorts.map((sort) => {
    if (sort.by === 'field') return fieldSortKey(sort, searcher, scope);
    if (sort.by === 'script') return scriptSortKey(sort, searcher, scope);
    if (sort.by === 'distance') return distanceSortKey(sort, searcher, scope);
    if (sort.by === 'score') return scoreKey(sort);
    return docKey(sort, sort.by === 'shardDoc' ? searcher.shardPosition * 2 ** 32 : 0);
  });
}

function scoreKey(sort: Sort): SortKey {
  return {
    sort,
    type: 'SCORE',
    needsScores: true,
    open: () => (_doc, score) => score,
    display: (value) => shortestFloat(Number(value)),
    parse: (value) => Math.fround(parseSortNumber(value, '_score')),
  };
}

function docKey(sort: Sort, docOffset: number): SortKey {
  return {
    sort,
    type: 'DOC',
    needsScores: false,
    docOffset,
    open: (segment) => (doc) => docOffset + segment.base + doc,
    display: (value) => value,
    parse: (value) => parseSortNumber(value, sort.by === 'doc' ? '_doc' : '_shard_doc'),
  };
}

export function parseSortNumber(value: JsonScalar, name: string): number {
  const number = value === 'Infinity' || value === '-Infinity' ? Number(value) : asNumber(value);
  if (number !== undefined) return number;
  throw illegalArgument(
    `Failed to parse search_after value for field [${name}]: ${describeJson(value)} is not a number`,
  );
}

export function parseSearchAfter(values: readonly JsonScalar[], keys: readonly SortKey[] | undefined): SortValue[] {
  if (!keys) throw illegalArgument('Sort must contain at least one field.');
  if (values.length === keys.length) return keys.map((key, index) => key.parse(values[index]));
  throw illegalArgument(`search_after has ${values.length} value(s) but sort has ${keys.length}.`);
}
