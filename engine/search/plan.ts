import type { Long } from '../base/json.ts';
import type { Explanation } from './explanation.ts';
import type { InnerHitsRequest } from './request.ts';
import type { SegmentView } from './shard-view.ts';

/** A term's bytes, as the dictionary holds them. */
export type Term = Uint8Array;

/**
 * A query in the few primitives that segments can run. It is made for one shard, lives in one worker, and is never
 * changed. Field names are concrete. Whoever builds one need not tidy it: `simplify` folds single clauses, nested
 * boosts and repeated clauses the way Lucene does. A primitive that does not mention BM25 scores 1.
 */
export type Plan =
  | { readonly kind: 'all' }
  | NonePlan
  | TermPlan
  | SynonymPlan
  | BlendedPlan
  | PhrasePlan
  | { readonly kind: 'termSet'; readonly field: string; readonly terms: readonly Term[] }
  | { readonly kind: 'termMatch'; readonly field: string; readonly matcher: TermMatcher }
  | RangePlan
  | { readonly kind: 'valueSet'; readonly field: string; readonly values: readonly Long[] }
  | { readonly kind: 'exists'; readonly field: string }
  | BoolPlan
  | { readonly kind: 'disMax'; readonly plans: readonly Plan[]; readonly tieBreaker: number }
  | { readonly kind: 'constant'; readonly plan: Plan }
  | { readonly kind: 'boost'; readonly plan: Plan; readonly boost: number }
  | { readonly kind: 'named'; readonly plan: Plan; readonly name: string }
  | NestedPlan
  | ComputedPlan;

export type PlanOf<Kind extends Plan['kind']> = Extract<Plan, { kind: Kind }>;

export interface FieldTerm {
  readonly field: string;
  readonly term: Term;
}

export interface NonePlan {
  readonly kind: 'none';
  readonly reason?: string;
  /**
   * Whether Elasticsearch sees this before it builds the query. It then drops whatever cannot match without this part,
   * unbuilt, so the names and the faults of the other parts never show.
   */
  readonly isVoid?: boolean;
  /** What is left of a phrase whose prefix has no ending in this shard. A dfs phase counts it for the other shards. */
  readonly stem?: Plan;
}

/** Scored by BM25. */
export interface TermPlan extends FieldTerm {
  readonly kind: 'term';
  /** Stands in for the term's own document frequency. */
  readonly docFreq?: number;
}

/** Terms scored by BM25 as if they were one: frequencies add up, and the document frequency is the largest. */
export interface SynonymPlan {
  readonly kind: 'synonym';
  readonly field: string;
  readonly terms: readonly Term[];
}

/**
 * Terms scored by BM25 one by one, but with levelled document frequencies, and combined as by dis-max.
 * `fuzzy` gives each the largest frequency (use a tie breaker of 1); `crossFields` does so too, but favours the fields
 * in which the term is most common.
 */
export interface BlendedPlan {
  readonly kind: 'blended';
  readonly style: 'fuzzy' | 'crossFields';
  readonly terms: readonly (FieldTerm & { readonly boost: number })[];
  readonly tieBreaker: number;
}

/** Scored by BM25 over the number of occurrences. Slots are in order of position; any of a slot's terms fills it. */
export interface PhrasePlan {
  readonly kind: 'phrase';
  readonly field: string;
  readonly slots: readonly { readonly position: number; readonly terms: readonly Term[] }[];
  readonly slop: number;
  /** The terms whose rarity adds up to its weight, where those are not just its own. */
  readonly weighedBy?: readonly Term[];
}

/** Documents with a column value in [min, max]. The bounds are column values, and an absent one is open. */
export interface RangePlan {
  readonly kind: 'range';
  readonly field: string;
  readonly min?: Long;
  readonly max?: Long;
}

/** With no `must` or `filter`, at least one `should` has to match; with only `mustNot`, nothing does. */
export interface BoolPlan {
  readonly kind: 'bool';
  readonly must: readonly Plan[];
  readonly filter: readonly Plan[];
  readonly should: readonly Plan[];
  readonly mustNot: readonly Plan[];
  readonly minimumShouldMatch: number;
}

