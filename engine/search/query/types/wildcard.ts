import { openFieldQuery } from '../field-query.ts';
import { normalizeWildcard } from '../matchers/wildcard-syntax.ts';
import { normalizeKeyword, type PatternOptions, readPatternOptions, wildcardPlan } from '../pattern-plans.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import { onTermField } from '../value-plans.ts';

export interface WildcardQuery extends Query, PatternOptions {
  readonly field: string;
  readonly pattern: string;
}

export const wildcardQuery: QueryType<WildcardQuery> = {
  parse(body) {
    const [field, reader] = openFieldQuery(body, 'wildcard', 'value');
    const pattern = reader.string('value') ?? reader.string('wildcard') ?? reader.missing('value');
    return { type: 'wildcard', field, pattern, ...readPatternOptions(reader), ...finishQuery(reader) };
  },

  compile: (query, scope) =>
    onTermField(query.field, scope, (field) => {
      const pattern = normalizeWildcard(query.pattern, (text) => normalizeKeyword(field, text));
      return wildcardPlan(field, pattern, scope, query);
    }),
};
