import { hasBit } from '../../segment/bits.ts';
import { type Explanation, unmatched } from '../explanation.ts';
import type { Guard } from '../guard.ts';
import type { ComputedPlan, Plan, ScoreComputation } from '../plan.ts';
import { type Batch, MISS } from '../scorers/batch.ts';
import { NO_FLOOR, Scorer, scoreReader } from '../scorers/scorer.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { SegmentView } from '../shard-view.ts';
import { Weight } from './weight.ts';

/** A computation is taken to be as much work as this many term look-ups. */
const EFFORT = 64;

export interface ComputedParts {
  readonly input: Weight;
  readonly conditions: readonly Weight[];
  /** What the computation is to multiply its result by. */
  readonly boost: number;
  readonly scoring: boolean;
  readonly docsInScope: (segment: SearchSegment) => Int32Array | undefined;
}

export class ComputedWeight extends Weight {
  readonly #plan: ComputedPlan;
  readonly #parts: ComputedParts;
  readonly #guard: Guard;

  constructor(plan: ComputedPlan, parts: ComputedParts, guard: Guard) {
    super();
    this.#plan = plan;
    this.#parts = parts;
    this.#guard = guard;
  }

  scorer(segment: SearchSegment): Scorer | undefined {
    const input = this.#parts.input.scorer(segment);
    const { docsInScope, scoring } = this.#parts;
    return input && new ComputedScorer(input, this.#open(segment), docsInScope(segment), scoring, this.#guard);
  }

  override count(segment: SearchSegment): number | undefined {
    return this.#plan.rejects ? undefined : this.#parts.input.count(segment);
  }

  explain(segment: SearchSegment, doc: number): Explanation {
    const input = this.#parts.input.explain(segment, doc);
    if (!input.matched) return input;
    const explanation = this.#open(segment).explain(doc, input);
    const rejected = explanation.matched && Number.isNaN(this.#open(segment).score(doc, input.value));
    return rejected ? unmatched(`no match on ${this.#plan.description}`, [explanation]) : explanation;
  }

  #open(segment: SearchSegment): ScoreComputation {
    const conditions = this.#parts.conditions.map((condition) => {
      const scoreOf = scoreReader(condition.scorer(segment));
      return (doc: number) => scoreOf(doc) !== MISS;
    });
    return this.#plan.open(segment, conditions, this.#parts.boost);
  }
}

/** The matches of a plan that pass a test, with their scores. */
export function keepWhere(
  plan: Plan,
  description: string,
  openTest: (
    segment: SegmentView,
    conditions: readonly ((doc: number) => boolean)[],
  ) => (doc: number, score: number) => boolean,
): ComputedPlan {
  const open: ComputedPlan['open'] = (segment, conditions) => {
    const passes = openTest(segment, conditions);
    return { score: (doc, score) => (passes(doc, score) ? score : Number.NaN), explain: (_doc, input) => input };
  };
  return { kind: 'computed', description, plan, conditions: [], rejects: true, boostAppliesTo: 'input', open };
}

class ComputedScorer extends Scorer {
  readonly cost: number;
  readonly effort: number;
  readonly #input: Scorer;
  readonly #computation: ScoreComputation;
  readonly #inScope: Int32Array | undefined;
  readonly #scoring: boolean;
  readonly #guard: Guard;

  constructor(
    input: Scorer,
    computation: ScoreComputation,
    inScope: Int32Array | undefined,
    scoring: boolean,
    guard: Guard,
  ) {
    super();
    this.cost = input.cost;
    this.effort = input.effort + EFFORT;
    this.#input = input;
    this.#computation = computation;
    this.#inScope = inScope;
    this.#scoring = scoring;
    this.#guard = guard;
  }

  skipTo(from: number): number {
    return this.#input.skipTo(from);
  }

  fill(from: number, to: number, batch: Batch): number {
    const next = this.#input.fill(from, to, batch, NO_FLOOR);
    const { docs, scores, size } = batch;
    batch.size = 0;
    for (let at = 0; at < size; at++) {
      const score = this.#compute(docs[at], scores[at]);
      if (score === MISS) continue;
      docs[batch.size] = docs[at];
      scores[batch.size++] = score;
    }
    return next;
  }

  probe(docs: Int32Array, count: number, scores: Float64Array): void {
    this.#input.probe(docs, count, scores);
    for (let at = 0; at < count; at++) if (scores[at] !== MISS) scores[at] = this.#compute(docs[at], scores[at]);
  }

  maxScore(): number {
    return this.#scoring ? Number.POSITIVE_INFINITY : 0;
  }

  /** A script may fail on a document that it was never meant to see, so those that are out of scope do not reach it. */
  #compute(doc: number, input: number): number {
    if (this.#inScope && !hasBit(this.#inScope, doc)) return MISS;
    this.#guard.spend(EFFORT);
    const score = this.#computation.score(doc, input);
    if (Number.isNaN(score)) return MISS;
    return this.#scoring ? Math.fround(score) : 0;
  }
}
