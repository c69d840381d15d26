import type { Profiler } from '../profile.ts';
import type { Searcher } from '../searcher.ts';
import type { ShardSearch } from '../shard-search.ts';
import type { Aggregation, Aggregator, Layout } from './aggregation.ts';
import { AGGREGATION_TYPES } from './aggregation-types.ts';
import { MemoryBudget } from './collect/memory-budget.ts';
import { Reduction } from './reduction.ts';
import { maxBuckets, requestMemoryLimit } from './settings.ts';

/** What all the aggregators of one search on one shard share. */
export class ShardRun {
  readonly search: ShardSearch;
  readonly profiler: Profiler | undefined;
  readonly memory: MemoryBudget;
  readonly layouts: Layout[] = [];
  readonly maxBuckets: number;
  /** Set, while the aggregators are opened, by any that reads scores. */
  needsScores = false;

  constructor(search: ShardSearch, profiler?: Profiler) {
    const { clusterSettings, runtime } = search.searcher;
    this.search = search;
    this.profiler = profiler;
    this.memory = new MemoryBudget(requestMemoryLimit.get(clusterSettings), runtime.heldBytes);
    this.maxBuckets = maxBuckets.get(clusterSettings);
  }

  /** Over this shard alone. */
  reduction(): Reduction {
    return new Reduction(this.layouts, this.maxBuckets, this.memory);
  }
}

/** Where an aggregator works: on which shard, and on the documents of which nested object. */
export class AggregationScope {
  readonly run: ShardRun;
  readonly searcher: Searcher;
  readonly memory: MemoryBudget;
  /** Undefined for root documents. */
  readonly nestedPath: string | undefined;

  constructor(run: ShardRun, nestedPath?: string) {
    this.run = run;
    this.searcher = run.search.searcher;
    this.memory = run.memory;
    this.nestedPath = nestedPath;
  }

  at(nestedPath: string | undefined): AggregationScope {
    return new AggregationScope(this.run, nestedPath);
  }

  open(aggregation: Aggregation): Aggregator {
    const open = (): Aggregator => AGGREGATION_TYPES[aggregation.type].open(aggregation, this);
    const aggregator = this.run.profiler?.aggregator(aggregation, open) ?? open();
    this.run.layouts[aggregation.id] = aggregator.layout;
    return aggregator;
  }
}
