import { isJsonArray, isJsonObject, type JsonObject, type JsonValue, jsonEntries, ownValue } from '../../base/json.ts';
import type { Warn } from './old-request.ts';

// Each edit passes over a value that has not the shape it expects, which leaves that for today's parser to refuse.

export type Edit = (object: JsonObject) => JsonValue;

/** Edits an object, or each object in a list. */
export function eachObject(value: JsonValue | undefined, edit: Edit): JsonValue | undefined {
  if (isJsonArray(value)) return value.map((item) => (isJsonObject(item) ? edit(item) : item));
  return isJsonObject(value) ? edit(value) : value;
}

/** Edits each member that is an object, whatever its name. */
export function eachMember(
  value: JsonValue | undefined,
  edit: (member: JsonObject, name: string) => JsonValue,
): JsonValue | undefined {
  return eachObject(value, (object) =>
    Object.fromEntries(
      jsonEntries(object).map(([name, member]) => [name, isJsonObject(member) ? edit(member, name) : member]),
    ),
  );
}

/** An old key that stands beside its replacement stays. */
export function renamed(object: JsonObject, names: Readonly<Record<string, string>>, warn: Warn): JsonObject {
  const entries = jsonEntries(object).map(([key, value]) => {
    const name = ownValue(names, key);
    if (name === undefined || object[name] !== undefined) return [key, value];
    warn(`[${key}]`, `use [${name}]`);
    return [name, value];
  });
  return Object.fromEntries(entries);
}
