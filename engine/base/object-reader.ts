import { didYouMean } from './did-you-mean.ts';
import { type ErrorType, SherdError } from './errors.ts';
import {
  isJsonArray,
  isJsonObject,
  type JsonObject,
  type JsonValue,
  type Long,
  ownValue,
  stringifyJson,
  wasWrittenAsFloat,
} from './json.ts';

const SHORT_LIST = 8;
const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?$/;

/**
 * Turns one JSON object of a request into typed values, with Elasticsearch's coercions (`"5"` is a number, `"true"` a
 * boolean, one value a list). A getter gives `undefined` for a key that is absent or null. `finish` refuses the keys
 * that nobody read: that is how an option that Sherd does not implement is named, not ignored.
 */
export class ObjectReader {
  readonly #object: JsonObject;
  readonly #name: string;
  readonly #errorType: ErrorType;
  readonly #keys: readonly string[];
  readonly #read: string[] = [];

  /** `name` is what errors call this object, such as `match`. */
  constructor(value: JsonValue | undefined, name: string, errorType: ErrorType = 'parsing_exception') {
    this.#name = name;
    this.#errorType = errorType;
    if (!isJsonObject(value)) throw this.error(`must be an object, but was ${describeJson(value)}`);
    this.#object = value;
    this.#keys = Object.keys(value);
  }

  keys(): readonly string[] {
    return this.#keys;
  }

  /** Whether a number that reads as `2` was written `2.0`. */
  isFloat(key: string): boolean {
    return wasWrittenAsFloat(this.#object, key);
  }

  has(key: string): boolean {
    return this.#member(key) !== undefined;
  }

  /** The value as it came, null included. */
  value(key: string): JsonValue | undefined {
    this.#read.push(key);
    return this.#member(key);
  }

  string(key: string): string | undefined {
    return this.#convert(key, 'a string', asString);
  }

  number(key: string): number | undefined {
    return this.#convert(key, 'a number', asNumber);
  }

  integer(key: string): number | undefined {
    return this.#convert(key, 'an integer', asInteger);
  }

  long(key: string): Long | undefined {
    return this.#convert(key, 'a 64-bit integer', asLong);
  }

  boolean(key: string): boolean | undefined {
    return this.#convert(key, 'true or false', asBoolean);
  }

  /** One of the choices, in any letter case. */
  choice<const T extends string>(key: string, choices: readonly T[]): T | undefined {
    const text = this.string(key);
    if (text === undefined) return undefined;
    const found = choices.find((choice) => choice.toLowerCase() === text.toLowerCase());
    if (found === undefined) throw this.error(`[${key}] must be one of [${choices.join(', ')}], but was [${text}]`);
    return found;
  }

  object(key: string): JsonObject | undefined {
    return this.#convert(key, 'an object', (value) => (isJsonObject(value) ? value : undefined));
  }

  /** A reader for the object under `key`; the caller finishes it. */
  child(key: string): ObjectReader | undefined {
    const object = this.object(key);
    return object && new ObjectReader(object, key, this.#errorType);
  }

  list(key: string): readonly JsonValue[] | undefined {
    return this.#convert(key, 'a list', (value) => (isJsonArray(value) ? value : [value]));
  }

  strings(key: string): string[] | undefined {
    return this.list(key)?.map((item) => asString(item) ?? this.#refuse(key, 'a list of strings', item));
  }

  /** For a required key: `reader.string('field') ?? reader.missing('field')`. */
  missing(key: string): never {
    throw this.error(`requires [${key}]`);
  }

  error(reason: string): SherdError {
    return new SherdError(this.#errorType, `[${this.#name}] ${reason}`);
  }

  /** `alsoKnown` are keys that were taken out before the object came here; they serve only as suggestions. */
  finish(alsoKnown: readonly string[] = []): void {
    const unread = this.keys().find((key) => this.#object[key] !== undefined && !this.#read.includes(key));
    if (unread === undefined) return;
    throw this.error(`unknown field [${unread}]${didYouMean(unread, [...this.#read, ...alsoKnown])}`);
  }

  /** Most of the keys that a parser asks for are absent, which a short list tells sooner than the object does. */
  #member(key: string): JsonValue | undefined {
    const keys = this.#keys;
    if (keys.length > SHORT_LIST) return ownValue(this.#object, key);
    for (let at = 0; at < keys.length; at++) if (keys[at] === key) return this.#object[key];
    return undefined;
  }

  #convert<T>(key: string, expected: string, convert: (value: JsonValue) => T | undefined): T | undefined {
    const value = this.value(key);
    if (value === undefined || value === null) return undefined;
    return convert(value) ?? this.#refuse(key, expected, value);
  }

  #refuse(key: string, expected: string, value: JsonValue): never {
    throw this.error(`[${key}] must be ${expected}, but was ${describeJson(value)}`);
  }
}

/** A value as an error quotes it. */
export function describeJson(value: JsonValue | undefined): string {
  if (value === undefined) return 'missing';
  const text = typeof value === 'string' ? value : stringifyJson(value);
  return `[${text.length > 100 ? `${text.slice(0, 100)}...` : text}]`;
}

export function asString(value: JsonValue): string | undefined {
  return typeof value === 'object' ? undefined : String(value);
}

export function asNumber(value: JsonValue): number | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return Number(value);
  return typeof value === 'string' && DECIMAL.test(value) ? Number(value) : undefined;
}

export function asInteger(value: JsonValue): number | undefined {
  const number = asNumber(value);
  return Number.isInteger(number) ? number : undefined;
}

export function asLong(value: JsonValue): Long | undefined {
  if (typeof value === 'object' || !/^-?\d{1,19}$/.test(String(value))) return undefined;
  const exact = BigInt(value);
  if (BigInt.asIntN(64, exact) !== exact) return undefined;
  return Number.isSafeInteger(Number(exact)) ? Number(exact) : exact;
}

export function asBoolean(value: JsonValue): boolean | undefined {
  if (value === true || value === 'true') return true;
  return value === false || value === 'false' ? false : undefined;
}
