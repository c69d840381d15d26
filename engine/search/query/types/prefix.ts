import { openFieldQuery } from '../field-query.ts';
import { normalizeKeyword, type PatternOptions, prefixPlan, readPatternOptions } from '../pattern-plans.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import { onTermField } from '../value-plans.ts';

export interface PrefixQuery extends Query, PatternOptions {
  readonly field: string;
  readonly prefix: string;
}

export const prefixQuery: QueryType<PrefixQuery> = {
  parse(body) {
    const [field, reader] = openFieldQuery(body, 'prefix', 'value');
    const prefix = reader.string('value') ?? reader.missing('value');
    return { type: 'prefix', field, prefix, ...readPatternOptions(reader), ...finishQuery(reader) };
  },

  compile: (query, scope) =>
    onTermField(query.field, scope, (field) => prefixPlan(field, normalizeKeyword(field, query.prefix), scope, query)),
};
