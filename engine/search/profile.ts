import type { JsonObject } from '../base/json.ts';
import type { Aggregation, Aggregator } from './aggregations/aggregation.ts';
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
const QUERY_STEPS = [
  'create_weight',
  'build_scorer',
  'count_weight',
  'next_doc',
  'advance',
  'match',
  'compute_max_score',
] as const;
type QueryStep = (typeof QUERY_STEPS)[number];

const AGGREGATION_STEPS = ['initialize', 'collect', 'build_aggregation'] as const;
type AggregationStep = (typeof AGGREGATION_STEPS)[number];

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

/** The time spent in one plan or aggregation, that of its children included. */
class Timings<Step extends string> {
  readonly children: Timings<Step>[] = [];
  readonly #type: string;
  readonly #describe: () => string;
  readonly #elapsed: () => number;
  readonly #steps: Map<Step, { milliseconds: number; count: number }>;

  constructor(type: string, describe: () => string, steps: readonly Step[], elapsed: () => number) {
    this.#type = type;
    this.#describe = describe;
    this.#elapsed = elapsed;
    this.#steps = new Map(steps.map((step) => [step, { milliseconds: 0, count: 0 }]));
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
    return { type: this.#type, description: this.#describe(), time_in_nanos: total, breakdown, children };
  }
}

/** Timings that nest as the calls that make their subjects do. */
class Tree<Step extends string> {
  readonly #roots: Timings<Step>[] = [];
  #siblings = this.#roots;

  /** What `create` adds becomes a child of `timings`. */
  add<T>(timings: Timings<Step>, step: Step, create: () => T): T {
    const siblings = this.#siblings;
    siblings.push(timings);
    this.#siblings = timings.children;
    try {
      return timings.time(step, create);
    } finally {
      this.#siblings = siblings;
    }
  }

  toJson(): JsonObject[] {
    return this.#roots.map((root) => root.toJson());
  }
}

export class Profiler {
  readonly #searcher: Searcher;
  readonly #query = new Tree<QueryStep>();
  readonly #aggregations = new Tree<AggregationStep>();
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
    const timings = new Timings(TYPE_NAMES[plan.kind], () => describePlan(plan), QUERY_STEPS, this.#elapsed);
    return new ProfiledWeight(this.#query.add(timings, 'create_weight', create), timings);
  }

  /** The same for aggregators. Each keeps its class, by which a parent may know it. */
  aggregator({ type, name }: Aggregation, open: () => Aggregator): Aggregator {
    const timings = new Timings(aggregatorName(type), () => name, AGGREGATION_STEPS, this.#elapsed);
    const aggregator = this.#aggregations.add(timings, 'initialize', open);
    const timed =
      <Arguments extends unknown[], Result>(step: AggregationStep, method: (...given: Arguments) => Result) =>
      (...given: Arguments): Result =>
        timings.time(step, () => method.apply(aggregator, given));
    aggregator.collect = timed('collect', aggregator.collect);
    aggregator.takeWhole &&= timed('collect', aggregator.takeWhole);
    aggregator.partials = timed('build_aggregation', aggregator.partials);
    return aggregator;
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
      query: this.#query.toJson(),
      rewrite_time: nanoseconds(this.#rewriteTime),
      collector: name ? [{ name, reason: 'search_top_hits', time_in_nanos: nanoseconds(this.#collectTime) }] : [],
    };
    const id = `[${nodeId}][${index}][${shard}]`;
    return {
      id,
      node_id: nodeId,
      shard_id: shard,
      index,
      cluster: '(local)',
      searches: [search],
      aggregations: this.#aggregations.toJson(),
    };
  }

  readonly #elapsed = (): number => this.#searcher.runtime.elapsed();
}

/** `date_histogram` becomes `DateHistogramAggregator`. */
function aggregatorName(type: string): string {
  return `${type.replace(/(?:^|_)(.)/g, (_, initial: string) => initial.toUpperCase())}Aggregator`;
}

function nanoseconds(milliseconds: number): number {
  return Math.round(milliseconds * 1e6);
}

class ProfiledWeight extends Weight {
  readonly #inner: Weight;
  readonly #timings: Timings<QueryStep>;

  constructor(inner: Weight, timings: Timings<QueryStep>) {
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
  readonly #timings: Timings<QueryStep>;

  constructor(inner: Scorer, timings: Timings<QueryStep>) {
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
