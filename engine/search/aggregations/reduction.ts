import { illegalArgument, SherdError } from '../../base/errors.ts';
import { SharedSteps } from '../../script/search-scripts.ts';
import type { Aggregation, Aggregations, Layout } from './aggregation.ts';
import { AGGREGATION_TYPES, PIPELINE_TYPES } from './aggregation-types.ts';
import { MemoryBudget, OBJECT_BYTES } from './collect/memory-budget.ts';
import { type Bucket, type Outcome, outcomesText } from './outcome.ts';
import { type MemoryLimit, maxBuckets } from './settings.ts';
import { holdsBytes } from './values/value-shape.ts';

/** About what a bucket or an outcome takes, with its text in the reply, but for the numbers that it holds. */
const OUTCOME_BYTES = 3 * OBJECT_BYTES;

/** One bucket on one shard. `children` has a partial for each collecting sub-aggregation. */
export interface BucketPartial {
  readonly docCount: number;
  readonly children: readonly unknown[];
}

export interface ShardAggregations {
  /** Absent where the shard ran out of time with nothing to show. */
  readonly root: BucketPartial | undefined;
  /** By aggregation id. */
  readonly layouts: readonly (Layout | undefined)[];
  readonly maxBuckets: number;
  /** About how much memory `root` takes. */
  readonly bytes: number;
  readonly memoryLimit: MemoryLimit;
}

/** Gives the text that `aggregationsJson` takes. There is at least one shard. */
export function reduceAggregations(aggregations: Aggregations, shards: readonly ShardAggregations[]): string {
  const layouts = shards[0].layouts.map((_, id) => shards.map((shard) => shard.layouts[id]).reduce(widerLayout));
  const memory = new MemoryBudget(
    shards[0].memoryLimit,
    shards.reduce((sum, { bytes }) => sum + bytes, 0),
  );
  const reduction = new Reduction(layouts, shards[0].maxBuckets, memory);
  const roots = shards.flatMap((shard) => shard.root ?? []);
  return outcomesText(reduction.bucket(aggregations, roots).children);
}

export function docCountOf(partials: readonly BucketPartial[]): number {
  return partials.reduce((sum, { docCount }) => sum + docCount, 0);
}

/** Merges partial results, and keeps count of the buckets that it makes. */
export class Reduction {
  readonly scriptSteps: SharedSteps;
  readonly #layouts: ShardAggregations['layouts'];
  readonly #limit: number;
  readonly #memory: MemoryBudget;
  #buckets = 0;

  constructor(
    layouts: ShardAggregations['layouts'],
    limit: number,
    memory: MemoryBudget,
    scriptSteps = new SharedSteps(),
  ) {
    this.#memory = memory;
    this.scriptSteps = scriptSteps;
    this.#layouts = layouts;
    this.#limit = limit;
  }

  /** Throws unless this many more buckets are allowed. */
  requireRoom(count: number): void {
    if (this.#buckets + count <= this.#limit) return;
    throw new SherdError(
      'too_many_buckets_exception',
      `Trying to create too many buckets. Must be less than or equal to: [${this.#limit}] but this number of buckets was ` +
        `exceeded. This limit can be set by changing the [${maxBuckets.key}] cluster level setting.`,
      { details: { max_buckets: this.#limit } },
    );
  }

  /** A bucket of an aggregation that has several. */
  listedBucket(children: Aggregations, partials: readonly BucketPartial[], head: BucketHead): Bucket {
    this.requireRoom(1);
    this.#buckets++;
    return this.bucket(children, partials, head);
  }

  bucket(children: Aggregations, partials: readonly BucketPartial[], head: BucketHead = NO_HEAD): Bucket {
    const { key, label, members } = head;
    this.#memory.spend(OUTCOME_BYTES * (1 + children.pipelines.length));
    const bucket = { key, label, members, docCount: docCountOf(partials), children: new Map<string, Outcome>() };
    for (const [index, child] of children.collecting.entries()) {
      const own = partials.map((partial) => partial.children[index]);
      bucket.children.set(child.name, this.#outcome(child, own));
    }
    for (const { name, type, options, meta } of children.pipelines) {
      const outcome = PIPELINE_TYPES[type].summarize?.(options, bucket);
      if (outcome) bucket.children.set(name, { ...outcome, meta });
    }
    return bucket;
  }

  /** A bucket with one child only, to be ordered by. It is no part of the reply, so it does not count. */
  probe(child: Aggregation, partials: readonly unknown[]): Bucket {
    const outcome = new Reduction(this.#layouts, this.#limit, this.#memory.branch(), this.scriptSteps).#outcome(
      child,
      partials,
    );
    return { key: '', label: '', docCount: 0, children: new Map([[child.name, outcome]]) };
  }

  #outcome(aggregation: Aggregation, partials: readonly unknown[]): Outcome {
    const { id, type, meta, children } = aggregation;
    const outcome = AGGREGATION_TYPES[type].reduce(aggregation, partials, this.#layouts[id] ?? { shapes: [] }, this);
    this.#memory.spend(OUTCOME_BYTES + OBJECT_BYTES * Object.keys(outcome.metrics ?? {}).length);
    if (!meta && children.pipelines.length === 0) return outcome;
    let { buckets } = outcome;
    for (const pipeline of children.pipelines) {
      if (buckets) buckets = PIPELINE_TYPES[pipeline.type].revise?.(pipeline, buckets, this) ?? buckets;
    }
    return { ...outcome, buckets, meta };
  }
}

export type BucketHead = Pick<Bucket, 'key' | 'label' | 'members'>;

const NO_HEAD: BucketHead = { key: '', label: '' };

/** Indices may disagree about a field: one that has it wins over one that does not, and doubles win over longs. */
function widerLayout(a: Layout | undefined, b: Layout | undefined): Layout | undefined {
  if (!a || !b) return a ?? b;
  const shapes = a.shapes.map((shape, index) => {
    const other = b.shapes[index];
    if (!shape.mapped || !other.mapped) return shape.mapped ? shape : other;
    if (holdsBytes(shape) === holdsBytes(other)) return other.family === 'double' ? other : shape;
    throw illegalArgument(
      `Cannot aggregate a field that is of type [${shape.family}] in one index and [${other.family}] in another`,
    );
  });
  return { ...(shapes[0] === a.shapes[0] ? a : b), shapes };
}
