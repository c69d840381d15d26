import { walkPlan } from '../plan.ts';
import { scoreJson } from '../reduce.ts';
import { MISS } from '../scorers/batch.ts';
import { scoreReader } from '../scorers/scorer.ts';
import type { Weight } from '../weights/weight.ts';
import type { FetchStep } from './fetch-step.ts';

export const matchedQueriesStep: FetchStep = (context) => {
  const { searcher, scope, request } = context;
  const scoring = request.namedQueryScores ?? false;
  const named = new Map<string, Weight>();
  const inherited = scope === undefined ? undefined : context.inheritedPlans?.(scope);
  for (const root of [...context.annotatedPlans(), ...(inherited ?? [])]) {
    // As in Elasticsearch, a name inside a nested query is tried on the parent too, where a negation can match.
    walkPlan(root, (plan) => {
      if (plan.kind === 'named') named.set(plan.name, searcher.weigh(plan.plan, scoring, { scope, keepsBoosts: true }));
      return true;
    });
  }
  if (named.size === 0) return undefined;
  return ({ segment, doc }) => {
    const members: string[] = [];
    for (const [name, weight] of named) {
      const score = scoreReader(weight.scorer(segment))(doc);
      if (score !== MISS) members.push(scoring ? `${JSON.stringify(name)}:${scoreJson(score)}` : JSON.stringify(name));
    }
    if (members.length === 0) return '';
    return `,"matched_queries":${scoring ? `{${members}}` : `[${members}]`}`;
  };
};
