import { illegalArgument, SherdError } from '../../base/errors.ts';
import { isJsonArray, isJsonObject, type JsonObject, type JsonValue, jsonEntries } from '../../base/json.ts';
import { describeJson, ObjectReader } from '../../base/object-reader.ts';
import type { FieldValue } from '../../mapping/field-type.ts';

/** Opens `{"title": {"query": "fox", ...}}`, or the short form `{"title": "fox"}`, whose value goes under `valueKey`. */
export function openFieldQuery(body: JsonObject, type: string, valueKey: string): [field: string, ObjectReader] {
  const entries = jsonEntries(body);
  if (entries.length > 1) {
    const reason = `[${type}] query doesn't support multiple fields, found [${entries[0][0]}] and [${entries[1][0]}]`;
    throw new SherdError('parsing_exception', reason);
  }
  const [field, options] = entries[0] ?? [];
  if (!field) throw illegalArgument('field name is null or empty');
  if (isJsonArray(options))
    throw new SherdError('parsing_exception', `[${type}] query does not support array of values`);
  return [field, new ObjectReader(isJsonObject(options) ? options : { [valueKey]: options }, type)];
}

export function readValue(reader: ObjectReader, key: string): FieldValue | undefined {
  const value = reader.value(key) ?? undefined;
  return value === undefined ? undefined : asFieldValue(value, reader, key);
}

export function asFieldValue(value: JsonValue, reader: ObjectReader, key: string): FieldValue {
  if (typeof value !== 'object') return value;
  throw reader.error(`[${key}] must be a string, a number or a boolean, but was ${describeJson(value)}`);
}

export function readAtLeast(reader: ObjectReader, key: string, least: number): number | undefined {
  const value = reader.integer(key);
  if (value !== undefined && value < least)
    throw reader.error(`[${key}] must be at least ${least}, but was [${value}]`);
  return value;
}

export function readTieBreaker(reader: ObjectReader): number | undefined {
  const value = reader.number('tie_breaker');
  if (value === undefined || (value >= 0 && value <= 1)) return value;
  throw reader.error(`[tie_breaker] must be in [0, 1], but was [${value}]`);
}
