import type { AggregationScope } from '../aggregation-scope.ts';
import { NO_DOUBLES } from './memory-budget.ts';
import type { Rows } from './rows.ts';

/** Keeps rows for an aggregator that can only tell what to do with them once it has seen them all. */
export class Recording {
  readonly #scope: AggregationScope;
  #batches: Rows[] = [];

  constructor(scope: AggregationScope) {
    this.#scope = scope;
  }

  add({ segment, size, docs, isRun, buckets, soleBucket, bucketCount, scores }: Rows): void {
    const { needsScores } = this.#scope.run;
    this.#scope.memory.spend(size * (needsScores ? 16 : 8));
    const kept = needsScores ? scores.slice(0, size) : NO_DOUBLES;
    this.#batches.push({
      segment,
      size,
      docs: docs.slice(0, size),
      isRun,
      buckets: buckets.slice(0, size),
      soleBucket,
      bucketCount,
      scores: kept,
    });
  }

  /** Gives each batch once, for as long as the search has time, and forgets it. */
  replay(collect: (rows: Rows) => void): void {
    const { guard } = this.#scope.searcher;
    const batches = this.#batches;
    this.#batches = [];
    if (batches.length === 0) return;
    guard.whileTimeLasts(() => {
      for (const rows of batches) {
        guard.spend(rows.size);
        collect(rows);
      }
    });
  }
}
