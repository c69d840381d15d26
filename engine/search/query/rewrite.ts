import { illegalArgument } from '../../base/errors.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import { boosted, NONE, type Plan, type Term, type TermMatcher } from '../plan.ts';
import type { QueryScope } from './query-scope.ts';
import { maxClauseCount } from './settings.ts';

/** How the terms that a pattern matches are scored. */
export type Rewrite =
  | { readonly method: 'constant_score' | 'scoring_boolean' }
  | { readonly method: 'top_terms' | 'top_terms_boost' | 'top_terms_blended_freqs'; readonly size: number };

interface WeightedTerm {
  readonly term: Term;
  readonly weight: number;
}

/** A matcher that prefers some of the terms that it accepts. */
type WeighingMatcher = TermMatcher & { similarity?(term: Term): number };

export function readRewrite(reader: ObjectReader, key: string): Rewrite | undefined {
  const text = reader.string(key);
  if (text === undefined) return undefined;
  if (/^constant_score(_boolean|_blended)?$/.test(text)) return { method: 'constant_score' };
  if (text === 'scoring_boolean') return { method: text };
  const [, method, size] = /^(\w+)_([1-9]\d{0,8})$/.exec(text) ?? [];
  if (method === 'top_terms' || method === 'top_terms_boost' || method === 'top_terms_blended_freqs') {
    return { method, size: Number(size) };
  }
  throw illegalArgument(`Failed to parse rewrite_method [${text}]`);
}

export function rewritePlan(field: string, matcher: WeighingMatcher, scope: QueryScope, rewrite?: Rewrite): Plan {
  scope.spendClauses();
  if (!rewrite || rewrite.method === 'constant_score') return { kind: 'termMatch', field, matcher };
  const limit = maxClauseCount.get(scope.context.clusterSettings);
  const best = bestTerms(field, matcher, scope, Math.min('size' in rewrite ? rewrite.size : Infinity, limit + 1));
  if (best.length === 0) return NONE;
  scope.spendClauses(best.length - 1);
  const terms = best.map(({ term, weight }) => ({ field, term, boost: Math.max(0, weight) }));
  if (rewrite.method === 'top_terms_blended_freqs') return { kind: 'blended', style: 'fuzzy', terms, tieBreaker: 1 };
  const plans = terms.map(({ term, boost }) => {
    const scored = rewrite.method !== 'top_terms_boost';
    return boosted(scored ? { kind: 'term', field, term } : { kind: 'termSet', field, terms: [term] }, boost);
  });
  return sumOf(plans);
}

/** Scores as a boolean of optional clauses does, but is one clause to `minimum_should_match`. */
export function sumOf(plans: readonly Plan[]): Plan {
  return plans.length > 1 ? { kind: 'disMax', plans, tieBreaker: 1 } : (plans[0] ?? NONE);
}

/** The `size` heaviest terms of the shard, the earlier of equals, in term order. */
export function bestTerms(field: string, matcher: WeighingMatcher, scope: QueryScope, size: number): WeightedTerm[] {
  let terms: WeightedTerm[] = [];
  const trim = (): void => {
    terms = terms.sort((a, b) => b.weight - a.weight).slice(0, size);
  };
  scope.context.expandTerms(field, matcher, (term) => {
    terms.push({ term, weight: matcher.similarity?.(term) ?? 1 });
    if (terms.length > 2 * size) trim();
    return matcher.similarity !== undefined || terms.length < size;
  });
  trim();
  return terms.sort((a, b) => Buffer.compare(a.term, b.term));
}
