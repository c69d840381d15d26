import { isUtf8 } from 'node:buffer';
import { SherdError } from './errors.ts';
import { JsonCursor } from './json-cursor.ts';

export type { Long } from './json-cursor.ts';

export type JsonScalar = string | number | bigint | boolean | null;
export type JsonValue = JsonScalar | readonly JsonValue[] | JsonObject;
/** Keys whose value is `undefined` are left out when written. Keys come from users: see `ownValue` and `setOwn`. */
export type JsonObject = { readonly [key: string]: JsonValue | undefined };

/** Text that is JSON already, such as a `_source`; it is spliced into a reply as it is. */
export class RawJson {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** What a reply is made of. */
export type JsonOutput = JsonScalar | RawJson | readonly JsonOutput[] | JsonOutputObject;
export type JsonOutputObject = { readonly [key: string]: JsonOutput | undefined };

export function isJsonArray(value: JsonValue | undefined): value is readonly JsonValue[] {
  return Array.isArray(value);
}

export function isJsonObject(value: JsonValue | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function jsonEntries(object: JsonObject): [string, JsonValue][] {
  const entries: [string, JsonValue][] = [];
  for (const key of Object.keys(object)) {
    const value = object[key];
    if (value !== undefined) entries.push([key, value]);
  }
  return entries;
}

/** Looks up a key that a user chose, for which `constructor` is a name like any other. */
export function ownValue<T>(record: { readonly [key: string]: T }, key: string): T | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}

/** Sets a key that a user chose, for which `__proto__` is a name like any other. */
export function setOwn<T>(record: Record<string, T>, key: string, value: T): void {
  if (key !== '__proto__') record[key] = value;
  else Object.defineProperty(record, key, { value, enumerable: true, writable: true, configurable: true });
}

export function requireUtf8(bytes: Uint8Array): void {
  if (!isUtf8(bytes)) throw new SherdError('x_content_parse_exception', 'the content is not valid UTF-8');
}

/** Unlike `JSON.parse`, keeps 64-bit integers exact, and refuses repeated keys, deep nesting and broken UTF-8. */
export function parseJson(content: string | Uint8Array): JsonValue {
  if (typeof content !== 'string') requireUtf8(content);
  const cursor = new JsonCursor(typeof content === 'string' ? Buffer.from(content) : content);
  const value = readJson(cursor);
  cursor.expectEnd();
  return value;
}

/** Reads the value at the cursor. */
export function readJson(cursor: JsonCursor): JsonValue {
  switch (cursor.peek()) {
    case 'object': {
      const object: Record<string, JsonValue> = {};
      for (cursor.enterObject(); cursor.nextKey(); ) {
        const key = cursor.text();
        if (Object.hasOwn(object, key)) throw cursor.error(`Duplicate field '${key}'`);
        setOwn(object, key, readMember(cursor, object, key));
      }
      return object;
    }
    case 'array': {
      const items: JsonValue[] = [];
      for (cursor.enterArray(); cursor.nextItem(); ) items.push(readMember(cursor, items, items.length));
      return items;
    }
    case 'string':
      return cursor.readString();
    case 'number':
      return cursor.readNumber();
    case 'boolean':
      return cursor.readBoolean();
    case 'null':
      return cursor.readNull();
  }
}

const wholeFloats = new WeakMap<object, Set<string | number>>();

function readMember(cursor: JsonCursor, container: object, key: string | number): JsonValue {
  const value = readJson(cursor);
  if (Number.isInteger(value) && !cursor.integral) wholeFloats.getOrInsert(container, new Set()).add(key);
  return value;
}

/** Whether a parsed member that looks like `2` was written `2.0`. A script divides by the two differently. */
export function wasWrittenAsFloat(container: object, key: string | number): boolean {
  return wholeFloats.get(container)?.has(key) ?? false;
}

/** Infinities and NaN are written as strings, as Elasticsearch writes them. */
export function stringifyJson(value: JsonOutput): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${value}"`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof RawJson) return value.text;
  if (isOutputArray(value)) return `[${value.map(stringifyJson).join(',')}]`;
  let members = '';
  for (const key of Object.keys(value)) {
    const member = value[key];
    if (member !== undefined) members += `${members && ','}${quoted(key)}:${stringifyJson(member)}`;
  }
  return `{${members}}`;
}

/** As `JSON.stringify`, which takes longer to start than a short name takes to check. */
export function quoted(text: string): string {
  if (text.length > 32) return JSON.stringify(text);
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 0x20 || code > 0x7e || code === 0x22 || code === 0x5c) return JSON.stringify(text);
  }
  return `"${text}"`;
}

function isOutputArray(value: JsonOutput): value is readonly JsonOutput[] {
  return Array.isArray(value);
}

const POWERS_OF_TEN = Array.from({ length: 10 }, (_, exponent) => Number(`1e${exponent}`));

/** The shortest decimal that names the same 32-bit float, so that a score reads 0.2876821 and not 0.28768208622932434. */
export function shortestFloat(value: number): number {
  const float = Math.fround(value);
  for (let digits = 6; digits < 9; digits++) {
    const candidate = withDigits(float, digits);
    if (Math.fround(candidate) === float) return candidate;
  }
  return withDigits(float, 9);
}

/** For scores of the usual sizes, the product below is exact, and far quicker than a trip through text. */
function withDigits(float: number, digits: number): number {
  if (!(float >= 0.1 && float < 100)) return Number(float.toPrecision(digits));
  const scale = POWERS_OF_TEN[digits - +(float >= 1) - +(float >= 10)];
  return Math.round(float * scale) / scale;
}
