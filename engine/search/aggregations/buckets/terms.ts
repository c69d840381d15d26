import { doubleText } from '../../../base/double-text.ts';
import { readAtLeast } from '../../query/field-query.ts';
import type { AggregationType } from '../aggregation.ts';
import { firstInOrder } from '../collect/first-in-order.ts';
import { doubleJson, type Key } from '../outcome.ts';
import type { BucketHead } from '../reduction.ts';
import { readValueOptions } from '../values/value-options.ts';
import { holdsBytes, printerOf, type ValueShape } from '../values/value-shape.ts';
import { BY_COUNT, comparator, MERGED_RANKER, mergeByKey, readOrder } from './bucket-order.ts';
import { TermsAggregator, type TermsOptions, type TermsPartial } from './terms-aggregator.ts';
import { readTermsFilter } from './terms-filter.ts';

const UNKNOWN_ERROR = -1;

export const terms: AggregationType<TermsOptions, TermsPartial> = {
  parse(reader, { children }) {
    const size = readAtLeast(reader, 'size', 1) ?? 10;
    const order = readOrder(reader, children, BY_COUNT);
    const margin = order[0].path === '_key' ? size : Math.floor(size * 1.5 + 10);
    // Both hints give the same buckets, and ordinals are used wherever there are some.
    reader.choice('execution_hint', ['map', 'global_ordinals']);
    return {
      ...readValueOptions(reader),
      ...readTermsFilter(reader),
      size,
      order,
      shardSize: Math.max(size, readAtLeast(reader, 'shard_size', 1) ?? margin),
      minDocCount: readAtLeast(reader, 'min_doc_count', 0) ?? 1,
      shardMinDocCount: readAtLeast(reader, 'shard_min_doc_count', 0) ?? 0,
      showsErrors: reader.boolean('show_term_doc_count_error') ?? false,
      collectMode: reader.choice('collect_mode', ['depth_first', 'breadth_first']),
    };
  },

  needsEveryShard: ({ minDocCount }) => minDocCount === 0,

  open: (aggregation, scope) => new TermsAggregator(aggregation, scope),

  reduce({ options, children }, partials, { shapes: [shape] }, reduction) {
    const merged = mergeByKey(partials.flatMap(({ buckets }) => buckets));
    const enough = merged.filter(({ docCount }) => docCount >= options.minDocCount);
    const kept = firstInOrder(enough, options.size, comparator(options.order, MERGED_RANKER, children, reduction));
    const total = (counts: readonly { docCount: number }[]): number =>
      counts.reduce((sum, each) => sum + each.docCount, 0);
    const elsewhere = partials.reduce((sum, partial) => sum + partial.otherDocCount, 0);

    const errors = partials.map((partial) => errorOf(partial, options));
    const sumErrors = (some: readonly number[]): number => {
      if (errors.includes(UNKNOWN_ERROR)) return UNKNOWN_ERROR;
      return partials.length > 1 ? some.reduce((sum, error) => sum + error, 0) : 0;
    };
    const keysByShard = options.showsErrors
      ? partials.map(({ buckets }) => new Set(buckets.map(({ key }) => key)))
      : [];
    const buckets = kept.map(({ key, parts }) => {
      const head = termHead(key, shape);
      if (!options.showsErrors) return reduction.listedBucket(children, parts, head);
      const error = sumErrors(errors.filter((_, shard) => !keysByShard[shard].has(key)));
      const members = { ...head.members, doc_count_error_upper_bound: error };
      return reduction.listedBucket(children, parts, { ...head, members });
    });
    return {
      kind: holdsBytes(shape) ? 'sterms' : shape.family === 'double' ? 'dterms' : 'lterms',
      members: {
        doc_count_error_upper_bound: sumErrors(errors),
        sum_other_doc_count: elsewhere + total(enough) - total(kept),
      },
      buckets,
    };
  },
};

/** The most documents that a term which the shard left out can have there. */
function errorOf({ buckets }: TermsPartial, { order: [first], shardSize }: TermsOptions): number {
  if (buckets.length < shardSize || first.path === '_key') return 0;
  return first.path === '_count' && first.descending ? buckets[buckets.length - 1].docCount : UNKNOWN_ERROR;
}

function termHead(key: Key, shape: ValueShape): BucketHead {
  const text = printerOf(shape)?.(key);
  if (holdsBytes(shape)) return { key, label: text ?? '', members: { key: text } };
  const isDouble = shape.family === 'double';
  const label = text ?? (isDouble ? doubleText(Number(key)) : String(key));
  return { key, label, members: { key: isDouble ? doubleJson(Number(key)) : key, key_as_string: text } };
}
