import { validationFailed } from '../../../base/errors.ts';
import type { ObjectReader } from '../../../base/object-reader.ts';
import { decimalFormat } from '../../../mapping/fields/decimal.ts';
import type { Declared, PipelineOptions, Place } from '../aggregation.ts';
import { valueAt } from '../buckets-path.ts';
import { valueOutcome } from '../metrics/metric-outcome.ts';
import type { Bucket, Outcome } from '../outcome.ts';
import type { Printer } from '../values/value-shape.ts';

export interface InputOptions extends PipelineOptions {
  /** What an empty bucket, or one without a value, stands for. */
  readonly gapPolicy: 'skip' | 'insert_zeros' | 'keep_values';
  readonly format?: string;
}

const HISTOGRAMS = ['histogram', 'date_histogram', 'auto_date_histogram'];
const SINGLE_BUCKETS = ['filter', 'global', 'missing', 'nested', 'reverse_nested'];

/** `paths` is for a pipeline that does not have the usual one `buckets_path`. */
export function readInput(reader: ObjectReader, paths?: readonly string[]): InputOptions {
  const format = reader.string('format');
  if (format !== undefined) decimalFormat(format);
  const own = paths ?? reader.strings('buckets_path') ?? reader.missing('buckets_path');
  if (!paths && own.length !== 1) throw reader.error('[buckets_path] must contain a single entry');
  return {
    paths: own,
    format,
    gapPolicy: reader.choice('gap_policy', ['skip', 'insert_zeros', 'keep_values']) ?? 'skip',
  };
}

export function requireBuckets(type: string, { name, ancestors: [parent] }: Place): void {
  if (parent !== undefined && !SINGLE_BUCKETS.includes(parent)) return;
  throw validationFailed(
    `${type} aggregation [${name}] must be declared inside of another aggregation that has several buckets`,
  );
}

export function requireHistogram(type: string, { name, ancestors: [parent] }: Place): void {
  if (HISTOGRAMS.includes(parent)) return;
  throw validationFailed(
    `${type} aggregation [${name}] must have a histogram, date_histogram or auto_date_histogram as parent`,
  );
}

/** NaN for a gap that is to be skipped, and `undefined` where an earlier pipeline gave the bucket nothing. */
export function inputAt(bucket: Bucket, path: string, gapPolicy: InputOptions['gapPolicy']): number | undefined {
  const value = valueAt(bucket, path);
  if (value === undefined || (Number.isFinite(value) && (bucket.docCount > 0 || path === '_count'))) return value;
  if (gapPolicy === 'insert_zeros') return 0;
  return gapPolicy === 'keep_values' && Number.isFinite(value) ? value : Number.NaN;
}

export function printerFor({ format }: InputOptions): Printer {
  const decimals = format === undefined ? undefined : decimalFormat(format);
  return decimals && ((value) => decimals.format(Number(value)));
}

/** Gives each bucket the value that `compute` has for it, if any. */
export function addValues(
  { name, meta, options }: Declared<InputOptions>,
  buckets: readonly Bucket[],
  compute: (bucket: Bucket, index: number) => number | Outcome | undefined,
): readonly Bucket[] {
  const print = printerFor(options);
  for (const [index, bucket] of buckets.entries()) {
    const value = compute(bucket, index);
    if (value === undefined) continue;
    bucket.children.set(name, {
      ...(typeof value === 'number' ? valueOutcome('simple_value', value, print) : value),
      meta,
    });
  }
  return buckets;
}
