import type { AggregationType, PipelineOptions, PipelineType } from './aggregation.ts';
import { autoDateHistogram } from './buckets/auto-date-histogram.ts';
import { composite } from './buckets/composite.ts';
import { filter, filters } from './buckets/filters.ts';
import { geoDistance } from './buckets/geo-distance.ts';
import { global } from './buckets/global.ts';
import { dateHistogram, histogram } from './buckets/histogram.ts';
import { ipRange } from './buckets/ip-range.ts';
import { missing } from './buckets/missing.ts';
import { nested, reverseNested } from './buckets/nested.ts';
import { dateRange, range } from './buckets/ranges.ts';
import { terms } from './buckets/terms.ts';
import { cardinality } from './metrics/cardinality.ts';
import { percentiles } from './metrics/percentiles.ts';
import { avg, max, min, sum, valueCount } from './metrics/single-values.ts';
import { extendedStats, stats } from './metrics/stats.ts';
import { topHits } from './metrics/top-hits.ts';
import { weightedAvg } from './metrics/weighted-avg.ts';
import {
  avgBucket,
  extendedStatsBucket,
  maxBucket,
  minBucket,
  percentilesBucket,
  statsBucket,
  sumBucket,
} from './pipelines/bucket-metrics.ts';
import { bucketScript, bucketSelector } from './pipelines/bucket-scripts.ts';
import { bucketSort } from './pipelines/bucket-sort.ts';
import { cumulativeSum, derivative, serialDiff } from './pipelines/series.ts';

/** An entry is only ever given the options, partials and layouts that it made. */
export const AGGREGATION_TYPES: Readonly<Record<string, AggregationType<unknown, unknown>>> = {
  auto_date_histogram: autoDateHistogram,
  avg,
  cardinality,
  composite,
  date_histogram: dateHistogram,
  date_range: dateRange,
  extended_stats: extendedStats,
  filter,
  filters,
  geo_distance: geoDistance,
  global,
  histogram,
  ip_range: ipRange,
  max,
  min,
  missing,
  nested,
  percentiles,
  range,
  reverse_nested: reverseNested,
  stats,
  sum,
  terms,
  top_hits: topHits,
  value_count: valueCount,
  weighted_avg: weightedAvg,
};

export const PIPELINE_TYPES: Readonly<Record<string, PipelineType<PipelineOptions>>> = {
  avg_bucket: avgBucket,
  bucket_script: bucketScript,
  bucket_selector: bucketSelector,
  bucket_sort: bucketSort,
  cumulative_sum: cumulativeSum,
  derivative,
  extended_stats_bucket: extendedStatsBucket,
  max_bucket: maxBucket,
  min_bucket: minBucket,
  percentiles_bucket: percentilesBucket,
  serial_diff: serialDiff,
  stats_bucket: statsBucket,
  sum_bucket: sumBucket,
};
