import { ObjectReader } from '../../../base/object-reader.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import { anyValuePlan, onField } from '../value-plans.ts';

export interface IdsQuery extends Query {
  readonly ids: readonly string[];
}

export const idsQuery: QueryType<IdsQuery> = {
  parse(body) {
    const reader = new ObjectReader(body, 'ids');
    return { type: 'ids', ids: reader.strings('values') ?? [], ...finishQuery(reader) };
  },

  compile: ({ ids }, scope) => onField('_id', scope, (field) => anyValuePlan(field, ids, scope)),
};
