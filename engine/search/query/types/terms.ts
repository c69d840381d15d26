import { illegalArgument } from '../../../base/errors.ts';
import { isJsonArray, isJsonObject } from '../../../base/json.ts';
import { ObjectReader } from '../../../base/object-reader.ts';
import type { FieldValue } from '../../../mapping/field-type.ts';
import { VOID } from '../../plan.ts';
import { asFieldValue } from '../field-query.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import { maxTermsCount } from '../settings.ts';
import { TermsLookup } from '../terms-lookup.ts';
import { anyValuePlan, onTermField } from '../value-plans.ts';

export interface TermsQuery extends Query {
  readonly field: string;
  /** A lookup until `resolveTermsLookups` has run. */
  readonly values: readonly FieldValue[] | TermsLookup;
}

export const termsQuery: QueryType<TermsQuery> = {
  parse(body) {
    const reader = new ObjectReader(body, 'terms');
    const [field, another] = reader.keys().filter((key) => isJsonArray(body[key]) || isJsonObject(body[key]));
    if (another !== undefined) throw reader.error('query does not support multiple fields');
    if (!field) throw reader.error('query requires a field name, followed by array of terms or a document lookup');
    const given = reader.value(field);
    const values = isJsonArray(given)
      ? given.map((value) => asFieldValue(value, reader, field))
      : readLookup(new ObjectReader(given, 'terms_lookup'));
    return { type: 'terms', field, values, ...finishQuery(reader) };
  },

  compile({ field: name, values }, scope) {
    if ('path' in values) throw illegalArgument('[terms] a lookup is not supported in this place');
    const limit = maxTermsCount.get(scope.context.settings);
    if (values.length > limit) {
      throw illegalArgument(
        `The number of terms [${values.length}] used in the Terms Query request has exceeded the allowed maximum of ` +
          `[${limit}]. This maximum can be set by changing the [${maxTermsCount.key}] index level setting.`,
      );
    }
    if (values.length === 0) return VOID;
    return onTermField(name, scope, (field) => anyValuePlan(field, values, scope));
  },
};

function readLookup(reader: ObjectReader): TermsLookup {
  const [index, id, path] = ['index', 'id', 'path'].map((key) => reader.string(key) ?? reader.missing(key));
  const routing = reader.string('routing');
  reader.finish();
  return new TermsLookup({ index, id, routing }, path);
}
