import type { JsonObject } from '../base/json.ts';
import type { Collector } from './collect/collector.ts';
import type { Explanation } from './explanation.ts';
import type { Plan } from './plan.ts';
import { describePlan } from './query/describe-plan.ts';
import type { Batch } from './scorers/batch.ts';
import { Scorer } from './scorers/scorer.ts';
import type { SearchSegment } from './search-segment.ts';
import type { Searcher } from './searcher.ts';
import { Weight } from './weights/weight.ts';

/** Elasticsearch's names for the steps. Scorers here work on batches, so a count is one of batches, not of documents. */
const STEPS = [
  'create_weight',
  'build_scorer',
  'count_weight',
  'next_doc',
  'advance',
  'match',
  'compute_max_score',
] as const;
type Step = (typeof STEPS)[number];

/** The class of Lucene's that does the same job, which is what tools that read profiles expect. */
const TYPE_NAMES: Record<Plan['kind'], string> = {
  all: 'MatchAllDocsQuery',
  none: 'MatchNoDocsQuery',
  term: 'TermQuery',
  synonym: 'SynonymQuery',
  blended: 'BlendedTermQuery',
  phrase: 'PhraseQuery',
  termSet: 'TermInSetQuery',
  termMatch: 'MultiTermQuery',
  range: 'RangeQuery',
  valueSet: 'PointInSetQuery',
  exists: 'FieldExistsQuery',
  bool: 'BooleanQuery',
  disMax: 'DisjunctionMaxQuery',
  constant: 'ConstantScoreQuery',
  boost: 'BoostQuery',
  named: 'NamedQuery',
  nested: 'ESToParentBlockJoinQuery',
  computed: 'FunctionScoreQuery',
};

/** The time spent in one plan, that of its children included. */
class Timings {
  readonly children: Timings[] = [];
  readonly #plan: Plan;
  readonly #elapsed: () => number;
  readonly #steps = new Map(STEPS.map((step) => [step, { milliseconds: 0, count: 0 }]));

  constructor(plan: Plan, elapsed: () => number) {
    this.#plan = plan;
    this.#elapsed = elapsed;
  }

  time<T>(step: Step, run: () => T): T {
    const start = this.#elapsed();
    try {
      return run();
    } finally {
      const timing = this.#steps.getOrInsert(step, { milliseconds: 0, count: 0 });
      timing.milliseconds += this.#elapsed() - start;
      timing.count++;
    }
  }

  toJson(): JsonObject {
    const breakdown: Record<string, number> = {};
    let total = 0;
    for (const [step, { milliseconds, count }] of this.#steps) {
      breakdown[step] = nanoseconds(milliseconds);
      breakdown[`${step}_count`] = count;
      total += breakdown[step];
    }
    const children = this.children.length === 0 ? undefined : this.children.map((child) => child.toJson());
    const plan = this.#plan;
    return { type: TYPE_NAMES[plan.kind], description: describePlan(plan), time_in_nanos: total, breakdown, children };
  }
}

export class Profiler {
  readonly #searcher: Searcher;
  readonly #roots: Timings[] = [];
  #siblings = this.#roots;
  #rewriteTime = 0;
  #collectTime = 0;

  constructor(searcher: Searcher) {
    this.#searcher = searcher;
  }

  rewrite(run: () => Plan): Plan {
    const start = this.#elapsed();
    const plan = run();
    this.#rewriteTime += this.#elapsed() - start;
    return plan;
  }

  /** The weights that `create` makes through this method become the plan's children. */
  weight(plan: Plan, create: () => Weight): Weight {
    const timings = new Timings(plan, this.#elapsed);
    const siblings = this.#siblings;
    siblings.push(timings);
    this.#siblings = timings.children;
    const weight = timings.time('create_weight', create);
    this.#siblings = siblings;
    return new ProfiledWeight(weight, timings);
  }

  /** Times the collector's `collect` from now on. */
  watch(collector: Collector): void {
    const collect = collector.collect.bind(collector);
    collector.collect = (batch) => {
      const start = this.#elapsed();
      collect(batch);
      this.#collectTime += this.#elapsed() - start;
    };
  }

  report(collector: Collector | undefined): JsonObject {
    const { nodeId, index, shard } = this.#searcher.shard;
    const name = collector?.constructor.name;
    const search = {
      query: this.#roots.map((root) => root.toJson()),
      rewrite_time: nanoseconds(this.#rewriteTime),
      collector: name ? [{ name, reason: 'search_top_hits', time_in_nanos: nanoseconds(this.#collectTime) }] : [],
    };
    const id = `[${nodeId}][${index}][${shard}]`;
    return { id, node_id: nodeId, shard_id: shard, index, cluster: '(local)', searches: [search], aggregations: [] };
  }

  readonly #elapsed = (): number => this.#searcher.runtime.elapsed();
}

function nanoseconds(milliseconds: number): number {
  return Math.round(milliseconds * 1e6);
}

class ProfiledWeight extends Weight {
  readonly #inner: Weight;
  readonly #timings: Timings;

  constructor(inner: Weight, timings: Timings) {
    super();
    this.#inner = inner;
    this.#timings = timings;
  }

  scorer(segment: SearchSegment): Scorer | undefined {
    const scorer = this.#timings.time('build_scorer', () => this.#inner.scorer(segment));
    return scorer && new ProfiledScorer(scorer, this.#timings);
  }

  explain(segment: SearchSegment, doc: number): Explanation {
    return this.#inner.explain(segment, doc);
  }

  override count(segment: SearchSegment): number | undefined {
    return this.#timings.time('count_weight', () => this.#inner.count(segment));
  }

  override leastCount(segment: SearchSegment): number {
    return this.#timings.time('count_weight', () => this.#inner.leastCount(segment));
  }
}

class ProfiledScorer extends Scorer {
  readonly cost: number;
  readonly effort: number;
  readonly #inner: Scorer;
  readonly #timings: Timings;

  constructor(inner: Scorer, timings: Timings) {
    super();
    this.cost = inner.cost;
    this.effort = inner.effort;
    this.#inner = inner;
    this.#timings = timings;
  }

  skipTo(from: number): number {
    return this.#timings.time('advance', () => this.#inner.skipTo(from));
  }

  fill(from: number, to: number, batch: Batch, floor: number): number {
    return this.#timings.time('next_doc', () => this.#inner.fill(from, to, batch, floor));
  }

  probe(docs: Int32Array, count: number, scores: Float64Array): void {
    this.#timings.time('match', () => this.#inner.probe(docs, count, scores));
  }

  maxScore(from: number, to: number): number {
    return this.#timings.time('compute_max_score', () => this.#inner.maxScore(from, to));
  }

  override blockEnd(from: number): number {
    return this.#inner.blockEnd(from);
  }

  override mark(from: number, to: number, bits: Int32Array, base: number): void {
    this.#timings.time('next_doc', () => this.#inner.mark(from, to, bits, base));
  }

  override prefersBits(docCount: number): boolean {
    return this.#inner.prefersBits(docCount);
  }
}
