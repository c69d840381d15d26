import { illegalArgument, SherdError } from '../base/errors.ts';
import { isJsonObject, type JsonObject, type Long, ownValue, parseJson } from '../base/json.ts';
import { asBoolean, asInteger, asLong, describeJson } from '../base/object-reader.ts';
import { splitList } from '../base/setting.ts';
import { parseDuration } from '../base/units.ts';
import type { Method } from './route.ts';
import type { Caller } from './security/authenticate.ts';

export interface RequestParts {
  readonly method: Method;
  /** Without the query string. */
  readonly path: string;
  readonly pathParameters: Readonly<Record<string, string | undefined>>;
  readonly query: ReadonlyMap<string, string>;
  readonly headers: ReadonlyMap<string, string>;
  readonly body: Buffer;
  /** Absent where the node asks for no credentials. */
  readonly caller?: Caller;
  /** Gives a signal that aborts when the client hangs up. */
  readonly hangUp: () => AbortSignal;
}

/**
 * Typed access to a request. A getter looks in the path (`{index}`) and then in the query string, gives `undefined`
 * for what is absent, and remembers what was read.
 */
export class RestRequest {
  readonly method: Method;
  readonly path: string;
  /** Each becomes a `Warning` header of the reply. */
  readonly warnings: string[];

  readonly #parts: RequestParts;
  readonly #given: string[];
  readonly #read = new Set<string>();
  #bodyRead = false;

  constructor(parts: RequestParts, warnings: string[] = []) {
    this.warnings = warnings;
    this.#parts = parts;
    this.#given = Object.keys(parts.pathParameters);
    for (const name of parts.query.keys()) this.#given.push(name);
    this.method = parts.method;
    this.path = parts.path;
  }

  /** Aborts when the client hangs up. */
  get signal(): AbortSignal {
    return this.#parts.hangUp();
  }

  get username(): string | undefined {
    return this.#parts.caller?.username;
  }

  get apiKey(): Caller['apiKey'] {
    return this.#parts.caller?.apiKey;
  }

  get hasQueryString(): boolean {
    return this.#parts.query.size > 0;
  }

  header(name: string): string | undefined {
    return this.#parts.headers.get(name);
  }

  string(name: string): string | undefined {
    // A route asks for dozens of names, of which a request gives two or three.
    if (!this.#given.includes(name)) return undefined;
    const inPath = ownValue(this.#parts.pathParameters, name);
    if (inPath !== undefined) return inPath;
    const value = this.#parts.query.get(name);
    if (value !== undefined) this.#read.add(name);
    return value;
  }

  required(name: string): string {
    const value = this.string(name);
    if (!value) throw illegalArgument(`request [${this.path}] is missing the parameter [${name}]`);
    return value;
  }

  /** A comma list. */
  list(name: string): string[] | undefined {
    const text = this.string(name);
    return text === undefined ? undefined : splitList(text);
  }

  /** A bare `?name` is true. */
  boolean(name: string): boolean | undefined {
    return this.#convert(name, 'only [true] or [false] are allowed', (text) => text === '' || asBoolean(text));
  }

  integer(name: string): number | undefined {
    return this.#convert(name, 'it must be an integer', asInteger);
  }

  long(name: string): Long | undefined {
    return this.#convert(name, 'it must be a 64-bit integer', asLong);
  }

  /** In milliseconds. */
  duration(name: string): number | undefined {
    const text = this.string(name);
    return text === undefined ? undefined : parseDuration(text, name);
  }

  choice<const T extends string>(name: string, choices: readonly T[]): T | undefined {
    const text = this.string(name);
    if (text === undefined) return undefined;
    const found = choices.find((choice) => choice.toLowerCase() === text.toLowerCase());
    return found ?? refuseValue(name, text, `it must be one of [${choices.join(', ')}]`);
  }

  /** The body as it came, or the `source` parameter that stands in for one; empty if there is neither. */
  bytes(): Buffer {
    this.#bodyRead = true;
    const source = this.#parts.body.length === 0 ? this.string('source') : undefined;
    if (source === undefined) return this.#parts.body;
    this.choice('source_content_type', ['application/json', 'application/x-ndjson']);
    return Buffer.from(source);
  }

  requiredBytes(): Buffer {
    const bytes = this.bytes();
    if (bytes.length === 0) throw bodyRequired();
    return bytes;
  }

  json(): JsonObject | undefined {
    const bytes = this.bytes();
    if (bytes.length === 0) return undefined;
    const body = parseJson(bytes);
    if (isJsonObject(body)) return body;
    throw new SherdError('parsing_exception', `the request body must be an object, but was ${describeJson(body)}`);
  }

  requiredJson(): JsonObject {
    const body = this.json();
    if (body === undefined) throw bodyRequired();
    return body;
  }

  /** Refuses the parameters, or the body, that the route did not read. */
  finish(): void {
    if (this.#read.size < this.#parts.query.size) {
      const unread = [...this.#parts.query.keys()].filter((name) => !this.#read.has(name)).sort();
      const names = unread.map((name) => `[${name}]`).join(', ');
      const plural = unread.length > 1 ? 's' : '';
      throw illegalArgument(`request [${this.path}] contains unrecognized parameter${plural}: ${names}`);
    }
    if (!this.#bodyRead && this.#parts.body.length > 0) {
      throw illegalArgument(`request [${this.method} ${this.path}] does not support having a body`);
    }
  }

  #convert<T>(name: string, rule: string, convert: (text: string) => T | undefined): T | undefined {
    const text = this.string(name);
    return text === undefined ? undefined : (convert(text) ?? refuseValue(name, text, rule));
  }
}

function refuseValue(name: string, text: string, rule: string): never {
  throw illegalArgument(`Failed to parse value [${text}] of parameter [${name}]: ${rule}`);
}

function bodyRequired(): SherdError {
  return new SherdError('parse_exception', 'request body is required');
}
