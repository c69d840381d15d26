import { illegalArgument } from '../../../base/errors.ts';
import { ObjectReader } from '../../../base/object-reader.ts';
import { NONE } from '../../plan.ts';
import { withMinimumShouldMatch } from '../minimum-should-match.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import { parseSimpleSyntax, SIMPLE_FEATURES, type SimpleFeature, type SimpleSyntax } from '../syntax/simple-parser.ts';
import { readSyntaxOptions, SyntaxLeaves, type SyntaxOptions } from '../syntax/syntax-leaves.ts';

export interface SimpleQueryStringQuery extends Query, SyntaxOptions, SimpleSyntax {}

export const simpleQueryStringQuery: QueryType<SimpleQueryStringQuery> = {
  parse(body) {
    const reader = new ObjectReader(body, 'simple_query_string');
    return {
      type: 'simple_query_string',
      strategy: 'most_fields',
      phraseTieBreaker: 0,
      features: (reader.string('flags') || 'ALL').toUpperCase().split('|').flatMap(featuresOf),
      ...readSyntaxOptions(reader),
      ...finishQuery(reader),
    };
  },

  compile(query, scope) {
    const plan = parseSimpleSyntax(query.text, query, new SyntaxLeaves(query, scope));
    return withMinimumShouldMatch(plan ?? NONE, query.minimumShouldMatch);
  },
};

function featuresOf(flag: string): readonly SimpleFeature[] {
  if (flag === 'ALL' || flag === '-1') return SIMPLE_FEATURES;
  if (flag === 'NONE' || flag === '') return [];
  const feature = SIMPLE_FEATURES.find((name) => name === (flag === 'SLOP' ? 'NEAR' : flag));
  if (!feature) throw illegalArgument(`Unknown simple_query_string flag [${flag}]`);
  return [feature];
}
