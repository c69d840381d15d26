import type { ObjectReader } from '../../../base/object-reader.ts';
import { ALL, type Plan } from '../../plan.ts';
import { openFieldQuery } from '../field-query.ts';
import { type FuzzyKeys, readFuzzyOptions } from '../fuzziness.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import { onField } from '../value-plans.ts';
import { fieldTextPlan, type TextMode, type TextOptions } from './text-plans.ts';

/** What the queries of the match family share. */
export interface MatchOptions extends TextOptions {
  readonly text: string;
  readonly analyzer?: string;
  /** What a text with no tokens matches. */
  readonly zeroTerms?: 'none' | 'all';
}

export interface MatchQuery extends Query, MatchOptions {
  readonly field: string;
}

const FUZZY_KEYS: FuzzyKeys = {
  fuzziness: 'fuzziness',
  prefixLength: 'prefix_length',
  maxExpansions: 'max_expansions',
  transpositions: 'fuzzy_transpositions',
  rewrite: 'fuzzy_rewrite',
};

export function readText(reader: ObjectReader): MatchOptions {
  return {
    text: reader.string('query') ?? reader.missing('query'),
    analyzer: reader.string('analyzer'),
    zeroTerms: reader.choice('zero_terms_query', ['none', 'all']),
  };
}

export function readWordOptions(reader: ObjectReader): TextOptions {
  return {
    operator: reader.choice('operator', ['or', 'and']),
    minimumShouldMatch: reader.string('minimum_should_match'),
    fuzzy: readFuzzyOptions(reader, FUZZY_KEYS),
    lenient: reader.boolean('lenient'),
    synonymPhrases: reader.boolean('auto_generate_synonyms_phrase_query'),
  };
}

export function zeroTermsPlan({ zeroTerms }: MatchOptions): Plan {
  return zeroTerms === 'all' ? ALL : { kind: 'none', reason: 'Matching no documents because no terms present' };
}

/** A query that analyses a text for one field. */
export function matchQueryType(
  type: string,
  mode: TextMode,
  readOptions: (reader: ObjectReader) => TextOptions,
): QueryType<MatchQuery> {
  return {
    parse(body) {
      const [field, reader] = openFieldQuery(body, type, 'query');
      return { type, field, ...readText(reader), ...readOptions(reader), ...finishQuery(reader) };
    },

    compile(query, scope) {
      const search = { text: query.text, analyzer: scope.analyzer(query.analyzer, type), options: query };
      return onField(query.field, scope, (field) => fieldTextPlan(field, mode, search, scope) ?? zeroTermsPlan(query));
    },
  };
}