/** Matches the parents of the documents at `path` that match `plan`. Neither side needs a filter of its own. */
export interface NestedPlan {
  readonly kind: 'nested';
  readonly path: string;
  /** The path of the enclosing nested query; absent where the parents are roots. */
  readonly parentPath?: string;
  readonly plan: Plan;
  readonly scoreMode: 'avg' | 'max' | 'min' | 'sum' | 'none';
  readonly innerHits?: InnerHitsRequest;
}

/** The matches of `plan`, with scores of the query's own making: function_score, script_score, script, boosting. */
export interface ComputedPlan {
  readonly kind: 'computed';
  readonly description: string;
  readonly plan: Plan;
  /** Plans that the computation asks about, and that do not narrow the matches. */
  readonly conditions: readonly Plan[];
  /** Whether it may turn a match down. If not, it is skipped wherever scores are not wanted. */
  readonly rejects: boolean;
  /** Whether an enclosing boost multiplies the score that goes in, or the one that comes out. */
  readonly boostAppliesTo: 'input' | 'output';
  /** Whether that boost is dropped where the computation is skipped. Otherwise it goes on to `plan`. */
  readonly absorbsBoost?: boolean;
  /** Whether the conditions' terms count in a dfs phase, as those of a query that is scored do. */
  readonly weighsConditions?: boolean;
  /** Whether the bounds of the shard's values rule out a match, where Lucene would see that. */
  isBeyondShard?(): boolean;
  /** `conditions[i](doc)` tells whether the i-th condition matches. */
  open(segment: SegmentView, conditions: readonly ((doc: number) => boolean)[], boost: number): ScoreComputation;
}

/** Called with ascending documents. */
export interface ScoreComputation {
  /** The document's new score, or NaN to turn it down. */
  score(doc: number, score: number): number;
  explain(doc: number, input: Explanation): Explanation;
}

export const ACCEPTED = -1;
export const REJECTED = 0;

/** Picks terms out of a dictionary, or out of a text that is being highlighted. */
export interface TermMatcher {
  /** As a query string would put it, without the field: `qu?ck*`. Matchers that read alike must match alike. */
  readonly description: string;
  /** No accepted term sorts before this. */
  readonly from?: Term;
  /** No accepted term sorts after this. */
  readonly to?: Term;
  /**
   * Judges the term `bytes[0, length)`: ACCEPTED, REJECTED, or n > 0 to also reject every later term that starts with
   * the same n bytes, which lets the scan leap over them.
   */
  test(bytes: Uint8Array, length: number): number;
}

export const ALL: Plan = { kind: 'all' };
export const NONE: Plan = { kind: 'none' };
export const VOID: Plan = { kind: 'none', isVoid: true };

export function isVoid(plan: Plan): boolean {
  return plan.kind === 'none' && plan.isVoid === true;
}

export function bool(clauses: Partial<Omit<BoolPlan, 'kind'>>): BoolPlan {
  const { must = [], filter = [], should = [], mustNot = [], minimumShouldMatch = 0 } = clauses;
  return { kind: 'bool', must, filter, should, mustNot, minimumShouldMatch };
}

export function boosted(plan: Plan, boost: number): Plan {
  return boost === 1 ? plan : { kind: 'boost', plan, boost };
}

export function constant(plan: Plan): Plan {
  return { kind: 'constant', plan };
}

export function childrenOf(plan: Plan): readonly Plan[] {
  switch (plan.kind) {
    case 'bool':
      return [...plan.must, ...plan.filter, ...plan.should, ...plan.mustNot];
    case 'disMax':
      return plan.plans;
    case 'computed':
      return [plan.plan, ...plan.conditions];
    case 'constant':
    case 'boost':
    case 'named':
    case 'nested':
      return [plan.plan];
    default:
      return [];
  }
}

/** Visits parents before their children, and skips the children of a plan for which `visit` returns false. */
export function walkPlan(plan: Plan, visit: (plan: Plan) => boolean): void {
  if (visit(plan)) for (const child of childrenOf(plan)) walkPlan(child, visit);
}

/** A query's own `min_score` cuts off its boosted score. As in Lucene, some boosts are dropped where no score is wanted. */
export function matchesDependOnScoring(plan: Plan, isBoosted = false): boolean {
  if (plan.kind === 'computed' && plan.rejects && isBoosted) return true;
  return childrenOf(plan).some((child) => matchesDependOnScoring(child, isBoosted || plan.kind === 'boost'));
}
