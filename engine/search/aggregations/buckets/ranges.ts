import { doubleText } from '../../../base/double-text.ts';
import { illegalArgument } from '../../../base/errors.ts';
import type { JsonOutput } from '../../../base/json.ts';
import { ObjectReader } from '../../../base/object-reader.ts';
import type { FieldValue } from '../../../mapping/field-type.ts';
import { readValue } from '../../query/field-query.ts';
import type { Aggregation, AggregationType, Aggregator, Layout } from '../aggregation.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { doubleJson, type Outcome } from '../outcome.ts';
import type { Reduction } from '../reduction.ts';
import { DATES, type Demand, NUMBERS, openSource } from '../values/open-source.ts';
import { readValueOptions, readZonedValueOptions, type ValueOptions } from '../values/value-options.ts';
import { parseKey, printerOf } from '../values/value-shape.ts';
import type { ValueSource } from '../values/value-source.ts';
import { type FixedPartial, fixedBuckets, reduceFixedBuckets } from './fixed-buckets.ts';

/** It includes `from` and excludes `to`. */
export interface Range<Bound> {
  readonly key?: string;
  readonly from?: Bound;
  readonly to?: Bound;
}

export interface RangeOptions {
  readonly ranges: readonly Range<FieldValue>[];
  readonly keyed: boolean;
}

/** The ranges as the shard read them, in the order of their buckets. */
export interface RangeLayout extends Layout {
  readonly ranges: readonly Range<number>[];
}

export function readRange(reader: ObjectReader): Range<FieldValue> {
  return { key: reader.string('key'), from: readValue(reader, 'from'), to: readValue(reader, 'to') };
}

export function readRanges(reader: ObjectReader, read = readRange): RangeOptions {
  const ranges = (reader.list('ranges') ?? []).map((json) => {
    const entry = new ObjectReader(json, 'ranges', 'x_content_parse_exception');
    const range = read(entry);
    entry.finish();
    return range;
  });
  if (ranges.length === 0) throw illegalArgument('No [ranges] specified for the aggregation');
  return { ranges, keyed: reader.boolean('keyed') ?? false };
}

/** `narrow` brings a bound to the precision of the values. */
export function openRanges(
  aggregation: Aggregation<RangeOptions>,
  source: ValueSource,
  scope: AggregationScope,
  narrow = (bound: number): number => bound,
): Aggregator<FixedPartial, RangeLayout> {
  const { shape } = source;
  // As in Elasticsearch, even a JSON number goes through a date field's own format.
  const resolve = (bound?: FieldValue) => {
    const isFormatted = shape.family === 'date' && shape.format?.includes('epoch_second');
    return bound === undefined
      ? bound
      : Number(parseKey(isFormatted ? String(bound) : bound, shape, scope.searcher.now));
  };
  const ranges = aggregation.options.ranges
    .map(({ key, from, to }) => ({ key, from: resolve(from), to: resolve(to) }))
    .sort((a, b) => (a.from ?? -Infinity) - (b.from ?? -Infinity) || (a.to ?? Infinity) - (b.to ?? Infinity) || 0);
  const bounds = ranges.map(({ from = -Infinity, to = Infinity }) => [narrow(from), narrow(to)]);
  return fixedBuckets(
    aggregation,
    scope,
    { width: ranges.length, layout: { shapes: [shape], ranges } },
    (rows, fill) => {
      const read = source.read(rows);
      const { values } = read;
      for (const [index, [from, to]] of bounds.entries())
        fill(index, read, (row) => values[row] >= from && values[row] < to);
    },
  );
}

export function reduceRanges(
  { type, options: { keyed }, children }: Aggregation<RangeOptions>,
  partials: readonly FixedPartial[],
  { shapes: [shape], ranges }: RangeLayout,
  reduction: Reduction,
): Outcome {
  const print = printerOf(shape);
  const text = (bound?: number): string => (bound === undefined ? '*' : (print ?? doubleText)(bound));
  const heads = ranges.map((range) => {
    const label = range.key ?? `${text(range.from)}-${text(range.to)}`;
    const members: Record<string, JsonOutput | undefined> = { key: keyed ? undefined : label };
    for (const side of ['from', 'to'] as const) {
      const bound = range[side];
      if (bound !== undefined)
        Object.assign(members, { [side]: doubleJson(bound), [`${side}_as_string`]: print?.(bound) });
    }
    return { key: label, label, members };
  });
  return { kind: type, keyed, buckets: reduceFixedBuckets(children, partials, heads, reduction) };
}

const NARROWING: Partial<Record<string, (bound: number) => number>> = { float: Math.fround, half_float: Math.f16round };

function rangeType(
  demand: Demand,
  read: (reader: ObjectReader) => ValueOptions,
): AggregationType<ValueOptions & RangeOptions, FixedPartial, RangeLayout> {
  return {
    parse: (reader) => ({ ...read(reader), ...readRanges(reader) }),
    open(aggregation, scope) {
      const { options, type } = aggregation;
      const field = options.script ? undefined : scope.searcher.mapping.field(options.field ?? '');
      return openRanges(aggregation, openSource(options, demand, type, scope), scope, field && NARROWING[field.type]);
    },
    reduce: reduceRanges,
  };
}

export const range = rangeType(NUMBERS, readValueOptions);
export const dateRange = rangeType(DATES, readZonedValueOptions);
