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

/** Makes the weights of a simplified plan. Throughout, a boost of `undefined` means that scores are not wanted. */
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

  weigh(plan: Plan, boost: number | undefined): Weight {
    if (plan.kind === 'boost') return this.weigh(plan.plan, times(boost, plan.boost));
    return this.#profiler ? this.#profiler.weight(plan, () => this.#create(plan, boost)) : this.#create(plan, boost);
  }

  #create(plan: Exclude<Plan, { kind: 'boost' }>, boost: number | undefined): Weight {
    const context = this.#context;
    switch (plan.kind) {
      case 'all':
        return new AllWeight(plan, boost ?? 0);
      case 'none':
        return new NoneWeight(plan, 0);
      case 'term':
        if (!isColumnOnly(plan.field, context)) return new TermWeight(plan, boost, context.statistics);
        return this.#create({ kind: 'termSet', field: plan.field, terms: [plan.term] }, boost);
      case 'synonym':
      case 'phrase':
        return new PhraseWeight(plan, boost, context);
      case 'blended':
        return this.#blended(plan, boost);
      case 'bool':
        return this.#bool(plan, boost);
      case 'disMax':
        return new DisMaxWeight(
          plan.plans.map((clause) => this.weigh(clause, boost)),
          plan.tieBreaker,
          context.guard,
        );
      case 'constant':
        return new ConstantWeight(plan, boost ?? 0, this.#filter(plan.plan));
      case 'named':
        return this.weigh(plan.plan, boost);
      case 'nested':
        return this.#nested(plan, boost);
      case 'computed':
        return this.#computed(plan, boost);
      default:
        return new ConstantWeight(
          plan,
          boost ?? 0,
          this.#cached(plan, () => filterWeight(plan, context)),
        );
    }
  }

  #filter(plan: Plan): Weight {
    if (!isCompound(plan)) return this.weigh(plan, undefined);
    return this.#cached(plan, (weigher) => weigher.weigh(plan, undefined));
  }

  #cached(plan: Plan, create: (weigher: Weigher) => Weight): Weight {
    const context = this.#context;
    const key = this.#caches && FILTER_CACHE_ENABLED.get(context.settings) ? matchKey(plan) : undefined;
    if (key === undefined || key.length > MAX_KEY_LENGTH) return create(this);
    const isSet = plan.kind === 'termMatch' || (plan.kind === 'termSet' && plan.terms.length > FEW_TERMS);
    if (filterCache.recordUse(key) < (isSet ? USES_BEFORE_CACHING_A_SET : USES_BEFORE_CACHING)) return create(this);
    return new CachedWeight(key, () => create(new Weigher(context, this.#scope, undefined, false)), context.guard);
  }

  #bool({ must, filter, should, mustNot, minimumShouldMatch }: BoolPlan, boost: number | undefined): Weight {
    const onlyAddsScore = minimumShouldMatch === 0 && must.length + filter.length > 0;
    const clauses = {
      must: must.map((clause) => this.weigh(clause, boost)),
      filter: filter.map((clause) => this.#filter(clause)),
      should: boost === undefined && onlyAddsScore ? [] : should.map((clause) => this.weigh(clause, boost)),
      mustNot: mustNot.map((clause) => this.#filter(clause)),
      minimumShouldMatch,
    };
    return new BoolWeight(clauses, this.#context.guard);
  }

  #blended(plan: BlendedPlan, boost: number | undefined): Weight {
    const docFreqs = blendDocFreqs(plan, this.#context.statistics);
    const clauses = plan.terms.map(({ field, term, boost: own }, at) =>
      this.weigh({ kind: 'term', field, term, docFreq: docFreqs[at] }, times(boost, own)),
    );
    return new DisMaxWeight(clauses, plan.tieBreaker, this.#context.guard);
  }

  #nested(plan: NestedPlan, boost: number | undefined): Weight {
    const inside = new Weigher(this.#context, plan.path, this.#profiler, this.#caches);
    const children = simplify(onlyAtPath(plan.plan, plan.path));
    return new NestedWeight(plan, inside.weigh(children, plan.scoreMode === 'none' ? undefined : boost));
  }

  #computed(plan: ComputedPlan, boost: number | undefined): Weight {
    if (boost === undefined && !plan.rejects) return this.weigh(plan.plan, undefined);
    const toInput = plan.boostAppliesTo === 'input';
    const parts = {
      input: this.weigh(plan.plan, toInput ? (boost ?? 1) : 1),
      conditions: plan.conditions.map((condition) => this.#filter(simplify(condition))),
      boost: toInput ? 1 : (boost ?? 1),
      scoring: boost !== undefined,
      docsInScope: (segment: SearchSegment) => this.#context.docsInScope(segment, this.#scope),
    };
    return new ComputedWeight(plan, parts, this.#context.guard);
  }
}

function times(boost: number | undefined, factor: number): number | undefined {
  return boost === undefined ? undefined : Math.fround(boost * Math.fround(factor));
}

/** A term is as quick to read as its cached set, and the primitives that only filter see to their own caching. */
function isCompound({ kind }: Plan): boolean {
  return kind === 'bool' || kind === 'disMax' || kind === 'phrase' || kind === 'nested';
}
