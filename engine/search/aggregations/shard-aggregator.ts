import { visitMatches } from '../collect/matches.ts';
import { ALL, bool, type Plan } from '../plan.ts';
import type { Profiler } from '../profile.ts';
import { ShardSearch } from '../shard-search.ts';
import type { Aggregations, Aggregator } from './aggregation.ts';
import { AggregationScope, ShardRun } from './aggregation-scope.ts';
import { AGGREGATION_TYPES } from './aggregation-types.ts';
import { rootRows, rowsBetween } from './collect/rows.ts';
import type { BucketPartial, ShardAggregations } from './reduction.ts';
import { requestMemoryLimit } from './settings.ts';

/** The milliseconds past a timeout that a shard may take to sum up what it has collected. */
const FINISHING_GRACE = 25;

/** Whether a shard that has no match still adds to the aggregations, so that it cannot be skipped. */
export function needsEveryShard({ collecting }: Aggregations): boolean {
  return collecting.some(({ type, options, children }) => {
    const { isGlobal, needsEveryShard: needs } = AGGREGATION_TYPES[type];
    return isGlobal || needs?.(options) || needsEveryShard(children);
  });
}

/** The aggregations of one search on one shard. They take their own pass over the matches. */
export class ShardAggregator {
  readonly #run: ShardRun;
  readonly #aggregators: readonly Aggregator[];
  readonly #global: readonly Aggregator[];

  /** Opening may be long, as where terms are numbered. If time runs out, the shard answers as one without documents. */
  static open(aggregations: Aggregations, search: ShardSearch, profiler?: Profiler): ShardAggregator {
    const { guard, shard, runtime } = search.searcher;
    let opened: ShardAggregator | undefined;
    guard.whileTimeLasts(() => {
      opened = new ShardAggregator(aggregations, search, profiler);
    });
    return (
      opened ??
      new ShardAggregator(aggregations, new ShardSearch({ ...shard, segments: [] }, search.shardRequest, runtime))
    );
  }

  private constructor({ collecting }: Aggregations, search: ShardSearch, profiler?: Profiler) {
    this.#run = new ShardRun(search, profiler);
    const scope = new AggregationScope(this.#run);
    this.#aggregators = collecting.map((aggregation) => scope.open(aggregation));
    this.#global = this.#aggregators.filter((_, index) => AGGREGATION_TYPES[collecting[index].type].isGlobal);
  }

  get needsScores(): boolean {
    return this.#run.needsScores;
  }

  /** Takes the plan's matches before the shard's document `end`. With `scoring`, it is scored even if none needs that. */
  collect(plan: Plan, end = Number.POSITIVE_INFINITY, scoring = false): void {
    this.#run.needsScores ||= scoring;
    const narrowed = this.#aggregators.filter((aggregator) => !this.#global.includes(aggregator));
    this.#pass(plan, end, narrowed);
    if (this.#global.length === 0) return;
    this.#pass(bool({ must: [ALL], filter: this.#run.search.scope }), Number.POSITIVE_INFINITY, this.#global);
  }

  /** What has been collected, be it all or only what there was time for. */
  finish(): ShardAggregations {
    const { search, layouts, maxBuckets, memory } = this.#run;
    const before = memory.spent;
    let root: BucketPartial | undefined;
    search.searcher.guard.whileTimeLasts(() => {
      root = { docCount: 0, children: this.#aggregators.map((aggregator) => aggregator.partials([0])[0]) };
    }, FINISHING_GRACE);
    const bytes = memory.spent - before;
    const { runtime, clusterSettings } = search.searcher;
    runtime.heldBytes = (runtime.heldBytes ?? 0) + bytes;
    return { root, layouts, maxBuckets, bytes, memoryLimit: requestMemoryLimit.get(clusterSettings) };
  }

  #pass(plan: Plan, end: number, aggregators: readonly Aggregator[]): void {
    const { search, needsScores } = this.#run;
    const { segments, guard } = search.searcher;
    const weight = search.searcher.weigh(plan, needsScores);
    for (const segment of segments) {
      guard.check();
      const to = Math.min(segment.docCount, end - segment.base);
      const isWhole = !needsScores && !segment.accepted && to === segment.docCount && weight.count(segment) === to;
      if (isWhole) {
        for (const aggregator of aggregators) {
          for (const range of aggregator.takeWhole?.(segment) ?? [[0, to]]) {
            for (const rows of rowsBetween(segment, range[0], range[1], guard)) aggregator.collect(rows);
          }
        }
        continue;
      }
      const scorer = to > 0 && aggregators.length > 0 ? weight.scorer(segment) : undefined;
      if (!scorer) continue;
      visitMatches(scorer, segment, to, guard, ({ docs, scores, size }) => {
        const rows = rootRows(segment, docs, scores, size);
        for (const aggregator of aggregators) aggregator.collect(rows);
        return true;
      });
    }
  }
}
