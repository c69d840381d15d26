import { openFieldQuery } from '../field-query.ts';
import { type FuzzyKeys, type FuzzyOptions, readFuzzyOptions } from '../fuzziness.ts';
import { fuzzyPlan, normalizeKeyword } from '../pattern-plans.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import { onField } from '../value-plans.ts';

export interface FuzzyQuery extends Query, FuzzyOptions {
  readonly field: string;
  readonly text: string;
}

const KEYS: FuzzyKeys = {
  fuzziness: 'fuzziness',
  prefixLength: 'prefix_length',
  maxExpansions: 'max_expansions',
  transpositions: 'transpositions',
  rewrite: 'rewrite',
};

export const fuzzyQuery: QueryType<FuzzyQuery> = {
  parse(body) {
    const [field, reader] = openFieldQuery(body, 'fuzzy', 'value');
    const text = reader.string('value') ?? reader.missing('value');
    return { type: 'fuzzy', field, text, ...readFuzzyOptions(reader, KEYS), ...finishQuery(reader) };
  },

  compile: (query, scope) =>
    onField(query.field, scope, (field) => fuzzyPlan(field, normalizeKeyword(field, query.text), scope, query)),
};
