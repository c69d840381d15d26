import { ObjectReader } from '../../../base/object-reader.ts';
import type { Script } from '../../../script/script.ts';
import { explained } from '../../explanation.ts';
import { isVoid } from '../../plan.ts';
import { SegmentDocument } from '../../values/segment-document.ts';
import { describePlan } from '../describe-plan.ts';
import { describeScript, readScript, scriptFunction } from '../functions/script-score.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';

export interface ScriptScoreQuery extends Query {
  readonly query: Query;
  readonly script: Script;
  readonly minScore?: number;
}

export const scriptScoreQuery: QueryType<ScriptScoreQuery> = {
  parse(body, parseInner) {
    const reader = new ObjectReader(body, 'script_score');
    return {
      type: 'script_score',
      query: parseInner(reader.object('query') ?? reader.missing('query')),
      script: readScript(reader),
      minScore: reader.number('min_score'),
      ...finishQuery(reader),
    };
  },

  compile({ query, script, minScore }, scope) {
    scope.requireExpensiveQueries('[script score] queries');
    const plan = scope.compile(query);
    if (isVoid(plan)) return plan;
    const scoring = scriptFunction(script);
    const least = Math.fround(minScore ?? 0);
    return {
      kind: 'computed',
      description: `script score (${describePlan(plan)}, script: {${describeScript(script)}})`,
      plan,
      conditions: [],
      rejects: minScore !== undefined,
      boostAppliesTo: 'output',
      open(segment, _conditions, boost) {
        const document = new SegmentDocument(scope.context, segment);
        const compute = scoring.open(document);
        const scoreOf = (doc: number, score: number): number => {
          document.doc = doc;
          return Math.fround(compute(score));
        };
        return {
          score(doc, score) {
            const result = Math.fround(scoreOf(doc, score) * boost);
            return result < least ? Number.NaN : result;
          },
          explain(doc, input) {
            const own = explained(scoreOf(doc, input.value), scoring.description, [
              explained(input.value, '_score: ', [input]),
            ]);
            if (boost === 1) return own;
            return explained(Math.fround(own.value * boost), 'Boosted score, product of:', [
              explained(boost, 'boost'),
              own,
            ]);
          },
        };
      },
    };
  },
};
