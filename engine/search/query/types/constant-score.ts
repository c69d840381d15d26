import { ObjectReader } from '../../../base/object-reader.ts';
import { constant, isVoid } from '../../plan.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';

export interface ConstantScoreQuery extends Query {
  readonly filter: Query;
}

export const constantScoreQuery: QueryType<ConstantScoreQuery> = {
  parse(body, parseInner) {
    const reader = new ObjectReader(body, 'constant_score');
    const filter = parseInner(reader.object('filter') ?? reader.missing('filter'));
    return { type: 'constant_score', filter, ...finishQuery(reader) };
  },

  compile({ filter }, scope) {
    const plan = scope.compile(filter);
    return isVoid(plan) ? plan : constant(plan);
  },
};
