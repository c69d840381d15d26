import type { AggregationType } from '../aggregation.ts';
import { ANY_VALUES } from '../values/open-source.ts';
import { readValueOptions, type ValueOptions } from '../values/value-options.ts';
import { printerOf } from '../values/value-shape.ts';
import { countOutcome, valueOutcome } from './metric-outcome.ts';
import { type Moments, MomentsAggregator, mergeMoments, type Wanted } from './moments.ts';

function fromMoments(pick: (moments: Moments) => number, wanted?: Wanted): AggregationType<ValueOptions, Moments> {
  return {
    isMetric: true,
    parse: readValueOptions,
    open: (aggregation, scope) => new MomentsAggregator(aggregation, scope, wanted),
    reduce: ({ type }, partials, { shapes }) => valueOutcome(type, pick(mergeMoments(partials)), printerOf(shapes[0])),
  };
}

export const min = fromMoments((moments) => moments.min, { sums: false });
export const max = fromMoments((moments) => moments.max, { sums: false });
export const sum = fromMoments((moments) => moments.sum);
export const avg = fromMoments((moments) => moments.sum / moments.count);

export const valueCount: AggregationType<ValueOptions, Moments> = {
  isMetric: true,
  parse: readValueOptions,
  open: (aggregation, scope) =>
    new MomentsAggregator(aggregation, scope, { demand: { families: ANY_VALUES.families }, sums: false }),
  reduce: ({ type }, partials) => countOutcome(type, mergeMoments(partials).count),
};
