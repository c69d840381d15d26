import { timeZone } from '../../../base/dates/time-zone.ts';
import { ObjectReader } from '../../../base/object-reader.ts';
import { boosted, NONE, type Plan } from '../../plan.ts';
import { readAtLeast, readTieBreaker } from '../field-query.ts';
import { withMinimumShouldMatch } from '../minimum-should-match.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import { readRewrite } from '../rewrite.ts';
import { QuerySyntaxError } from '../syntax/lucene-lexer.ts';
import { parseLuceneSyntax } from '../syntax/lucene-parser.ts';
import { readSyntaxOptions, SyntaxLeaves, type SyntaxOptions } from '../syntax/syntax-leaves.ts';
import { STRATEGY_NAMES } from '../text/text-plans.ts';

export interface QueryStringQuery extends Query, SyntaxOptions {}

export const queryStringQuery: QueryType<QueryStringQuery> = {
  parse(body) {
    const reader = new ObjectReader(body, 'query_string');
    const options = readSyntaxOptions(reader, { fuzziness: 'fuzziness', rewrite: 'fuzzy_rewrite' });
    const defaultField = reader.string('default_field');
    if (defaultField !== undefined && options.fields) {
      throw reader.error('cannot use [fields] parameter in conjunction with [default_field]');
    }
    if (reader.boolean('enable_position_increments') === false) {
      throw reader.error('[enable_position_increments] cannot be switched off');
    }
    const zone = reader.string('time_zone');
    return {
      ...options,
      type: 'query_string',
      text: reader.boolean('escape') ? options.text.replace(/[-+!():^[\]"{}~*?|&/\\]/g, '\\$&') : options.text,
      fields: defaultField === undefined ? options.fields : [{ pattern: defaultField, weight: 1 }],
      strategy: reader.choice('type', STRATEGY_NAMES) ?? 'best_fields',
      tieBreaker: readTieBreaker(reader),
      quoteAnalyzer: reader.string('quote_analyzer'),
      phraseSlop: readAtLeast(reader, 'phrase_slop', 0),
      allowLeadingWildcard: reader.boolean('allow_leading_wildcard'),
      rewrite: readRewrite(reader, 'rewrite'),
      stateLimit: readAtLeast(reader, 'max_determinized_states', 1),
      timeZone: zone === undefined ? undefined : timeZone(zone).id,
      ...finishQuery(reader),
    };
  },

  compile(query, scope) {
    const leaves = new SyntaxLeaves(query, scope);
    if (query.text.trim() === '') return NONE;
    try {
      return beneathBoosts(parseLuceneSyntax(query.text, query.operator, leaves) ?? NONE, query.minimumShouldMatch);
    } catch (cause) {
      throw cause instanceof QuerySyntaxError
        ? scope.context.error(`Failed to parse query [${query.text}]`, cause)
        : cause;
    }
  },
};

function beneathBoosts(plan: Plan, minimumShouldMatch: string | undefined): Plan {
  if (plan.kind !== 'boost') return withMinimumShouldMatch(plan, minimumShouldMatch);
  return boosted(beneathBoosts(plan.plan, minimumShouldMatch), plan.boost);
}
