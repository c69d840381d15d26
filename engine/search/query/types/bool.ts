import { ObjectReader } from '../../../base/object-reader.ts';
import { ALL, type BoolPlan, bool, isVoid, type Plan, VOID } from '../../plan.ts';
import { withMinimumShouldMatch } from '../minimum-should-match.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import type { QueryScope } from '../query-scope.ts';
import { isMismatch } from '../text/leniency.ts';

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
    if (isMatchAll(query)) return ALL;
    const required = compileRequired([...query.must, ...query.filter], scope);
    if (!required) return VOID;
    const should = query.should.map((clause) => scope.compile(clause));
    if (required.length === 0 && should.length > 0 && should.every(isVoid)) return VOID;
    const plan = bool({
      must: required.slice(0, query.must.length),
      filter: required.slice(query.must.length),
      should,
      mustNot: query.mustNot.map((clause) => scope.compile(clause)),
    });
    const adjusted = query.adjustPureNegative === false ? plan : subtractFromAll(plan);
    return withMinimumShouldMatch(adjusted, query.minimumShouldMatch);
  },
};

/** A `match_all`, or a boolean without clauses, which stands for one. */
export function isMatchAll(query: Query): boolean {
  if (query.type !== 'bool') return query.type === 'match_all';
  const { must, filter, should, mustNot } = query as BoolQuery;
  return must.length + filter.length + should.length + mustNot.length === 0;
}

/** Gives nothing if a clause is void, even where an earlier one does not suit the mapping. */
function compileRequired(clauses: readonly Query[], scope: QueryScope): Plan[] | undefined {
  const plans: Plan[] = [];
  let mismatch: unknown;
  for (const clause of clauses) {
    try {
      const plan = scope.compile(clause);
      if (isVoid(plan)) return undefined;
      plans.push(plan);
    } catch (error) {
      if (!isMismatch(error)) throw error;
      mismatch ??= error;
      scope.spendClauses();
    }
  }
  if (mismatch) throw mismatch;
  return plans;
}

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
