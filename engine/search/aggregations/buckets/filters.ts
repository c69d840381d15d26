import { illegalArgument } from '../../../base/errors.ts';
import { isJsonArray, isJsonObject, jsonEntries } from '../../../base/json.ts';
import { hasBit, wordsFor } from '../../../segment/bits.ts';
import { parseQuery } from '../../query/parse-query.ts';
import type { Query } from '../../query/query.ts';
import type { SearchSegment } from '../../search-segment.ts';
import { collectBits } from '../../weights/weight.ts';
import type { AggregationType } from '../aggregation.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { compareKeys } from '../values/value-shape.ts';
import { type FixedPartial, fixedBuckets, ONE_BUCKET, reduceFixedBuckets, reduceOneBucket } from './fixed-buckets.ts';

/** Gives a segment's matches as bits, since rows come in no order that a scorer could follow. */
function matchesOf(
  query: Query,
  { searcher, nestedPath, memory }: AggregationScope,
): (segment: SearchSegment) => Int32Array {
  const weight = searcher.weigh(searcher.compile(query, nestedPath), false, { scope: nestedPath, keepsBoosts: true });
  const known = new Map<SearchSegment, Int32Array>();
  const find = (segment: SearchSegment): Int32Array => {
    memory.spend(4 * wordsFor(segment.docCount));
    const { bits, count } = collectBits(weight.scorer(segment), segment.docCount, searcher.guard);
    return count > 0 ? bits : new Int32Array(wordsFor(segment.docCount));
  };
  return (segment) => known.getOrInsertComputed(segment, find);
}

export const filter: AggregationType<Query, FixedPartial> = {
  parse(reader, { body }) {
    for (const key of reader.keys()) reader.value(key);
    return parseQuery(body);
  },

  open(aggregation, scope) {
    const matches = matchesOf(aggregation.options, scope);
    return fixedBuckets(aggregation, scope, ONE_BUCKET, (rows, fill) => {
      const bits = matches(rows.segment);
      fill(0, rows, (row) => hasBit(bits, rows.docs[row]));
    });
  },

  reduce: reduceOneBucket,
};

interface Options {
  readonly queries: readonly Query[];
  /** One for each query, and a last for the other documents if they are wanted. */
  readonly labels: readonly string[];
  readonly isNamed: boolean;
  readonly keyed: boolean;
}

export const filters: AggregationType<Options, FixedPartial> = {
  parse(reader) {
    const given = reader.value('filters');
    const isNamed = isJsonObject(given);
    const listed = isJsonArray(given) ? given.map((query) => ['', query] as const) : [];
    const entries = isNamed ? jsonEntries(given).sort(([a], [b]) => compareKeys(a, b)) : listed;
    if (entries.length === 0) throw illegalArgument('[filters] cannot be empty.');
    const otherKey = reader.string('other_bucket_key');
    const hasOther = reader.boolean('other_bucket') ?? otherKey !== undefined;
    return {
      queries: entries.map(([, query]) => parseQuery(query)),
      labels: [...entries.map(([label]) => label), ...(hasOther ? [otherKey ?? '_other_'] : [])],
      isNamed,
      keyed: (reader.boolean('keyed') ?? true) && isNamed,
    };
  },

  open(aggregation, scope) {
    const { queries, labels } = aggregation.options;
    const matchers = queries.map((query) => matchesOf(query, scope));
    return fixedBuckets(aggregation, scope, { ...ONE_BUCKET, width: labels.length }, (rows, fill) => {
      const sets = matchers.map((matches) => matches(rows.segment));
      for (const [index, bits] of sets.entries()) fill(index, rows, (row) => hasBit(bits, rows.docs[row]));
      if (labels.length > sets.length)
        fill(sets.length, rows, (row) => !sets.some((bits) => hasBit(bits, rows.docs[row])));
    });
  },

  reduce({ type, options: { labels, isNamed, keyed }, children }, partials, _layout, reduction) {
    const heads = labels.map((label) => ({
      key: label,
      label,
      members: isNamed && !keyed ? { key: label } : undefined,
    }));
    return { kind: type, keyed, buckets: reduceFixedBuckets(children, partials, heads, reduction) };
  },
};
