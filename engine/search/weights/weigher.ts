import { filterCache } from '../filter-cache.ts';
import type { BlendedPlan, BoolPlan, ComputedPlan, NestedPlan, Plan } from '../plan.ts';
import { matchKey } from '../plan-key.ts';
import type { Profiler } from '../profile.ts';
import type { QueryContext } from '../query-context.ts';
import type { SearchSegment } from '../search-segment.ts';
import { FILTER_CACHE_ENABLED } from '../settings.ts';
import { simplify } from '../simplify.ts';
import { BoolWeight, DisMaxWeight } from './compound-weights.ts';
import { ComputedWeight } from './computed-weight.ts';
import { FEW_TERMS, filterWeight, isColumnOnly } from './filter-weights.ts';
import { NestedWeight, onlyAtPath } from './nested-weight.ts';
import { blendDocFreqs, PhraseWeight, TermWeight } from './text-weights.ts';
import { AllWeight, CachedWeight, ConstantWeight, NoneWeight } from './uniform-weights.ts';
import type { Weight } from './weight.ts';

/** A filter is cached from this many recent uses on; sooner where it is gathered into a set anyway. */
const USES_BEFORE_CACHING = 4;
const USES_BEFORE_CACHING_A_SET = 2;
/** The history of uses holds keys, so it does not take long ones. */
const MAX_KEY_LENGTH = 16_384;

/**
 * What is asked of a plan. The boost matters even where scores do not, since a query's own `min_score` is compared with
 * its boosted score. So which boosts reach that query follows Lucene:
 *
 * - `scores` and `matches`: all of them.
 * - `bare`, as in a filter clause: those around the clause, but none that only booleans lead to from there.
 */
export interface Demand {
  readonly wants: 'scores' | 'matches' | 'bare';
  readonly boost: number;
}

export const SCORES: Demand = { wants: 'scores', boost: 1 };
export const MATCHES: Demand = { wants: 'matches', boost: 1 };
export const BARE: Demand = { wants: 'bare', boost: 1 };

/** Makes the weights of a simplified plan. */
export class Weigher {
  readonly #context: QueryContext;
  readonly #scope: string | undefined;
  readonly #profiler: Profiler | undefined;
  /** Off inside a filter that is cached whole. */
  readonly #caches: boolean;

  constructor(context: QueryContext, scope: string | undefined, profiler: Profiler | undefined, caches = true) {
    this.#context = context;
    this.#scope = scope;
    this.#profiler = profiler;
    this.#caches = caches && !profiler;
  }

  weigh(plan: Plan, demand: Demand): Weight {
    if (plan.kind === 'boost') return this.weigh(plan.plan, times(demand, plan.boost));
    return this.#profiler ? this.#profiler.weight(plan, () => this.#create(plan, demand)) : this.#create(plan, demand);
  }

  #create(plan: Exclude<Plan, { kind: 'boost' }>, demand: Demand): Weight {
    const context = this.#context;
    const boost = demand.wants === 'scores' ? demand.boost : undefined;
    switch (plan.kind) {
      case 'all':
        return new AllWeight(plan, boost ?? 0);
      case 'none':
        return new NoneWeight(plan, 0);
      case 'term':
        if (!isColumnOnly(plan.field, context)) return new TermWeight(plan, boost, context.statistics);
        return this.#create({ kind: 'termSet', field: plan.field, terms: [plan.term] }, demand);
      case 'synonym':
      case 'phrase':
        return new PhraseWeight(plan, boost, context);
      case 'blended':
        return this.#blended(plan, demand);
      case 'bool':
        return this.#bool(plan, demand);
      case 'disMax':
        return new DisMaxWeight(
          plan.plans.map((clause) => this.weigh(clause, beyondBooleans(demand))),
          plan.tieBreaker,
          context.guard,
        );
      case 'constant':
        return new ConstantWeight(plan, boost ?? 0, this.#filter(plan.plan, demand.wants === 'bare' ? demand : BARE));
      case 'named':
        return this.weigh(plan.plan, demand);
      case 'nested':
        return this.#nested(plan, demand);
      case 'computed':
        return this.#computed(plan, demand);
      default:
        return new ConstantWeight(
          plan,
          boost ?? 0,
          this.#cached(plan, () => filterWeight(plan, context)),
        );
    }
  }

