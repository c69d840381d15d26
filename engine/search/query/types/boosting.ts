import { ObjectReader } from '../../../base/object-reader.ts';
import { explained } from '../../explanation.ts';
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
    const [positive, negative] = ['positive', 'negative'].map((key) => parseInner(reader.object(key) ?? reader.missing(key)));
    const negativeBoost = reader.number('negative_boost') ?? reader.missing('negative_boost');
    if (negativeBoost < 0) throw reader.error(`[negative_boost] must not be negative, but was [${negativeBoost}]`);
    return { type: 'boosting', positive, negative, negativeBoost, ...finishQuery(reader) };
  },

  compile(query, scope) {
    const [plan, negative] = [scope.compile(query.positive), scope.compile(query.negative)];
    const factor = Math.fround(query.negativeBoost);
    const demotion = `queryboost(score(${describePlan(negative)}))^${describeFloat(factor)}`;
    return {
      kind: 'computed',
      description: `FunctionScoreQuery(${describePlan(plan)}, scored by boost(${demotion}))`,
      plan,
      conditions: [negative],
      rejects: false,
      boostAppliesTo: 'output',
      open: (_segment, [isDemoted]) => ({
        score: (doc, score) => (isDemoted(doc) ? score * factor : score),
        explain(doc, input) {
          if (!isDemoted(doc)) return input;
          const matched = explained(factor, `Matched boosting query ${describePlan(negative)}`);
          return explained(input.value * factor, 'product of:', [input, matched]);
        },
      }),
    };
  },
};
