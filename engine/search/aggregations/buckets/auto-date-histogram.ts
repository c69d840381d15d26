import { type CalendarUnit, DAY, HOUR, MINUTE, SECOND } from '../../../base/dates/calendar.ts';
import type { Rounding } from '../../../base/dates/rounding.ts';
import { readAtLeast } from '../../query/field-query.ts';
import type { AggregationType } from '../aggregation.ts';
import { NO_DOUBLES } from '../collect/memory-budget.ts';
import { Recording } from '../collect/recording.ts';
import { DATES, openSource } from '../values/open-source.ts';
import { readZonedValueOptions, type ValueOptions } from '../values/value-options.ts';
import { mergeByKey } from './bucket-order.ts';
import { roundingOf } from './grids.ts';
import { HistogramBuckets, type HistogramPartial, histogramHead } from './histogram-buckets.ts';

interface Scale {
  readonly unit: CalendarUnit;
  readonly letter: string;
  /** No unit lasts longer. */
  readonly longest: number;
  /** How many units a bucket may span. */
  readonly multiples: readonly number[];
}

const SCALES: readonly Scale[] = [
  { unit: 'second', letter: 's', longest: SECOND, multiples: [1, 5, 10, 30] },
  { unit: 'minute', letter: 'm', longest: MINUTE, multiples: [1, 5, 10, 30] },
  { unit: 'hour', letter: 'h', longest: HOUR, multiples: [1, 3, 12] },
  { unit: 'day', letter: 'd', longest: DAY + HOUR, multiples: [1, 7] },
  { unit: 'month', letter: 'M', longest: 31 * DAY + HOUR, multiples: [1, 3] },
  { unit: 'year', letter: 'y', longest: 366 * DAY + HOUR, multiples: [1, 5, 10, 20, 50, 100] },
];

interface Options extends ValueOptions {
  readonly target: number;
  /** The index of the finest scale that may be used. */
  readonly finest: number;
}

const MAX_TARGET = 2184;

/**
 * Takes the finest unit, and the least multiple of it, that covers the dates in no more than the target of buckets.
 * A shard cannot know the others' dates, so it only rules out the units that its own span makes too fine.
 */
export const autoDateHistogram: AggregationType<
  Options,
  { readonly scale: number; readonly buckets: HistogramPartial }
> = {
  parse(reader) {
    const target = readAtLeast(reader, 'buckets', 1) ?? 10;
    if (target > MAX_TARGET) throw reader.error(`[buckets] must be at most ${MAX_TARGET}`);
    const units = SCALES.map(({ unit }) => unit);
    return {
      ...readZonedValueOptions(reader),
      target,
      finest: units.indexOf(reader.choice('minimum_interval', units) ?? 'second'),
    };
  },

  open({ type, options, children }, scope) {
    const source = openSource(options, DATES, type, scope);
    const recording = new Recording(scope);
    const buckets = new HistogramBuckets(children, scope);
    const roundings = SCALES.map((scale) => roundingFor(scale, options));
    let [mins, maxes] = [NO_DOUBLES, NO_DOUBLES];
    return {
      layout: { shapes: [source.shape] },
      collect(rows) {
        const { size, buckets: owners, values } = source.read(rows);
        mins = scope.memory.grow(mins, rows.bucketCount, Infinity);
        maxes = scope.memory.grow(maxes, rows.bucketCount, -Infinity);
        for (let at = 0; at < size; at++) {
          if (values[at] < mins[owners[at]]) mins[owners[at]] = values[at];
          if (values[at] > maxes[owners[at]]) maxes[owners[at]] = values[at];
        }
        recording.add(rows);
      },
      partials(owners) {
        const scales = mins.map((min, owner) => finestPossible(maxes[owner] - min, options));
        const keyOf = (value: number, owner: number): number => roundings[scales[owner]].round(value);
        recording.replay((rows) => buckets.collect(source.read(rows), keyOf));
        return buckets
          .partials(owners)
          .map((partial, at) => ({ scale: scales[owners[at]] ?? options.finest, buckets: partial }));
      },
    };
  },

  reduce({ type, options, children }, partials, { shapes: [shape] }, reduction) {
    const found = partials.flatMap(({ buckets }) => buckets).sort((a, b) => a.key - b.key);
    let level = partials.reduce((coarsest, { scale }) => Math.max(coarsest, scale), options.finest);
    const keysAt = (scale: Scale): number[] | undefined =>
      found.length === 0 ? [] : keysBetween(found[0].key, found[found.length - 1].key, scale, options);
    let keys = keysAt(SCALES[level]);
    while (!keys) keys = keysAt(SCALES[++level]);

    const { letter, multiples } = SCALES[level];
    const { length } = keys;
    const multiple = multiples.find((each) => length <= each * options.target) ?? multiples[multiples.length - 1];
    const { round } = roundingFor(SCALES[level], options);
    const units = new Map(
      mergeByKey(found.map((part) => ({ ...part, key: round(part.key) }))).map(({ key, parts }) => [key, parts]),
    );
    const buckets = Array.from({ length: Math.ceil(length / multiple) }, (_, index) => {
      const spanned = keys.slice(index * multiple, (index + 1) * multiple);
      const parts = spanned.flatMap((key) => units.get(key) ?? []);
      return reduction.listedBucket(children, parts, histogramHead(spanned[0], true, shape));
    });
    return { kind: type, buckets, members: { interval: `${multiple}${letter}` } };
  },
};

function roundingFor({ unit }: Scale, options: Options): Rounding {
  return roundingOf({ isTime: true, interval: unit, offset: 0 }, options);
}

/** How many units of a scale the buckets can span in all. The coarsest has to do whatever the dates. */
function capacity(scale: Scale, { target }: Options): number {
  return scale === SCALES.at(-1) ? Infinity : target * scale.multiples[scale.multiples.length - 1];
}

function finestPossible(span: number, options: Options): number {
  return SCALES.findIndex(
    (scale, index) => index >= options.finest && span / scale.longest <= capacity(scale, options),
  );
}

/** Gives `undefined` if there are more than the scale can take. */
function keysBetween(first: number, last: number, scale: Scale, options: Options): number[] | undefined {
  const { round, next } = roundingFor(scale, options);
  const keys: number[] = [];
  for (let key = round(first); key <= last; key = next(key))
    if (keys.push(key) > capacity(scale, options)) return undefined;
  return keys;
}
