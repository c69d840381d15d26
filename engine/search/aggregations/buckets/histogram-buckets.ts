import type { Rounding } from '../../../base/dates/rounding.ts';
import { doubleText } from '../../../base/double-text.ts';
import type { Aggregations } from '../aggregation.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { BucketTable } from '../collect/bucket-table.ts';
import { Buckets, NO_BUCKET } from '../collect/buckets.ts';
import { type MemoryBudget, NO_INTEGERS } from '../collect/memory-budget.ts';
import { MIXED, type Rows } from '../collect/rows.ts';
import { doubleJson } from '../outcome.ts';
import type { BucketHead, Reduction } from '../reduction.ts';
import { printerOf, type ValueShape } from '../values/value-shape.ts';
import type { Values } from '../values/value-source.ts';
import type { KeyedPartial, Merged } from './bucket-order.ts';
import { type NumberGrid, startOf, stepOf } from './grids.ts';

export type HistogramPartial = readonly KeyedPartial<number>[];

/** Steps of a grid below this find their bucket without hashing. */
const FIRST_STEPS = 1024;

/** Buckets whose keys are rounded values, or, given a grid of numbers, the steps along it that `stepOf` counts. */
export class HistogramBuckets {
  readonly #table: BucketTable;
  readonly #buckets: Buckets;
  readonly #memory: MemoryBudget;
  readonly #grid: NumberGrid | undefined;
  /** By owner: the bucket that it was last given. Values tend to come in order, so this spares most hashing. */
  #recent = NO_INTEGERS;

  constructor(children: Aggregations, scope: AggregationScope, grid?: NumberGrid) {
    this.#grid = grid;
    this.#table = new BucketTable(scope.memory, grid ? FIRST_STEPS : 0);
    this.#buckets = new Buckets(children, scope);
    this.#memory = scope.memory;
  }

  /** `keyOf` may give NaN to leave a value out. All values from a key to its `endOf`, if given, have that key. */
  collect(read: Values, keyOf: (value: number, owner: number) => number, endOf?: Rounding['next']): void {
    const { size, buckets: owners, values } = read;
    const targets = this.#targetsFor(read);
    for (let at = 0; at < size; ) {
      const owner = owners[at];
      const key = Number.isNaN(values[at]) ? Number.NaN : keyOf(values[at], owner);
      const target = Number.isNaN(key) ? NO_BUCKET : this.#bucketOf(owner, key);
      const end = endOf && target !== NO_BUCKET ? endOf(key) : Number.NaN;
      do targets[at++] = target;
      while (at < size && values[at] >= key && values[at] < end && owners[at] === owner);
    }
    this.#buckets.route(read, targets, this.#table.size);
  }

  /** Puts each value, which it overwrites, in its step of the grid. */
  collectSteps(read: Values, grid: NumberGrid): void {
    const { size, buckets: owners, values } = read;
    const targets = this.#buckets.targets(size);
    for (let at = 0; at < size; at++) values[at] = stepOf(values[at], grid);
    this.#table.bucketsOf(owners, values, size, targets);
    this.#buckets.route(read, targets, this.#table.size);
  }

  /** For rows that are known to have one value each, and all the same key. */
  collectAt(key: number, rows: Rows): void {
    const { size, buckets: owners, soleBucket } = rows;
    const targets = this.#targetsFor(rows);
    if (soleBucket !== MIXED) {
      this.#buckets.routeAll(rows, this.#bucketOf(soleBucket, key), this.#table.size);
      return;
    }
    for (let at = 0; at < size; at++) targets[at] = this.#bucketOf(owners[at], key);
    this.#buckets.route(rows, targets, this.#table.size);
  }

  /** At the top level, and with no sub-aggregations. */
  addCount(key: number, count: number): void {
    if (count > 0) this.#buckets.addCount(this.#table.bucketOf(0, key), count);
  }

  partials(owners: readonly number[]): HistogramPartial[] {
    const groups = this.#table.groupsOf(owners);
    return this.#buckets.groupedPartials(groups, ({ docCount, children }, bucket) => ({
      key: this.#grid ? startOf(this.#table.keys[bucket], this.#grid) : this.#table.keys[bucket],
      docCount,
      children,
    }));
  }

  #targetsFor({ size, bucketCount }: Rows): Int32Array {
    this.#recent = this.#memory.grow(this.#recent, bucketCount, NO_BUCKET);
    return this.#buckets.targets(size);
  }

  #bucketOf(owner: number, key: number): number {
    const recent = this.#recent[owner];
    if (recent !== NO_BUCKET && this.#table.keys[recent] === key) return recent;
    this.#recent[owner] = this.#table.bucketOf(owner, key);
    return this.#recent[owner];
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
