import { type CalendarUnit, DAY, UNIT_MILLISECONDS } from '../../../base/dates/calendar.ts';
import { parseDuration } from '../../../base/units.ts';
import { readAtLeast } from '../../query/field-query.ts';
import type { PipelineType } from '../aggregation.ts';
import { calendarUnitOf } from '../buckets/grids.ts';
import { printedMembers } from '../metrics/metric-outcome.ts';
import type { Bucket } from '../outcome.ts';
import { addValues, type InputOptions, inputAt, printerFor, readInput, requireHistogram } from './pipeline-input.ts';

// Pipelines over a histogram's buckets, in their order.

const MEAN_YEAR = 365.2425 * DAY;
const MEAN_LENGTHS: Record<CalendarUnit, number> = {
  ...UNIT_MILLISECONDS,
  month: MEAN_YEAR / 12,
  quarter: MEAN_YEAR / 4,
  year: MEAN_YEAR,
};

function seriesOf(buckets: readonly Bucket[], { paths, gapPolicy }: InputOptions): (number | undefined)[] {
  return buckets.map((bucket) => inputAt(bucket, paths[0], gapPolicy));
}

export const derivative: PipelineType<InputOptions & { readonly unit?: number }> = {
  parse(reader, place) {
    requireHistogram('derivative', place);
    const text = reader.string('unit');
    const calendarUnit = calendarUnitOf(text ?? '');
    const unit =
      text === undefined ? undefined : calendarUnit ? MEAN_LENGTHS[calendarUnit] : parseDuration(text, 'unit');
    return { ...readInput(reader), unit, needsEveryBucket: true };
  },

  revise(pipeline, buckets) {
    const { unit } = pipeline.options;
    const series = seriesOf(buckets, pipeline.options);
    const print = printerFor(pipeline.options);
    return addValues(pipeline, buckets, ({ key }, at) => {
      const [before, now] = [series[at - 1], series[at]];
      if (before === undefined || now === undefined) return undefined;
      const metrics: Record<string, number> = { value: now - before };
      if (unit) metrics.normalized_value = (now - before) / ((Number(key) - Number(buckets[at - 1].key)) / unit);
      return { kind: 'derivative', metrics, members: printedMembers(metrics, print) };
    });
  },
};

export const cumulativeSum: PipelineType<InputOptions> = {
  parse(reader, place) {
    requireHistogram('cumulative_sum', place);
    if (reader.has('gap_policy')) throw reader.error('unknown field [gap_policy]');
    return { ...readInput(reader), gapPolicy: 'insert_zeros' };
  },

  revise(pipeline, buckets) {
    const series = seriesOf(buckets, pipeline.options);
    let sum = 0;
    return addValues(pipeline, buckets, (_bucket, at) => {
      sum += series[at] ?? 0;
      return sum;
    });
  },
};

export const serialDiff: PipelineType<InputOptions & { readonly lag: number }> = {
  parse(reader, place) {
    requireHistogram('serial_diff', place);
    return { ...readInput(reader), lag: readAtLeast(reader, 'lag', 1) ?? 1 };
  },

  revise(pipeline, buckets) {
    const series = seriesOf(buckets, pipeline.options);
    return addValues(pipeline, buckets, (_bucket, at) => {
      const difference = Number(series[at]) - Number(series[at - pipeline.options.lag]);
      return Number.isNaN(difference) ? undefined : difference;
    });
  },
};
