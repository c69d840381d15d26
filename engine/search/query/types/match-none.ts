import { ObjectReader } from '../../../base/object-reader.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';

export const matchNoneQuery: QueryType<Query> = {
  parse: (body) => ({ type: 'match_none', ...finishQuery(new ObjectReader(body, 'match_none')) }),
  compile: () => ({ kind: 'none', reason: 'User requested "match_none" query.', isVoid: true }),
};
