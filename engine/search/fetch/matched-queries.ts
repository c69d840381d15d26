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
  for (const root of context.annotatedPlans()) {
    walkPlan(root, (plan) => {
      if (plan.kind === 'named') named.set(plan.name, searcher.weigh(plan.plan, scoring, { scope }));
      // Names inside a nested query belong to its inner hits.
      return plan.kind !== 'nested';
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
