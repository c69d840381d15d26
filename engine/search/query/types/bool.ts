import { ObjectReader } from '../../../base/object-reader.ts';
import { ALL, type BoolPlan, bool } from '../../plan.ts';
import { withMinimumShouldMatch } from '../minimum-should-match.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';

export interface BoolQuery extends Query {
  readonly must: readonly Query[];
  readonly filter: readonly Query[];
  readonly should: readonly Query[];
  readonly mustNot: readonly Query[];
  readonly minimumShouldMatch?: string;
  readonly adjustPureNegative?: boolean;
}

export const boolQuery: QueryType<BoolQuery> = {
  parse(body, parseInner) {
    const reader = new ObjectReader(body, 'bool', 'x_content_parse_exception');
    const clauses = (key: string): Query[] => reader.list(key)?.map(parseInner) ?? [];
    return {
      type: 'bool',
      must: clauses('must'),
      filter: clauses('filter'),
      should: clauses('should'),
      mustNot: clauses('must_not'),
      minimumShouldMatch: reader.string('minimum_should_match'),
      adjustPureNegative: reader.boolean('adjust_pure_negative'),
      ...finishQuery(reader),
    };
  },

  compile(query, scope) {
    const [must, filter, should, mustNot] = [query.must, query.filter, query.should, query.mustNot].map((clauses) =>
      clauses.map((clause) => scope.compile(clause)),
    );
    if (must.length + filter.length + should.length + mustNot.length === 0) return ALL;
    const plan = bool({ must, filter, should, mustNot });
    const adjusted = query.adjustPureNegative === false ? plan : subtractFromAll(plan);
    return withMinimumShouldMatch(adjusted, query.minimumShouldMatch);
  },
};

/** Gives a boolean that only excludes something to exclude from. */
export function subtractFromAll(plan: BoolPlan): BoolPlan {
  return plan.must.length + plan.filter.length + plan.should.length === 0 ? { ...plan, filter: [ALL] } : plan;
}

/** Matches what any of the queries matches, as a search through several filtered aliases does. */
export function anyOf(queries: readonly Query[]): Query {
  const union: BoolQuery = {
    type: 'bool',
    must: [],
    filter: [],
    should: queries,
    mustNot: [],
    minimumShouldMatch: '1',
  };
  return queries.length === 1 ? queries[0] : union;
}
