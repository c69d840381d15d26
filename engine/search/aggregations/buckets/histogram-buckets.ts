import type { Rounding } from '../../../base/dates/rounding.ts';
import { doubleText } from '../../../base/double-text.ts';
import type { Guard } from '../../guard.ts';
import type { Aggregations } from '../aggregation.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { BucketTable } from '../collect/bucket-table.ts';
import { Buckets, NO_BUCKET } from '../collect/buckets.ts';
import { doubleJson } from '../outcome.ts';
import type { BucketHead, Reduction } from '../reduction.ts';
import { printerOf, type ValueShape } from '../values/value-shape.ts';
import type { Values } from '../values/value-source.ts';
import type { KeyedPartial, Merged } from './bucket-order.ts';

export type HistogramPartial = readonly KeyedPartial<number>[];

/** Buckets whose keys are rounded values. */
export class HistogramBuckets {
  readonly #table: BucketTable;
  readonly #buckets: Buckets;
  readonly #guard: Guard;

  constructor(children: Aggregations, scope: AggregationScope) {
    this.#table = new BucketTable(scope.memory);
    this.#buckets = new Buckets(children, scope);
    this.#guard = scope.searcher.guard;
  }

  /** `keyOf` may give NaN to leave a value out. All values from a key to its `endOf`, if given, have that key. */
  collect(read: Values, keyOf: (value: number, owner: number) => number, endOf?: Rounding['next']): void {
    const { size, buckets, values } = read;
    const targets = this.#buckets.targets(size);
    let [lastOwner, lastKey, target] = [0, Number.NaN, NO_BUCKET];
    for (let at = 0; at < size; ) {
      const owner = buckets[at];
      const key = Number.isNaN(values[at]) ? Number.NaN : keyOf(values[at], owner);
      if (key !== lastKey || owner !== lastOwner) {
        lastOwner = owner;
        lastKey = key;
        target = Number.isNaN(key) ? NO_BUCKET : this.#table.bucketOf(owner, key);
      }
      const end = endOf && target !== NO_BUCKET ? endOf(key) : Number.NaN;
      do targets[at++] = target;
      while (at < size && values[at] >= key && values[at] < end && buckets[at] === owner);
    }
    this.#buckets.route(read, targets, this.#table.size);
  }

  /** At the top level, and with no sub-aggregations. */
  addCount(key: number, count: number): void {
    this.#buckets.addCount(this.#table.bucketOf(0, key), count);
  }

  /** Likewise, for one value of each of `count` documents. */
  countTimes(times: Float64Array, count: number, { round, next }: Rounding): void {
    for (let start = 0, at = 0; start < count; start = at) {
      const key = round(times[at++]);
      for (const end = next(key); at < count && times[at] >= key && times[at] < end; ) at++;
      this.addCount(key, at - start);
    }
    this.#guard.spend(count);
  }

  partials(owners: readonly number[]): HistogramPartial[] {
    const groups = this.#table.groupsOf(owners);
    return this.#buckets.groupedPartials(groups, ({ docCount, children }, bucket) => ({
      key: this.#table.keys[bucket],
      docCount,
      children,
    }));
  }
}

/** Adds an empty bucket at each key that is missing between `min` and `max`. The buckets ascend. */
export function withEmptyBuckets(
  buckets: readonly Merged<number>[],
  { min = Infinity, max = -Infinity }: { readonly min?: number; readonly max?: number },
  { next }: Rounding,
  reduction: Reduction,
): Merged<number>[] {
  const filled: Merged<number>[] = [];
  let key = min;
  const fillWhile = (isMissing: () => boolean): void => {
    for (; isMissing(); key = next(key)) {
      reduction.requireRoom(filled.push({ key, docCount: 0, parts: [] }));
    }
  };
  for (const bucket of buckets) {
    fillWhile(() => key < bucket.key);
    filled.push(bucket);
    key = next(bucket.key);
  }
  fillWhile(() => key <= max);
  return filled;
}

export function histogramHead(key: number, isTime: boolean, shape: ValueShape): BucketHead {
  const text = printerOf(shape)?.(key);
  const label = text ?? (isTime ? String(key) : doubleText(key));
  return { key, label, members: { key_as_string: text, key: isTime ? key : doubleJson(key) } };
}
