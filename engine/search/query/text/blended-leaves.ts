import { type BlendedPlan, boosted, NONE, type Plan } from '../../plan.ts';
import type { QueryScope } from '../query-scope.ts';
import { FieldLeaves, type LeafOptions } from './field-leaves.ts';
import type { WeightedField } from './field-weights.ts';
import type { Leaves } from './token-plans.ts';

/** The best of the plans, plus a share of the others. */
export function bestOf(plans: readonly Plan[], tieBreaker: number): Plan {
  return plans.length > 1 ? { kind: 'disMax', plans, tieBreaker } : (plans[0] ?? NONE);
}

/** For `cross_fields`: each word is looked for in all the fields, as if they were one. */
export function blendedLeaves(
  fields: readonly WeightedField[],
  scope: QueryScope,
  options: LeafOptions,
  tieBreaker: number,
): Leaves {
  const members = fields.map(({ field, weight }) => ({ leaves: new FieldLeaves(field, scope, options), weight }));
  const inEach = (build: (leaves: Leaves) => Plan): Plan =>
    bestOf(
      members.map(({ leaves, weight }) => boosted(build(leaves), weight)),
      tieBreaker,
    );
  return {
    word(words) {
      const terms: BlendedPlan['terms'][number][] = [];
      const plans: Plan[] = [];
      for (const { leaves, weight } of members) {
        for (const plan of words.map((word) => leaves.word([word]))) {
          if (plan.kind === 'term') terms.push({ field: plan.field, term: plan.term, boost: weight });
          else plans.push(boosted(plan, weight));
        }
      }
      if (terms.length > 0) plans.push({ kind: 'blended', style: 'crossFields', terms, tieBreaker });
      return bestOf(plans, tieBreaker);
    },
    prefix: (text) => inEach((leaves) => leaves.prefix(text)),
    phrase: (slots, slop) => inEach((leaves) => leaves.phrase(slots, slop)),
    phrasePrefix: (slots, slop) => inEach((leaves) => leaves.phrasePrefix(slots, slop)),
  };
}
