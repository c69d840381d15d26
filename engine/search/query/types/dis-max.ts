import { ObjectReader } from '../../../base/object-reader.ts';
import { NONE } from '../../plan.ts';
import { readTieBreaker } from '../field-query.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';

export interface DisMaxQuery extends Query {
  readonly queries: readonly Query[];
  readonly tieBreaker: number;
}

export const disMaxQuery: QueryType<DisMaxQuery> = {
  parse(body, parseInner) {
    const reader = new ObjectReader(body, 'dis_max');
    const queries = (reader.list('queries') ?? reader.missing('queries')).map(parseInner);
    return { type: 'dis_max', queries, tieBreaker: readTieBreaker(reader) ?? 0, ...finishQuery(reader) };
  },

  compile({ queries, tieBreaker }, scope) {
    if (queries.length === 0) return NONE;
    return { kind: 'disMax', plans: queries.map((query) => scope.compile(query)), tieBreaker };
  },
};
