import { type BlendedPlan, type BoolPlan, bool, boosted, constant, NONE, type Plan } from './plan.ts';
import { termKey } from './plan-key.ts';
import type { Statistics } from './statistics.ts';
import { blendDocFreqs } from './weights/text-weights.ts';

/**
 * An equivalent plan with fewer nodes and no names. Sums are rounded to 32 bits at each level of a plan, so the
 * rewrites that regroup scores are those that Lucene makes: repeated clauses fold, and unions and conjunctions flatten.
 * The levelled terms of fuzzy queries take part in that too.
 */
export function simplify(plan: Plan, statistics: Statistics): Plan {
  switch (plan.kind) {
    case 'named':
      return simplify(plan.plan, statistics);
    case 'boost':
      return withBoost(simplify(plan.plan, statistics), plan.boost);
    case 'constant': {
      const inner = unscored(simplify(plan.plan, statistics));
      return inner.kind === 'none' || inner.kind === 'all' ? inner : constant(inner);
    }
    case 'bool':
      return simplifyBool(plan, statistics);
    case 'disMax': {
      const plans = plan.plans.map((clause) => simplify(clause, statistics)).filter(canMatch);
      if (plans.length <= 1) return plans[0] ?? NONE;
      return plan.tieBreaker === 1 ? simplifyBool(bool({ should: plans }), statistics) : { ...plan, plans };
    }
    case 'nested':
    case 'computed': {
      const inner = simplify(plan.plan, statistics);
      return canMatch(inner) ? { ...plan, plan: inner } : inner;
    }
    case 'phrase':
      if (plan.slots.length > 1 || plan.weighedBy)
        return plan.slots.every((slot) => slot.terms.length > 0) ? plan : NONE;
      return simplify(
        bool({ should: plan.slots[0]?.terms.map((term) => ({ kind: 'term', field: plan.field, term })) }),
        statistics,
      );
    case 'synonym':
      if (plan.terms.length > 1) return plan;
      return plan.terms.length === 0 ? NONE : { kind: 'term', field: plan.field, term: plan.terms[0] };
    case 'blended':
      if (plan.terms.length === 0) return NONE;
      return plan.style === 'fuzzy' ? simplifyBool(levelledUnion(plan, statistics), statistics) : plan;
    case 'termSet':
      return plan.terms.length === 0 ? NONE : plan;
    case 'valueSet':
      return plan.values.length === 0 ? NONE : plan;
    default:
      return plan;
  }
}

function levelledUnion(plan: BlendedPlan, statistics: Statistics): BoolPlan {
  const docFreqs = blendDocFreqs(plan, statistics);
  const should = plan.terms.map(({ field, term, boost }, at) =>
    boosted({ kind: 'term', field, term, docFreq: docFreqs[at] }, boost),
  );
  return bool({ should });
}

function canMatch(plan: Plan): boolean {
  return plan.kind !== 'none';
}

function withBoost(plan: Plan, boost: number): Plan {
  if (plan.kind === 'none') return plan;
  return plan.kind === 'boost'
    ? boosted(plan.plan, Math.fround(plan.boost * Math.fround(boost)))
    : boosted(plan, Math.fround(boost));
}

/** Strips the wrappers that only set a score. */
function unscored(plan: Plan): Plan {
  return plan.kind === 'boost' || plan.kind === 'constant' ? unscored(plan.plan) : plan;
}

function simplifyBool(plan: BoolPlan, statistics: Statistics): Plan {
  let must = plan.must.map((clause) => simplify(clause, statistics));
  let filter = plan.filter.map((clause) => unscored(simplify(clause, statistics)));
  let should = plan.should.map((clause) => simplify(clause, statistics)).filter(canMatch);
  const mustNot = plan.mustNot.map((clause) => unscored(simplify(clause, statistics))).filter(canMatch);
  const required = must.length + filter.length;
  const minimum = Math.max(plan.minimumShouldMatch, required === 0 ? 1 : 0);
  if (!must.every(canMatch) || !filter.every(canMatch) || should.length < minimum) return NONE;
  if (mustNot.some((clause) => clause.kind === 'all')) return NONE;

  if (minimum === should.length) [must, should] = [[...must, ...should], []];
  else if (minimum <= 1) should = foldRepeats(should.flatMap((clause) => (isUnion(clause) ? clause.should : clause)));

  const innerFilters = filter.filter(isConjunction);
  const innerMusts = must.filter(isConjunction);
  must = foldRepeats(must.flatMap((clause) => (isConjunction(clause) ? clause.must : clause)));
  filter = [
    ...filter.filter((clause) => !isConjunction(clause)),
    ...innerFilters.flatMap((inner) => [...inner.must.map(unscored), ...inner.filter]),
    ...innerMusts.flatMap((inner) => inner.filter),
  ];
  for (const inner of [...innerFilters, ...innerMusts]) mustNot.push(...inner.mustNot);
  const narrowing = filter.filter((clause) => clause.kind !== 'all');
  if (must.length + narrowing.length > 0) filter = narrowing;

  if (must.length + filter.length + should.length === 1 && mustNot.length === 0) {
    return must[0] ?? should[0] ?? boosted(constant(filter[0]), 0);
  }
  const minimumShouldMatch = should.length === 0 || (required === 0 && minimum === 1) ? 0 : minimum;
  return bool({ must, filter, should, mustNot, minimumShouldMatch });
}

function isUnion(plan: Plan): plan is BoolPlan {
  if (plan.kind !== 'bool' || plan.minimumShouldMatch > 1) return false;
  return plan.must.length + plan.filter.length + plan.mustNot.length === 0;
}

function isConjunction(plan: Plan): plan is BoolPlan {
  return plan.kind === 'bool' && plan.should.length === 0;
}

/** Clauses for one term become one clause, with the sum of their boosts and the document frequency of the first. */
function foldRepeats(clauses: Plan[]): Plan[] {
  if (clauses.length < 2) return clauses;
  const folded = new Map<unknown, { plan: Plan; boost: number }>();
  for (const clause of clauses) {
    const { plan, boost } = clause.kind === 'boost' ? clause : { plan: clause, boost: 1 };
    const key = plan.kind === 'term' && boost > 0 ? termKey(plan) : plan;
    const earlier = folded.get(key);
    if (earlier) earlier.boost += boost;
    else folded.set(key, { plan, boost });
  }
  if (folded.size === clauses.length) return clauses;
  return Array.from(folded.values(), ({ plan, boost }) => boosted(plan, Math.fround(boost)));
}
