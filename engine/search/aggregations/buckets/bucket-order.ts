import { illegalArgument } from '../../../base/errors.ts';
import { ObjectReader } from '../../../base/object-reader.ts';
import type { Aggregations } from '../aggregation.ts';
import { firstStep, valueAt } from '../buckets-path.ts';
import type { Key } from '../outcome.ts';
import type { BucketPartial, Reduction } from '../reduction.ts';
import { compareKeys } from '../values/value-shape.ts';

export interface Criterion {
  /** `_count`, `_key`, or the path of a metric. */
  readonly path: string;
  /** For a metric: the index of the sub-aggregation that its path starts with. */
  readonly child?: number;
  readonly descending: boolean;
}

/** It always has `_key` somewhere, so no two buckets tie. */
export type BucketOrder = readonly Criterion[];

export const BY_KEY: Criterion = { path: '_key', descending: false };
export const BY_COUNT: Criterion = { path: '_count', descending: true };

export function readOrder(reader: ObjectReader, children: Aggregations, fallback: Criterion): BucketOrder {
  const names = new Map(children.collecting.map(({ name }, index) => [name, index]));
  const criteria = reader.list('order')?.flatMap((json) => {
    const entry = new ObjectReader(json, 'order', 'x_content_parse_exception');
    return entry.keys().map((path): Criterion => {
      const descending = entry.choice(path, ['asc', 'desc']) === 'desc';
      if (path === '_count' || path === '_key') return { path, descending };
      const child = names.get(firstStep(path, names).name);
      if (child !== undefined) return { path, child, descending };
      throw illegalArgument(
        `Invalid aggregation order path [${path}]. It names no sub-aggregation that buckets can be ordered by.`,
      );
    });
  });
  return [...(criteria?.length ? criteria : [fallback]), BY_KEY];
}

/** How to compare some kind of bucket. */
export interface Ranker<T> {
  docCount(item: T): number;
  compareKeys(a: T, b: T): number;
  /** Gives each item's partials of one sub-aggregation. */
  childPartials(child: number): (item: T) => readonly unknown[];
}

export function comparator<T>(
  order: BucketOrder,
  ranker: Ranker<T>,
  children: Aggregations,
  reduction: Reduction,
): (a: T, b: T) => number {
  const steps = order.map(({ path, child, descending }): ((a: T, b: T) => number) => {
    const sign = descending ? -1 : 1;
    if (path === '_count') return (a, b) => sign * (ranker.docCount(a) - ranker.docCount(b));
    if (child === undefined) return (a, b) => sign * ranker.compareKeys(a, b);
    // A path that leads nowhere is refused even where there are too few buckets to compare.
    valueAt(reduction.probe(children.collecting[child], []), path);
    const partialsOf = ranker.childPartials(child);
    const known = new Map<T, number>();
    const measure = (item: T): number =>
      valueAt(reduction.probe(children.collecting[child], partialsOf(item)), path) ?? Number.NaN;
    return (a, b) => compareMetrics(known.getOrInsertComputed(a, measure), known.getOrInsertComputed(b, measure), sign);
  });
  return (a, b) => {
    for (const step of steps) {
      const result = step(a, b);
      if (result !== 0) return result;
    }
    return 0;
  };
}

/** A bucket without a value comes last in either direction. */
export function compareMetrics(a: number, b: number, sign: number): number {
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return sign * compareKeys(a, b);
}

export interface KeyedPartial<K = Key> extends BucketPartial {
  readonly key: K;
}

/** What the shards have for one key. */
export interface Merged<K extends Key = Key> {
  readonly key: K;
  readonly docCount: number;
  readonly parts: readonly BucketPartial[];
}

export function mergeByKey<K extends Key>(buckets: readonly KeyedPartial<K>[]): Merged<K>[] {
  const merged = new Map<K, { key: K; docCount: number; parts: BucketPartial[] }>();
  for (const bucket of buckets) {
    const { key, docCount } = bucket;
    const known = merged.get(key);
    if (known) {
      known.docCount += docCount;
      known.parts.push(bucket);
    } else {
      // -0 and 0 are one key, which is written as 0.
      merged.set(key, { key: (key === 0 ? 0 : key) as K, docCount, parts: [bucket] });
    }
  }
  return [...merged.values()];
}

export const MERGED_RANKER: Ranker<Merged> = {
  docCount: (item) => item.docCount,
  compareKeys: (a, b) => compareKeys(a.key, b.key),
  childPartials: (child) => (item) => item.parts.map((part) => part.children[child]),
};
