import { dateFormat } from '../../../base/dates/date-format.ts';
import { timeZone } from '../../../base/dates/time-zone.ts';
import type { FieldType, RangeBounds } from '../../../mapping/field-type.ts';
import { type Plan, VOID } from '../../plan.ts';
import { isBeyondShard } from '../../shard-bounds.ts';
import { openFieldQuery, readValue } from '../field-query.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import type { QueryScope } from '../query-scope.ts';
import { type DateOptions, existsPlan, isUnbounded, onTermField, rangePlan } from '../value-plans.ts';

export interface RangeQuery extends Query, DateOptions {
  readonly field: string;
  readonly bounds: RangeBounds;
}

export const rangeQuery: QueryType<RangeQuery> = {
  parse(body) {
    const [field, reader] = openFieldQuery(body, 'range', Object.keys(body)[0]);
    let bounds: RangeBounds = { includeLower: true, includeUpper: true };
    // Of two bounds on one side, the later holds.
    for (const key of reader.keys()) {
      const inclusive = key.endsWith('e');
      if (key === 'gt' || key === 'gte') bounds = { ...bounds, lower: readValue(reader, key), includeLower: inclusive };
      if (key === 'lt' || key === 'lte') bounds = { ...bounds, upper: readValue(reader, key), includeUpper: inclusive };
    }
    // The three relations agree where a field's values are points.
    reader.choice('relation', ['intersects', 'contains', 'within']);
    const [format, zone] = [reader.string('format'), reader.string('time_zone')];
    return {
      type: 'range',
      field,
      bounds,
      format: format === undefined ? undefined : dateFormat(format).pattern,
      timeZone: zone === undefined ? undefined : timeZone(zone).id,
      ...finishQuery(reader),
    };
  },

  compile: (query, scope) =>
    onTermField(query.field, scope, (field) => {
      if (isUnbounded(query.bounds)) return existsPlan(field.name, scope);
      const plan = rangePlan(field, query.bounds, scope, query);
      return field.family === 'date' && missesShard(plan, field, query, scope) ? VOID : plan;
    }),
};

/** Whether one of the bounds alone rules out all of the shard's values. `plan` is the query's. */
function missesShard(plan: Plan, field: FieldType, query: RangeQuery, scope: QueryScope): boolean {
  const { segments } = scope.context;
  // Queries are validated against a shard without segments, which must not hide their faults.
  if (segments.length === 0) return false;
  if (plan.kind === 'range') return isBeyondShard(plan, segments);
  // Crossed bounds have left no range to look at.
  return [{ lower: undefined }, { upper: undefined }].some((open) => {
    const half = rangePlan(field, { ...query.bounds, ...open }, scope, query);
    return half.kind === 'range' && isBeyondShard(half, segments);
  });
}
