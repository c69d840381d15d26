import { dateFormat } from '../../../base/dates/date-format.ts';
import { timeZone } from '../../../base/dates/time-zone.ts';
import type { RangeBounds } from '../../../mapping/field-type.ts';
import { openFieldQuery, readValue } from '../field-query.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import { type DateOptions, existsPlan, isUnbounded, onField, rangePlan } from '../value-plans.ts';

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
    onField(query.field, scope, (field) =>
      isUnbounded(query.bounds) ? existsPlan(field.name, scope) : rangePlan(field, query.bounds, scope, query),
    ),
};
