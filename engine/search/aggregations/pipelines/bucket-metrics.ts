import type { ObjectReader } from '../../../base/object-reader.ts';
import type { PipelineType, Place } from '../aggregation.ts';
import { bucketsAt } from '../buckets-path.ts';
import { valueOutcome } from '../metrics/metric-outcome.ts';
import { momentsOf } from '../metrics/moments.ts';
import { percentilesOutcome, readPercents } from '../metrics/percentiles.ts';
import { extendedStatsOutcome, readSigma, statsOutcome } from '../metrics/stats.ts';
import type { Outcome } from '../outcome.ts';
import type { Printer } from '../values/value-shape.ts';
import { type InputOptions, inputAt, printerFor, readInput } from './pipeline-input.ts';

// Pipelines that sum up one value over the buckets of a sibling.

interface Series {
  readonly values: readonly number[];
  /** Of the bucket that each value is from. */
  readonly labels: readonly string[];
  readonly print: Printer;
}

function summary<Extra extends object>(
  summarize: (series: Series, options: Extra) => Outcome,
  readExtra: (reader: ObjectReader, place: Place) => Extra,
): PipelineType<InputOptions & Extra> {
  return {
    parse: (reader, place) => ({ ...readInput(reader), ...readExtra(reader, place) }),
    summarize(options, within) {
      const { buckets, rest } = bucketsAt(within, options.paths[0]);
      const entries = buckets
        .map((bucket) => ({ label: bucket.label, value: inputAt(bucket, rest, options.gapPolicy) ?? Number.NaN }))
        .filter(({ value }) => !Number.isNaN(value));
      const [values, labels] = [entries.map(({ value }) => value), entries.map(({ label }) => label)];
      return summarize({ values, labels, print: printerFor(options) }, options);
    },
  };
}

const plain = (summarize: (series: Series) => Outcome): PipelineType<InputOptions> => summary(summarize, () => ({}));

function extreme(side: 'min' | 'max'): PipelineType<InputOptions> {
  return plain(({ values, labels, print }) => {
    const value = momentsOf(values)[side];
    const outcome = valueOutcome('bucket_metric_value', value, print);
    return { ...outcome, members: { ...outcome.members, keys: labels.filter((_, at) => values[at] === value) } };
  });
}

export const minBucket = extreme('min');
export const maxBucket = extreme('max');
export const sumBucket = plain(({ values, print }) => valueOutcome('simple_value', momentsOf(values).sum, print));
export const avgBucket = plain(({ values, print }) =>
  valueOutcome('simple_value', momentsOf(values).sum / values.length, print),
);
export const statsBucket = plain(({ values, print }) => statsOutcome('stats_bucket', momentsOf(values), print));

export const extendedStatsBucket = summary<{ sigma: number }>(
  ({ values, print }, { sigma }) => extendedStatsOutcome('extended_stats_bucket', momentsOf(values), print, sigma),
  (reader, { name }) => ({ sigma: readSigma(reader, name) }),
);

/** Takes the nearest value, and does not interpolate. */
export const percentilesBucket = summary(({ values, print }, options) => {
  const sorted = values.toSorted((a, b) => a - b);
  const nearest = (percent: number): number => sorted[Math.round((percent / 100) * (sorted.length - 1))] ?? Number.NaN;
  return percentilesOutcome('percentiles_bucket', options, nearest, print);
}, readPercents);
