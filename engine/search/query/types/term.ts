import type { FieldValue } from '../../../mapping/field-type.ts';
import { openFieldQuery, readValue } from '../field-query.ts';
import { caseInsensitiveTermPlan, normalizeKeyword } from '../pattern-plans.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import { onTermField, valuePlan } from '../value-plans.ts';

export interface TermQuery extends Query {
  readonly field: string;
  readonly value: FieldValue;
  readonly ignoreCase?: boolean;
}

export const termQuery: QueryType<TermQuery> = {
  parse(body) {
    const [field, reader] = openFieldQuery(body, 'term', 'value');
    const value = readValue(reader, 'value') ?? readValue(reader, 'term') ?? reader.missing('value');
    return { type: 'term', field, value, ignoreCase: reader.boolean('case_insensitive'), ...finishQuery(reader) };
  },

  compile: ({ field: name, value, ignoreCase }, scope) =>
    onTermField(name, scope, (field) => {
      if (!ignoreCase) return valuePlan(field, value, scope);
      return caseInsensitiveTermPlan(field, normalizeKeyword(field, String(value)), scope);
    }),
};