  #filter(plan: Plan, demand: Demand): Weight {
    if (!isCompound(plan)) return this.weigh(plan, demand);
    return this.#cached(plan, (weigher) => weigher.weigh(plan, demand));
  }

  #cached(plan: Plan, create: (weigher: Weigher) => Weight): Weight {
    const context = this.#context;
    const key = this.#caches && FILTER_CACHE_ENABLED.get(context.settings) ? matchKey(plan) : undefined;
    if (key === undefined || key.length > MAX_KEY_LENGTH) return create(this);
    const isSet = plan.kind === 'termMatch' || (plan.kind === 'termSet' && plan.terms.length > FEW_TERMS);
    if (filterCache.recordUse(key) < (isSet ? USES_BEFORE_CACHING_A_SET : USES_BEFORE_CACHING)) return create(this);
    return new CachedWeight(key, () => create(new Weigher(context, this.#scope, undefined, false)), context.guard);
  }

  #bool({ must, filter, should, mustNot, minimumShouldMatch }: BoolPlan, demand: Demand): Weight {
    const onlyAddsScore = minimumShouldMatch === 0 && must.length + filter.length > 0;
    // Lucene makes the filters of a `match_all` a query of constant score, which no boost enters.
    const isConstant = demand.wants !== 'bare' && filter.length > 0 && must.length === 1 && isAll(must[0]);
    const filtering: Demand = isConstant ? BARE : { wants: 'bare', boost: demand.boost };
    const clauses = {
      must: must.map((clause) => this.weigh(clause, demand)),
      filter: filter.map((clause) => this.#filter(clause, filtering)),
      should: demand.wants !== 'scores' && onlyAddsScore ? [] : should.map((clause) => this.weigh(clause, demand)),
      mustNot: mustNot.map((clause) => this.#filter(clause, filtering)),
      minimumShouldMatch,
    };
    return new BoolWeight(clauses, this.#context.guard);
  }

  #blended(plan: BlendedPlan, demand: Demand): Weight {
    const docFreqs = blendDocFreqs(plan, this.#context.statistics);
    const clauses = plan.terms.map(({ field, term, boost }, at) =>
      this.weigh({ kind: 'term', field, term, docFreq: docFreqs[at] }, times(demand, boost)),
    );
    return new DisMaxWeight(clauses, plan.tieBreaker, this.#context.guard);
  }

  #nested(plan: NestedPlan, demand: Demand): Weight {
    const inside = new Weigher(this.#context, plan.path, this.#profiler, this.#caches);
    const children = simplify(onlyAtPath(plan.plan, plan.path), this.#context.statistics);
    const isScored = demand.wants === 'scores' && plan.scoreMode !== 'none';
    return new NestedWeight(plan, inside.weigh(children, isScored ? demand : BARE));
  }

  #computed(plan: ComputedPlan, demand: Demand): Weight {
    const scoring = demand.wants === 'scores';
    if (!scoring && !plan.rejects) return this.weigh(plan.plan, plan.absorbsBoost ? MATCHES : beyondBooleans(demand));
    const toInput = plan.boostAppliesTo === 'input';
    const { statistics, guard } = this.#context;
    const parts = {
      input: this.weigh(plan.plan, toInput ? { wants: 'scores', boost: demand.boost } : SCORES),
      conditions: plan.conditions.map((condition) => this.#filter(simplify(condition, statistics), MATCHES)),
      boost: toInput ? 1 : demand.boost,
      scoring,
      docsInScope: (segment: SearchSegment) => this.#context.docsInScope(segment, this.#scope),
    };
    return new ComputedWeight(plan, parts, guard);
  }
}

function times(demand: Demand, factor: number): Demand {
  if (demand.wants === 'bare') return demand;
  return { wants: demand.wants, boost: Math.fround(demand.boost * Math.fround(factor)) };
}

function beyondBooleans(demand: Demand): Demand {
  return demand.wants === 'bare' ? { wants: 'matches', boost: demand.boost } : demand;
}

function isAll(plan: Plan): boolean {
  return (plan.kind === 'boost' ? plan.plan : plan).kind === 'all';
}

/** A term is as quick to read as its cached set, and the primitives that only filter see to their own caching. */
function isCompound({ kind }: Plan): boolean {
  return kind === 'bool' || kind === 'disMax' || kind === 'phrase' || kind === 'nested';
}
