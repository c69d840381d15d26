import { RE2JS } from 're2js';
import { isJsonArray, isJsonObject, type JsonObject, type JsonValue, jsonEntries } from '../base/json.ts';
import type { ObjectReader } from '../base/object-reader.ts';
import { matchesAnyWildcard } from '../base/wildcard.ts';
import { mappingError, mappingReader } from './parameters.ts';

/** What a new value can look like, and the type that it then gets. */
export const DEFAULT_TYPES = {
  object: 'object',
  string: 'text',
  long: 'long',
  double: 'float',
  boolean: 'boolean',
  date: 'date',
  binary: 'binary',
} as const;

export type DetectedType = keyof typeof DEFAULT_TYPES;

export interface DynamicTemplate {
  readonly name: string;
  /** As it was given. */
  readonly json: JsonObject;
  /** The types that it can apply to. */
  readonly detectedTypes: readonly DetectedType[];
  matches(path: string, name: string, detected: DetectedType): boolean;
  mappingFor(name: string, detected: DetectedType): JsonObject;
}

export function parseDynamicTemplate(entry: JsonValue): DynamicTemplate {
  const entries = isJsonObject(entry) ? jsonEntries(entry) : [];
  const [name, json] = entries[0] ?? [];
  if (entries.length !== 1 || !isJsonObject(json)) throw mappingError('A dynamic template must be defined with a name');
  const reader = mappingReader(json, name);
  const regex = reader.choice('match_pattern', ['simple', 'regex']) === 'regex';
  const [match, unmatch, pathMatch, pathUnmatch] = ['match', 'unmatch', 'path_match', 'path_unmatch'].map((key) => {
    const patterns = reader.strings(key);
    return patterns && matcher(patterns, regex, name);
  });
  const wanted = readTypes(reader, 'match_mapping_type');
  const unwanted = readTypes(reader, 'unmatch_mapping_type');
  const mapping = reader.object('mapping');
  reader.finish();
  if (!mapping) throw mappingError(`template [${name}] must have either mapping or runtime set`);

  // A template with no condition at all applies to nothing.
  const candidates = wanted ?? (match || pathMatch || unwanted ? allTypes() : []);
  const detectedTypes = candidates.filter((type) => !unwanted?.includes(type));
  return {
    name,
    json,
    detectedTypes,
    matches: (path, field, detected) =>
      detectedTypes.includes(detected) &&
      (match?.(field) ?? true) &&
      (pathMatch?.(path) ?? true) &&
      !unmatch?.(field) &&
      !pathUnmatch?.(path),
    mappingFor(field, detected) {
      const type = DEFAULT_TYPES[detected];
      const fill = (text: string): string =>
        text.replace(/\{(name|dynamic_type|dynamicType)\}/g, (_, placeholder) =>
          placeholder === 'name' ? field : type,
        );
      return { type, ...fillObject(mapping, fill) };
    },
  };
}

function allTypes(): DetectedType[] {
  return Object.keys(DEFAULT_TYPES) as DetectedType[];
}

function readTypes(reader: ObjectReader, key: string): DetectedType[] | undefined {
  return reader.strings(key)?.flatMap((given) => {
    const types = allTypes().filter((type) => given === '*' || given === type);
    if (types.length > 0) return types;
    throw mappingError(`No field type matched on [${given}], possible values are [${allTypes().join(', ')}]`);
  });
}

function matcher(patterns: readonly string[], regex: boolean, template: string): (text: string) => boolean {
  if (!regex) return (text) => matchesAnyWildcard(patterns, text);
  const compiled = patterns.map((pattern) => {
    try {
      return RE2JS.compile(pattern);
    } catch {
      throw mappingError(
        `Pattern [${pattern}] of type [regex] is invalid. Cannot create dynamic template [${template}].`,
      );
    }
  });
  return (text) => compiled.some((pattern) => pattern.matches(text));
}

function fillObject(object: JsonObject, fill: (text: string) => string): JsonObject {
  const fillValue = (value: JsonValue): JsonValue => {
    if (isJsonArray(value)) return value.map(fillValue);
    if (isJsonObject(value)) return fillObject(value, fill);
    return typeof value === 'string' ? fill(value) : value;
  };
  return Object.fromEntries(jsonEntries(object).map(([key, value]) => [fill(key), fillValue(value)]));
}
