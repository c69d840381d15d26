import { ObjectReader } from '../../../base/object-reader.ts';
import { VOID } from '../../plan.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import { existsPlan } from '../value-plans.ts';

export interface ExistsQuery extends Query {
  readonly field: string;
}

export const existsQuery: QueryType<ExistsQuery> = {
  parse(body) {
    const reader = new ObjectReader(body, 'exists');
    return { type: 'exists', field: reader.string('field') || reader.missing('field'), ...finishQuery(reader) };
  },

  compile({ field }, scope) {
    if (field === '_source') throw scope.context.error('The _source field is not searchable');
    const plan = existsPlan(field, scope);
    return plan.kind === 'none' ? VOID : plan;
  },
};
