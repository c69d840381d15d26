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

  add({ segment, size, docs, buckets, bucketCount, scores }: Rows): void {
    const { needsScores } = this.#scope.run;
    this.#scope.memory.spend(size * (needsScores ? 16 : 8));
    const kept = needsScores ? scores.slice(0, size) : NO_DOUBLES;
    this.#batches.push({
      segment,
      size,
      docs: docs.slice(0, size),
      buckets: buckets.slice(0, size),
      bucketCount,
      scores: kept,
    });
  }

  /** Gives each batch once, and forgets it. */
  *replay(): Generator<Rows> {
    const batches = this.#batches;
    this.#batches = [];
    for (const rows of batches) {
      this.#scope.searcher.guard.spend(rows.size);
      yield rows;
    }
  }
}
