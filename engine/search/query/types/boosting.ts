import { ObjectReader } from '../../../base/object-reader.ts';
import { explained } from '../../explanation.ts';
import { isVoid } from '../../plan.ts';
import { describeFloat, describePlan } from '../describe-plan.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';

export interface BoostingQuery extends Query {
  readonly positive: Query;
  readonly negative: Query;
  readonly negativeBoost: number;
}

export const boostingQuery: QueryType<BoostingQuery> = {
  parse(body, parseInner) {
    const reader = new ObjectReader(body, 'boosting');
    const [positive, negative] = ['positive', 'negative'].map((key) =>
      parseInner(reader.object(key) ?? reader.missing(key)),
    );
    const negativeBoost = reader.number('negative_boost') ?? reader.missing('negative_boost');
    if (negativeBoost < 0) throw reader.error(`[negative_boost] must not be negative, but was [${negativeBoost}]`);
    return { type: 'boosting', positive, negative, negativeBoost, ...finishQuery(reader) };
  },

  compile(query, scope) {
    const plan = scope.compile(query.positive);
    if (isVoid(plan)) return plan;
    const negative = scope.compile(query.negative);
    const factor = Math.fround(query.negativeBoost);
    const demotion = `queryboost(score(${describePlan(negative)}))^${describeFloat(factor)}`;
    return {
      kind: 'computed',
      description: `FunctionScoreQuery(${describePlan(plan)}, scored by boost(${demotion}))`,
      plan,
      conditions: [negative],
      rejects: false,
      boostAppliesTo: 'output',
      absorbsBoost: true,
      weighsConditions: true,
      open: (_segment, [isDemoted], boost) => ({
        score: (doc, score) => score * (isDemoted(doc) ? factor : 1) * boost,
        explain(doc, input) {
          const factors = [input];
          if (isDemoted(doc)) factors.push(explained(factor, `Matched boosting query ${describePlan(negative)}`));
          if (boost !== 1) factors.push(explained(boost, 'boost'));
          const product = factors.reduce((score, { value }) => score * value, 1);
          return factors.length === 1 ? input : explained(product, 'product of:', factors);
        },
      }),
    };
  },
};
