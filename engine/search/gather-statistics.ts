import { childrenOf, type FieldTerm, type Plan } from './plan.ts';
import { termKey } from './plan-key.ts';
import type { QueryContext } from './query-context.ts';
import type { TermStatistics } from './request.ts';
import { extentOf } from './shard-bounds.ts';
import { blendDocFreqs } from './weights/text-weights.ts';

/**
 * One shard's part of the statistics behind the plans' scores. As in Elasticsearch, that is what the shard would score
 * with on its own: levelled terms report their level, and a part that plainly cannot match here reports nothing.
 */
export function gatherStatistics(plans: readonly Plan[], context: QueryContext): TermStatistics {
  const { statistics } = context;
  const fields = new Set<string>();
  const docFreqs = new Map<string, number>();

  const report = (term: FieldTerm, level?: number): boolean => {
    const { docFreq } = statistics.lookup(term);
    if (docFreq > 0) docFreqs.set(termKey(term), level ?? docFreq);
    return docFreq > 0;
  };

  const reportOwnTerms = (plan: Plan): void => {
    if (plan.kind === 'blended') {
      const levels = blendDocFreqs(plan, statistics);
      for (const [at, term] of plan.terms.entries()) {
        if (term.boost === 0) continue;
        report(term, levels[at]);
        fields.add(term.field);
      }
    } else if (plan.kind === 'term' || plan.kind === 'synonym') {
      for (const term of plan.kind === 'term' ? [plan.term] : plan.terms) report({ field: plan.field, term });
      fields.add(plan.field);
    } else if (plan.kind === 'phrase') {
      const { field, slots } = plan;
      for (const term of slots.flatMap(({ terms }) => terms))
        if (report({ field, term }) || slots.length === 1) fields.add(field);
    } else if (plan.kind === 'none' && plan.stem) {
      reportOwnTerms(plan.stem);
    }
  };

  const visit = (plan: Plan, isScored: boolean): void => {
    if (extentOf(plan, context) === 'none') return;
    if (isScored) reportOwnTerms(plan);
    for (const [at, child] of childrenOf(plan).entries()) visit(child, scoresChild(plan, at, isScored));
  };

  for (const plan of plans) visit(plan, true);
  return {
    fields: Array.from(fields, (field) => statistics.ownField(field)).filter(({ docCount }) => docCount > 0),
    terms: Array.from(docFreqs, ([key, docFreq]) => ({ key, docFreq })),
  };
}

/** Whether the terms of `childrenOf(plan)[at]` are weighed, given whether the plan's are. */
export function scoresChild(plan: Plan, at: number, isScored: boolean): boolean {
  switch (plan.kind) {
    case 'bool': {
      const amongShould = at - plan.must.length - plan.filter.length;
      return isScored && (at < plan.must.length || (amongShould >= 0 && amongShould < plan.should.length));
    }
    case 'constant':
      return false;
    case 'boost':
      return isScored && plan.boost !== 0;
    case 'nested':
      return isScored && plan.scoreMode !== 'none';
    case 'computed':
      return at === 0 ? isScored || plan.rejects : isScored && plan.weighsConditions === true;
    default:
      return isScored;
  }
}
