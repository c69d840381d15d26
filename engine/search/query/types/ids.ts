import { ObjectReader } from '../../../base/object-reader.ts';
import { ALL, VOID } from '../../plan.ts';
import { keepWhere } from '../../weights/computed-weight.ts';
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

  compile({ ids }, scope) {
    if (ids.length === 0) return VOID;
    if (scope.nestedPath === undefined) return onField('_id', scope, (field) => anyValuePlan(field, ids, scope));
    // A nested object goes by the id of its document.
    scope.spendClauses();
    return keepWhere(ALL, `_id:(${ids.join(' ')})`, ({ reader, live }) => {
      scope.context.guard.spend(ids.length);
      const roots = new Set(ids.map((id) => reader.findId(id, live)));
      return (doc) => roots.has(reader.rootOf(doc));
    });
  },
};
