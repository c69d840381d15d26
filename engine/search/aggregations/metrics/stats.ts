import { doubleText } from '../../../base/double-text.ts';
import { illegalArgument } from '../../../base/errors.ts';
import type { ObjectReader } from '../../../base/object-reader.ts';
import type { AggregationType } from '../aggregation.ts';
import type { Outcome } from '../outcome.ts';
import { readValueOptions, type ValueOptions } from '../values/value-options.ts';
import { type Printer, printerOf } from '../values/value-shape.ts';
import { printedMembers } from './metric-outcome.ts';
import { type Moments, MomentsAggregator, mergeMoments } from './moments.ts';

export const stats: AggregationType<ValueOptions, Moments> = {
  isMetric: true,
  parse: readValueOptions,
  open: (aggregation, scope) => new MomentsAggregator(aggregation, scope),
  reduce: ({ type }, partials, { shapes }) => statsOutcome(type, mergeMoments(partials), printerOf(shapes[0])),
};

export const extendedStats: AggregationType<ValueOptions & { readonly sigma: number }, Moments> = {
  isMetric: true,
  parse: (reader, { name }) => ({ ...readValueOptions(reader), sigma: readSigma(reader, name) }),
  open: (aggregation, scope) => new MomentsAggregator(aggregation, scope, { squares: true }),
  reduce: ({ type, options }, partials, { shapes }) =>
    extendedStatsOutcome(type, mergeMoments(partials), printerOf(shapes[0]), options.sigma),
};

export function readSigma(reader: ObjectReader, name: string): number {
  const sigma = reader.number('sigma') ?? 2;
  if (sigma >= 0) return sigma;
  throw illegalArgument(`[sigma] must be greater than or equal to 0. Found [${doubleText(sigma)}] in [${name}]`);
}

export function statsOutcome(kind: string, { count, min, max, sum }: Moments, print: Printer): Outcome {
  const numbers = { min, max, avg: sum / count, sum };
  const members = { count, ...printedMembers(numbers, count > 0 ? print : undefined) };
  return { kind, members, metrics: { count, ...numbers } };
}

export function extendedStatsOutcome(kind: string, moments: Moments, print: Printer, sigma: number): Outcome {
  const { count, sum, sumOfSquares } = moments;
  const spread = Math.max(0, sumOfSquares - (sum * sum) / count);
  const [population, sampling] = [spread / count, spread / (count - 1)];
  const numbers = {
    sum_of_squares: count > 0 ? sumOfSquares : Number.NaN,
    variance: population,
    variance_population: population,
    variance_sampling: sampling,
    std_deviation: Math.sqrt(population),
    std_deviation_population: Math.sqrt(population),
    std_deviation_sampling: Math.sqrt(sampling),
  };
  const bounds: Record<string, number> = {};
  for (const [suffix, variance] of Object.entries({ '': population, _population: population, _sampling: sampling })) {
    bounds[`upper${suffix}`] = sum / count + Math.sqrt(variance) * sigma;
    bounds[`lower${suffix}`] = sum / count - Math.sqrt(variance) * sigma;
  }
  const printedBounds = Object.entries(bounds).filter(([, bound]) => Number.isFinite(bound));
  const basic = statsOutcome(kind, moments, print);
  // One value has no sample variance, which Elasticsearch writes as "NaN" rather than null.
  const undefinedAsNaN = (own: Record<string, number>) =>
    Object.fromEntries(Object.entries(own).filter(([, value]) => count > 0 && Number.isNaN(value)));
  const members = {
    ...basic.members,
    ...printedMembers(numbers, print),
    ...undefinedAsNaN(numbers),
    std_deviation_bounds: { ...printedMembers(bounds, undefined), ...undefinedAsNaN(bounds) },
    std_deviation_bounds_as_string:
      print && count > 0 ? Object.fromEntries(printedBounds.map(([name, bound]) => [name, print(bound)])) : undefined,
  };
  const boundMetrics = Object.fromEntries(Object.entries(bounds).map(([name, bound]) => [`std_${name}`, bound]));
  return { kind, members, metrics: { ...basic.metrics, ...numbers, ...boundMetrics } };
}
