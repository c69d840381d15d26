import type { Aggregation, Aggregations, Aggregator, Layout } from '../aggregation.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { Buckets, NO_BUCKET } from '../collect/buckets.ts';
import type { Rows } from '../collect/rows.ts';
import type { Bucket, Outcome } from '../outcome.ts';
import type { BucketHead, BucketPartial, Reduction } from '../reduction.ts';

/** One partial for each of an aggregation's buckets. */
export type FixedPartial = readonly BucketPartial[];

/**
 * For an aggregation whose buckets the request lists: each owner has the same `width` of them, side by side.
 * `distribute` is given each batch, and calls `fill` for each bucket with the rows to try and a test of them by index.
 */
export function fixedBuckets<Known extends Layout>(
  { children }: { readonly children: Aggregations },
  scope: AggregationScope,
  { width, layout }: { readonly width: number; readonly layout: Known },
  distribute: (rows: Rows, fill: Fill) => void,
): Aggregator<FixedPartial, Known> {
  const buckets = new Buckets(children, scope);
  const fill: Fill = (index, rows, accepts) => {
    const targets = buckets.targets(rows.size);
    for (let at = 0; at < rows.size; at++) targets[at] = accepts(at) ? rows.buckets[at] * width + index : NO_BUCKET;
    buckets.route(rows, targets, rows.bucketCount * width);
  };
  return {
    layout,
    collect: (rows) => distribute(rows, fill),
    partials(owners) {
      scope.memory.spend(8 * owners.length * width);
      const groups = owners.map((owner) => Array.from({ length: width }, (_, index) => owner * width + index));
      return buckets.groupedPartials(groups, (partial) => partial);
    },
  };
}

export type Fill = (index: number, rows: Rows, accepts: (row: number) => boolean) => void;

export const ONE_BUCKET = { width: 1, layout: { shapes: [] } };

export function reduceOneBucket(
  { type, children }: Aggregation,
  partials: readonly FixedPartial[],
  _layout: Layout,
  reduction: Reduction,
): Outcome {
  return { kind: type, bucket: reduction.bucket(children, partials.flat()) };
}

export function reduceFixedBuckets(
  children: Aggregations,
  partials: readonly FixedPartial[],
  heads: readonly BucketHead[],
  reduction: Reduction,
): Bucket[] {
  return heads.map((head, index) =>
    reduction.listedBucket(
      children,
      partials.map((partial) => partial[index]),
      head,
    ),
  );
}
