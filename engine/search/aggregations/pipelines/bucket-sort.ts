import { validationFailed } from '../../../base/errors.ts';
import { parseSorts } from '../../parse/sort.ts';
import { readAtLeast } from '../../query/field-query.ts';
import type { PipelineType } from '../aggregation.ts';
import { compareMetrics } from '../buckets/bucket-order.ts';
import { compareKeys } from '../values/value-shape.ts';
import { type InputOptions, inputAt, readInput, requireBuckets } from './pipeline-input.ts';

interface Options extends InputOptions {
  /** 1 or -1 for each path. */
  readonly signs: readonly number[];
  readonly from: number;
  readonly size?: number;
}

export const bucketSort: PipelineType<Options> = {
  parse(reader, place) {
    requireBuckets('bucket_sort', place);
    const sorts = parseSorts(reader.value('sort')) ?? [];
    const paths = sorts.map((sort) => (sort.by === 'field' ? sort.field : `_${sort.by}`));
    const [from = 0, size] = [readAtLeast(reader, 'from', 0), readAtLeast(reader, 'size', 1)];
    if (sorts.length === 0 && from === 0 && size === undefined) {
      throw validationFailed(
        `[${place.name}] is configured to perform nothing. Please set either of [sort, size, from] to use bucket_sort`,
      );
    }
    return { ...readInput(reader, paths), signs: sorts.map(({ descending }) => (descending ? -1 : 1)), from, size };
  },

  revise({ options: { paths, signs, gapPolicy, from, size = Infinity } }, buckets) {
    const entries = buckets.map((bucket) => ({
      bucket,
      values: paths.map((path) => (path === '_key' ? 0 : (inputAt(bucket, path, gapPolicy) ?? Number.NaN))),
    }));
    return entries
      .filter(({ values }) => values.length === 0 || !values.every(Number.isNaN))
      .sort((a, b) =>
        signs.reduce((order, sign, at) => {
          if (order !== 0) return order;
          return paths[at] === '_key'
            ? sign * compareKeys(a.bucket.key, b.bucket.key)
            : compareMetrics(a.values[at], b.values[at], sign);
        }, 0),
      )
      .slice(from, from + size)
      .map(({ bucket }) => bucket);
  },
};
