import { regexpOperators } from '../../../base/automata/regexp-syntax.ts';
import { openFieldQuery, readAtLeast } from '../field-query.ts';
import {
  checkRegexpLength,
  normalizeKeyword,
  type RegexpOptions,
  readPatternOptions,
  regexpPlan,
} from '../pattern-plans.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import { onField } from '../value-plans.ts';

export interface RegexpQuery extends Query, RegexpOptions {
  readonly field: string;
  readonly pattern: string;
}

export const regexpQuery: QueryType<RegexpQuery> = {
  parse(body) {
    const [field, reader] = openFieldQuery(body, 'regexp', 'value');
    return {
      type: 'regexp',
      field,
      pattern: reader.string('value') ?? reader.missing('value'),
      operators: regexpOperators(reader.string('flags')),
      stateLimit: readAtLeast(reader, 'max_determinized_states', 1),
      ...readPatternOptions(reader),
      ...finishQuery(reader),
    };
  },

  compile(query, scope) {
    checkRegexpLength(query.pattern, 'Regexp Query request', scope.context.settings);
    return onField(query.field, scope, (field) =>
      regexpPlan(field, normalizeKeyword(field, query.pattern), scope, query),
    );
  },
};
