import type { Aggregations, Aggregator } from '../aggregation.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import type { BucketPartial } from '../reduction.ts';
import { NO_DOUBLES, NO_INTEGERS, OBJECT_BYTES } from './memory-budget.ts';
import { Recording } from './recording.ts';
import { RowBuffer, type Rows, regrouped } from './rows.ts';

/** In place of a bucket, for a row that falls in none. */
export const NO_BUCKET = -1;

/** What describing one bucket costs, in the guard's units. */
const PARTIAL_COST = 32;

/** The numbered buckets of one aggregator: their counts, and the sub-aggregators that their rows go on to. */
export class Buckets {
  readonly children: readonly Aggregator[];
  readonly #scope: AggregationScope;
  readonly #buffer: RowBuffer;
  #counts = NO_DOUBLES;
  #targets = NO_INTEGERS;
  #eager: readonly Aggregator[];
  #deferred: readonly Aggregator[] = [];
  #recording: Recording | undefined;

  constructor({ collecting }: Aggregations, scope: AggregationScope) {
    this.children = collecting.map((child) => scope.open(child));
    this.#eager = this.children;
    this.#scope = scope;
    this.#buffer = new RowBuffer(scope.memory);
  }

  /** These children get no rows until `partials` tells which buckets are wanted, and then only theirs. */
  defer(children: readonly Aggregator[]): void {
    this.#deferred = children;
    this.#eager = this.children.filter((child) => !children.includes(child));
    this.#recording = children.length > 0 ? new Recording(this.#scope) : undefined;
  }

  /** Room to write each row's bucket in, for `route`. */
  targets(size: number): Int32Array {
    this.#targets = this.#scope.memory.grow(this.#targets, size);
    return this.#targets;
  }

  /** Puts each row in its target. Of the rows that one document's values gave, one for each bucket is kept. */
  route(rows: Rows & { readonly repeats?: boolean }, targets: Int32Array, bucketCount: number): void {
    const { size, docs } = rows;
    if (rows.repeats) {
      for (let at = size - 1; at > 0; at--) {
        if (targets[at] === targets[at - 1] && docs[at] === docs[at - 1]) targets[at] = NO_BUCKET;
      }
    }
    this.#counts = this.#scope.memory.grow(this.#counts, bucketCount);
    const kept = countTargets(targets, size, this.#counts);
    this.#scope.searcher.guard.spend(size);
    if (kept === 0 || this.children.length === 0) return;
    this.#pass(kept === size ? regrouped(rows, targets, bucketCount) : this.#select(rows, targets, bucketCount));
  }

  /** Puts rows of different documents in one bucket. */
  routeAll(rows: Rows, bucket: number, bucketCount: number): void {
    this.addCount(bucket, rows.size);
    this.#scope.searcher.guard.spend(rows.size);
    if (this.children.length === 0) return;
    this.#pass(regrouped(rows, this.targets(rows.size).fill(bucket, 0, rows.size), bucketCount, bucket));
  }

  /** For documents that are counted without being seen, which only a bucket without children can take. */
  addCount(bucket: number, count: number): void {
    if (bucket >= this.#counts.length) this.#counts = this.#scope.memory.grow(this.#counts, 2 * bucket + 1);
    this.#counts[bucket] += count;
  }

  docCount(bucket: number): number {
    return bucket < this.#counts.length ? this.#counts[bucket] : 0;
  }

  partials(buckets: readonly number[]): BucketPartial[] {
    this.#scope.memory.spend(buckets.length * OBJECT_BYTES * (1 + this.children.length));
    if (this.#recording) this.#replay(this.#recording, buckets);
    const children = this.children.map((child) => child.partials(buckets));
    return buckets.map((bucket, at) => ({ docCount: this.docCount(bucket), children: children.map((own) => own[at]) }));
  }

  /** The partials of several groups of buckets, each passed through `describe`, in the same groups. */
  groupedPartials<T>(
    groups: readonly (readonly number[])[],
    describe: (partial: BucketPartial, bucket: number) => T,
  ): T[][] {
    const partials = this.partials(groups.flat());
    let next = 0;
    return groups.map((group) =>
      group.map((bucket) => {
        this.#scope.searcher.guard.spend(PARTIAL_COST);
        return describe(partials[next++], bucket);
      }),
    );
  }

  #pass(rows: Rows): void {
    for (const child of this.#eager) child.collect(rows);
    this.#recording?.add(rows);
  }

  #replay(recording: Recording, buckets: readonly number[]): void {
    const wanted = new Uint8Array(this.#counts.length);
    for (const bucket of buckets) wanted[bucket] = 1;
    recording.replay((rows) => {
      const targets = this.targets(rows.size);
      for (let at = 0; at < rows.size; at++) targets[at] = wanted[rows.buckets[at]] ? rows.buckets[at] : NO_BUCKET;
      const selected = this.#select(rows, targets, rows.bucketCount);
      if (selected.size > 0) for (const child of this.#deferred) child.collect(selected);
    });
  }

  #select({ segment, size, docs, scores }: Rows, targets: Int32Array, bucketCount: number): Rows {
    const { needsScores } = this.#scope.run;
    for (let at = 0; at < size; at++) {
      if (targets[at] !== NO_BUCKET) this.#buffer.push(docs[at], targets[at], needsScores ? scores[at] : 0);
    }
    return this.#buffer.take(segment, bucketCount);
  }
}

function countTargets(targets: Int32Array, size: number, counts: Float64Array): number {
  let kept = 0;
  for (let at = 0; at < size; at++) {
    const bucket = targets[at];
    if (bucket === NO_BUCKET) continue;
    counts[bucket]++;
    kept++;
  }
  return kept;
}
