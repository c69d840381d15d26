import { illegalArgument } from '../../base/errors.ts';
import { isJsonArray, isJsonObject, type JsonObject, type JsonValue, jsonEntries } from '../../base/json.ts';
import { asString, describeJson } from '../../base/object-reader.ts';
import type { Settings, SettingValue } from '../../base/setting.ts';
import { matchesAnyWildcard } from '../../base/wildcard.ts';
import { compareNames } from './names.ts';

/** Flat, like `Settings`. A null resets the key, or every key that it matches as a pattern. */
export type SettingChanges = { readonly [key: string]: SettingValue | null };

const MAX_KEY_PARTS = 32;

/** Accepts any mix of nested objects and dotted keys. */
export function flattenSettings(json: JsonObject): SettingChanges {
  return withoutRepeats(leaves(json, ''));
}

/** As `flattenSettings`, for the settings of an index, whose `index.` prefix is optional. */
export function flattenIndexSettings(json: JsonObject): SettingChanges {
  const prefixed = (key: string): string => (key.startsWith('index.') ? key : `index.${key}`);
  return withoutRepeats(leaves(json, '').map(([key, value]) => [prefixed(key), value]));
}

export function applySettingChanges(settings: Settings, changes: SettingChanges): Settings {
  const entries = Object.entries(changes);
  const resets = entries.filter(([, value]) => value === null).map(([key]) => key);
  return Object.fromEntries([
    ...Object.entries(settings).filter(([key]) => !matchesAnyWildcard(resets, key)),
    ...entries.filter((entry): entry is [string, SettingValue] => entry[1] !== null),
  ]);
}

export function filterSettings(settings: Settings, keeps: (key: string) => boolean): Settings {
  return Object.fromEntries(Object.entries(settings).filter(([key]) => keeps(key)));
}

/** Settings as a reply shows them: in key order, and nested unless `flat`. */
export function settingsJson(settings: Settings, flat = false): JsonObject {
  const entries = Object.entries(settings).sort(([left], [right]) => compareNames(left, right));
  return flat ? Object.fromEntries(entries) : nest(entries);
}

type Leaf = readonly [key: string, value: SettingValue | null];

function leaves(json: JsonObject, prefix: string): Leaf[] {
  return jsonEntries(json).flatMap(([name, value]): Leaf[] => {
    const key = prefix + name;
    if (key.split('.').length > MAX_KEY_PARTS) {
      throw illegalArgument(`setting ${describeJson(key)} has more than [${MAX_KEY_PARTS}] parts`);
    }
    if (isJsonObject(value)) return leaves(value, `${key}.`);
    if (isJsonArray(value)) return [[key, value.map((item) => listItem(key, item))]];
    return [[key, value === null ? null : String(value)]];
  });
}

function listItem(key: string, item: JsonValue): string {
  const text = asString(item);
  if (text === undefined) throw illegalArgument(`setting [${key}] can list only values, not ${describeJson(item)}`);
  return text;
}

function withoutRepeats(entries: readonly Leaf[]): SettingChanges {
  const seen = new Set<string>();
  for (const [key] of entries) {
    if (seen.has(key)) throw illegalArgument(`duplicate settings key [${key}]`);
    seen.add(key);
  }
  return Object.fromEntries(entries);
}

/** A key that has both a value and children, such as `a` beside `a.b`, leaves its children dotted. */
function nest(entries: readonly (readonly [string, SettingValue])[]): JsonObject {
  const groups = Map.groupBy(entries, ([key]) => key.split('.', 1)[0]);
  return Object.fromEntries(
    [...groups].flatMap(([head, members]): (readonly [string, JsonValue])[] => {
      if (members.some(([key]) => key === head)) return members;
      return [[head, nest(members.map(([key, value]) => [key.slice(head.length + 1), value]))]];
    }),
  );
}
