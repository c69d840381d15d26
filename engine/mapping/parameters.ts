import { SherdError } from '../base/errors.ts';
import { isJsonObject, type JsonObject, type JsonValue, jsonEntries } from '../base/json.ts';
import { ObjectReader } from '../base/object-reader.ts';
import type { FieldValue } from './field-type.ts';

/** One option of a field's mapping. */
export interface Parameter<T extends JsonValue | undefined = JsonValue | undefined> {
  readonly name: string;
  /** In force when the option is absent. A value equal to it is left out of the normalised mapping. */
  readonly fallback: T;
  read(reader: ObjectReader): T | undefined;
  /** Whether a mapping update may make this change. */
  allows(from: JsonValue | undefined, to: JsonValue | undefined): boolean;
}

type ChangeRule = Parameter['allows'];

export const FIXED: ChangeRule = () => false;
export const UPDATABLE: ChangeRule = () => true;

export function mappingError(reason: string, cause?: unknown): SherdError {
  return new SherdError('mapper_parsing_exception', reason, { cause });
}

export function mappingReader(json: JsonValue | undefined, name: string): ObjectReader {
  return new ObjectReader(json, name, 'mapper_parsing_exception');
}

/** The value in force among options that have been checked. */
export function parameterValue<T extends JsonValue | undefined>(parameter: Parameter<T>, options: JsonObject): T {
  return parameter.read(mappingReader(options, parameter.name)) ?? parameter.fallback;
}

function parameterOf<V extends JsonValue>(read: (reader: ObjectReader, name: string) => V | undefined) {
  return <F extends V | undefined>(name: string, fallback: F, allows = FIXED): Parameter<V | F> => ({
    name,
    fallback,
    allows,
    read: (reader) => read(reader, name),
  });
}

export const booleanParameter = parameterOf<boolean>((reader, name) => reader.boolean(name));
export const stringParameter = parameterOf<string>((reader, name) => reader.string(name));
export const countParameter = parameterOf<number>((reader, name) => {
  const count = reader.integer(name);
  if (count !== undefined && count < 0) throw mappingError(`[${name}] must be positive, got [${count}]`);
  if (count !== undefined && count >= 2 ** 31) throw mappingError(`[${name}] is too large, got [${count}]`);
  return count;
});

export function choiceParameter<const T extends string>(
  name: string,
  fallback: T,
  choices: readonly T[],
): Parameter<T> {
  return { name, fallback, allows: FIXED, read: (reader) => reader.choice(name, choices) };
}

export const INDEX = booleanParameter('index', true);
export const STORE = booleanParameter('store', false);
export const DOC_VALUES = booleanParameter('doc_values', true);
export const SIMILARITY = choiceParameter('similarity', 'BM25', ['BM25']);
/** These two fall back on the index's settings. */
export const COERCE = booleanParameter('coerce', undefined, UPDATABLE);
export const IGNORE_MALFORMED = booleanParameter('ignore_malformed', undefined, UPDATABLE);

export function normsParameter(fallback: boolean): Parameter<boolean> {
  return booleanParameter('norms', fallback, (_, to) => to === false);
}

export const NULL_VALUE = parameterOf<FieldValue>((reader, name) => {
  const value = reader.value(name) ?? undefined;
  if (typeof value === 'object') throw reader.error(`[${name}] must be a single value`);
  return value;
})('null_value', undefined);

export const COPY_TO = parameterOf<readonly string[]>((reader, name) => reader.strings(name))('copy_to', [], UPDATABLE);

export const META = parameterOf<JsonObject>((reader, name) => {
  const meta = reader.value(name);
  if (meta === undefined) return undefined;
  if (!isJsonObject(meta)) throw reader.error('[meta] must be an object');
  const entries = jsonEntries(meta);
  if (entries.length > 5) throw reader.error(`[meta] can't have more than 5 entries, but got ${entries.length}`);
  for (const [key, value] of entries) {
    if (key.length > 20) throw reader.error(`[meta] keys can't be longer than 20 chars, but got [${key}]`);
    if (typeof value !== 'string') throw reader.error(`[meta] values can only be strings, but [${key}] is not`);
    if (value.length > 500) throw reader.error(`[meta] values can't be longer than 500 chars, but [${key}] is`);
  }
  return entries.length > 0 ? meta : undefined;
})('meta', undefined, UPDATABLE);
