import { ObjectReader } from '../../../base/object-reader.ts';
import { ALL } from '../../plan.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';

export const matchAllQuery: QueryType<Query> = {
  parse: (body) => ({ type: 'match_all', ...finishQuery(new ObjectReader(body, 'match_all')) }),
  compile: () => ALL,
};
