import {
  isJsonArray,
  isJsonObject,
  type JsonObject,
  type JsonValue,
  jsonEntries,
  ownValue,
} from '../../engine/base/json.ts';

/** Lays a user's fragment over a manifest. Objects merge, as do lists of named items; a null removes; the rest replaces. */
export function overlay<T extends object>(manifest: T, fragment: JsonObject = {}): T {
  return mergeObjects(manifest as JsonObject, fragment) as T;
}

function mergeObjects(base: JsonObject, fragment: JsonObject): JsonObject {
  const merged = jsonEntries(fragment).map(([key, value]) => [key, merge(ownValue(base, key), value)]);
  const entries = Object.entries(Object.fromEntries([...jsonEntries(base), ...merged]) as JsonObject);
  return Object.fromEntries(entries.filter(([, value]) => value !== null));
}

function merge(base: JsonValue | undefined, fragment: JsonValue): JsonValue {
  if (isJsonObject(base) && isJsonObject(fragment)) return mergeObjects(base, fragment);
  if (!isNamedList(base) || !isNamedList(fragment)) return fragment;
  const added = fragment.filter((item) => !base.some(({ name }) => name === item.name));
  return [...base.map((item) => mergeObjects(item, fragment.find(({ name }) => name === item.name) ?? {})), ...added];
}

function isNamedList(value: JsonValue | undefined): value is readonly JsonObject[] {
  return isJsonArray(value) && value.every((item) => isJsonObject(item) && typeof item.name === 'string');
}
