import type { Aggregation, Aggregations } from './aggregation.ts';
import type { TermsOptions } from './buckets/terms-aggregator.ts';
import type { ValueOptions } from './values/value-options.ts';

const MAX_AGGREGATIONS = 8;
const MAX_TERMS = 200;
const METRICS = new Set(['avg', 'max', 'min', 'stats', 'sum', 'value_count']);

/**
 * Whether these are facets: a few top terms or simple metrics of fields, side by side. All their work is collecting, which
 * can be stopped, since they leave few buckets to merge and write.
 */
export function arePlainAggregations({ collecting, pipelines }: Aggregations): boolean {
  return pipelines.length === 0 && collecting.length <= MAX_AGGREGATIONS && collecting.every(isPlain);
}

function isPlain({ type, options, children }: Aggregation): boolean {
  if (children.collecting.length + children.pipelines.length > 0) return false;
  if (type !== 'terms' && !METRICS.has(type)) return false;
  const { script, format, timeZone } = options as ValueOptions;
  if ((script ?? format ?? timeZone) !== undefined) return false;
  if (type !== 'terms') return true;
  const { shardSize, minDocCount, include, exclude } = options as TermsOptions;
  return shardSize <= MAX_TERMS && minDocCount > 0 && (include ?? exclude) === undefined;
}
