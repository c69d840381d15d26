import { ObjectReader } from '../../../base/object-reader.ts';
import type { Script } from '../../../script/script.ts';
import { filterScript } from '../../../script/search-scripts.ts';
import { explained } from '../../explanation.ts';
import { ALL } from '../../plan.ts';
import { SegmentDocument } from '../../values/segment-document.ts';
import { describeScript, NO_DOCUMENT, readScript } from '../functions/script-score.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';

export interface ScriptQuery extends Query {
  readonly script: Script;
}

export const scriptQuery: QueryType<ScriptQuery> = {
  parse(body) {
    const reader = new ObjectReader(body, 'script');
    return { type: 'script', script: readScript(reader), ...finishQuery(reader) };
  },

  compile({ script }, scope) {
    scope.requireExpensiveQueries('[script] queries');
    scope.spendClauses();
    filterScript(script, NO_DOCUMENT);
    const description = `ScriptQuery(${describeScript(script)})`;
    return {
      kind: 'computed',
      description,
      plan: ALL,
      conditions: [],
      rejects: true,
      boostAppliesTo: 'input',
      open(segment) {
        const document = new SegmentDocument(scope.context, segment);
        const accepts = filterScript(script, document);
        return {
          score(doc, score) {
            document.doc = doc;
            return accepts() ? score : Number.NaN;
          },
          explain: (_doc, input) => explained(input.value, description),
        };
      },
    };
  },
};
