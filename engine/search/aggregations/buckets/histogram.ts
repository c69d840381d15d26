import { illegalArgument, validationFailed } from '../../../base/errors.ts';
import type { ObjectReader } from '../../../base/object-reader.ts';
import type { FieldValue } from '../../../mapping/field-type.ts';
import { readAtLeast, readValue } from '../../query/field-query.ts';
import type { Aggregation, Aggregations, AggregationType, Aggregator, Layout } from '../aggregation.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { MIXED } from '../collect/rows.ts';
import { DATES, NUMBERS, openSource } from '../values/open-source.ts';
import { readValueOptions, readZonedValueOptions, type ValueOptions } from '../values/value-options.ts';
import { parseKey } from '../values/value-shape.ts';
import { type BucketOrder, BY_KEY, comparator, MERGED_RANKER, mergeByKey, readOrder } from './bucket-order.ts';
import { countBlocks } from './count-blocks.ts';
import { type Grid, readNumberGrid, readTimeGrid, roundingOf, stepOf } from './grids.ts';
import { HistogramBuckets, type HistogramPartial, histogramHead, withEmptyBuckets } from './histogram-buckets.ts';

interface Bounds<T> {
  readonly min?: T;
  readonly max?: T;
}

interface Options extends ValueOptions {
  readonly grid: Grid;
  readonly order: BucketOrder;
  readonly keyed: boolean;
  readonly minDocCount: number;
  readonly extendedBounds: Bounds<FieldValue>;
  readonly hardBounds: Bounds<FieldValue>;
}

interface HistogramLayout extends Layout {
  /** The keys that empty buckets are to reach. */
  readonly extent: Bounds<number>;
}

function histogramType(
  read: (reader: ObjectReader) => ValueOptions & { grid: Grid },
): AggregationType<Options, HistogramPartial, HistogramLayout> {
  return {
    parse: (reader, { children }) => ({
      ...read(reader),
      order: readOrder(reader, children, BY_KEY),
      keyed: reader.boolean('keyed') ?? false,
      minDocCount: readMinDocCount(reader, children),
      extendedBounds: readBounds(reader.child('extended_bounds')),
      hardBounds: readBounds(reader.child('hard_bounds')),
    }),

    open: openHistogram,

    reduce({ type, options, children }, partials, { shapes: [shape], extent }, reduction) {
      const { grid, minDocCount, order, keyed } = options;
      const found = mergeByKey(partials.flat()).sort((a, b) => a.key - b.key);
      const merged =
        minDocCount === 0
          ? withEmptyBuckets(found, extent, roundingOf(grid, options), reduction)
          : found.filter(({ docCount }) => docCount >= minDocCount);
      const buckets = merged
        .sort(comparator(order, MERGED_RANKER, children, reduction))
        .map(({ key, parts }) => reduction.listedBucket(children, parts, histogramHead(key, grid.isTime, shape)));
      return { kind: type, buckets, keyed };
    },
  };
}

export const histogram = histogramType((reader) => ({ ...readValueOptions(reader), grid: readNumberGrid(reader) }));
export const dateHistogram = histogramType((reader) => ({
  ...readZonedValueOptions(reader),
  grid: readTimeGrid(reader),
}));

function readMinDocCount(reader: ObjectReader, { pipelines }: Aggregations): number {
  const minDocCount = readAtLeast(reader, 'min_doc_count', 0) ?? 0;
  const series = pipelines.find(({ options }) => options.needsEveryBucket);
  if (minDocCount === 0 || !series) return minDocCount;
  throw validationFailed(
    `parent histogram of ${series.type} aggregation [${series.name}] must have min_doc_count of 0`,
  );
}

function readBounds(reader: ObjectReader | undefined): Bounds<FieldValue> {
  const bounds = reader ? { min: readValue(reader, 'min'), max: readValue(reader, 'max') } : {};
  reader?.finish();
  return bounds;
}

function openHistogram(
  { type, options, children }: Aggregation<Options>,
  scope: AggregationScope,
): Aggregator<HistogramPartial, HistogramLayout> {
  const { isTime } = options.grid;
  const source = openSource(options, isTime ? DATES : NUMBERS, type, scope);
  const rounding = roundingOf(options.grid, options);
  const { round } = rounding;
  const resolve = (bounds: Bounds<FieldValue>): Bounds<number> => {
    const [min, max] = [bounds.min, bounds.max].map((bound) =>
      bound === undefined ? undefined : Number(parseKey(bound, source.shape, scope.searcher.now)),
    );
    if (Number(min) > Number(max))
      throw illegalArgument(`[${type}] the bound [${bounds.min}] is above [${bounds.max}]`);
    return { min, max };
  };
  // Hard bounds, and any bounds on times, name a bucket as if there were no offset.
  const keyAt = (bound?: number) => (bound === undefined ? bound : round(isTime ? bound + options.grid.offset : bound));
  const [extended, hard] = [options.extendedBounds, options.hardBounds].map(resolve);
  if (Number(extended.min) < Number(hard.min) || Number(extended.max) > Number(hard.max)) {
    throw illegalArgument('Extended bounds have to be inside hard bounds');
  }
  const limitAt = (bound?: number) => (isTime || bound === undefined ? keyAt(bound) : bound + options.grid.offset);
  const [min = -Infinity, max = Infinity] = [limitAt(hard.min), limitAt(hard.max)];
  const bounded = (value: number): number => {
    const key = round(value);
    return key < min || key > max || (isTime && key === max) ? Number.NaN : key;
  };
  const isBounded = hard.min !== undefined || hard.max !== undefined;
  const steps =
    isTime || isBounded ? undefined : { interval: Number(options.grid.interval), offset: options.grid.offset };
  const keyOf = steps ? (value: number): number => stepOf(value, steps) : isBounded ? bounded : round;
  const buckets = new HistogramBuckets(children, scope, steps);
  const countable = children.collecting.length === 0 && !isBounded ? source.plainField : undefined;
  return {
    layout: { shapes: [source.shape], extent: { min: keyAt(extended.min), max: keyAt(extended.max) } },
    collect(rows) {
      const bounds = source.boundsOf(rows);
      const key = bounds ? keyOf(bounds[0]) : Number.NaN;
      if (bounds && key === keyOf(bounds[1])) buckets.collectAt(key, rows);
      else if (steps) buckets.collectSteps(source.read(rows), steps);
      else buckets.collect(source.read(rows), keyOf, isTime && rows.soleBucket !== MIXED ? rounding.next : undefined);
    },
    takeWhole({ reader, docCount }) {
      if (!countable) return undefined;
      const column = reader.column(countable.name);
      return column
        ? countBlocks(column, docCount, isTime ? rounding : { round: keyOf }, buckets, scope.searcher.guard)
        : [];
    },
    partials: (owners) => buckets.partials(owners),
  };
}
