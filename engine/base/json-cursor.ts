import { SherdError } from './errors.ts';

export type JsonKind = 'object' | 'array' | 'string' | 'number' | 'boolean' | 'null';

/** A 64-bit integer: a `number` wherever that is exact, and a `bigint` only beyond. `<` and `>` work across the two. */
export type Long = number | bigint;

const MAX_JSON_DEPTH = 1000;

const QUOTE = 0x22;
const COMMA = 0x2c;
const MINUS = 0x2d;
const DOT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const END = -1;
const ENDS_PLAIN_TEXT = Uint8Array.from(
  { length: 256 },
  (_, byte) => +(byte < 0x20 || byte === QUOTE || byte === BACKSLASH),
);
const IS_SHORT_ESCAPE = Uint8Array.from({ length: 256 }, (_, byte) => +Buffer.from('"\\/bfnrt').includes(byte));

/**
 * A strict pull parser over UTF-8 bytes. It makes no string or object that its caller does not ask for, and keeps the
 * text of numbers, so it serves documents as well as requests. The caller has checked that the bytes are UTF-8.
 *
 *     cursor.enterObject();
 *     while (cursor.nextKey()) if (cursor.text() === 'age') age = cursor.readNumber(); else cursor.skipValue();
 */
export class JsonCursor {
  readonly bytes: Buffer;
  /** The next byte to read. After `peek`, the first byte of the value. */
  offset: number;
  /** The last key, string or number that was scanned, without quotes. */
  tokenStart = 0;
  tokenEnd = 0;
  /** Whether that string holds a backslash, so that its bytes are not its text. */
  escaped = false;
  /** Whether that number has neither a fraction nor an exponent. */
  integral = false;

  readonly #start: number;
  readonly #end: number;
  #depth = 0;
  #justOpened = false;

  constructor(bytes: Uint8Array, start = 0, end = bytes.length) {
    this.bytes = bytes instanceof Buffer ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.offset = start;
    this.#start = start;
    this.#end = end;
  }

  /** The kind of the value that comes next. */
  peek(): JsonKind {
    const byte = this.#skipSpace();
    if (byte === QUOTE) return 'string';
    if (byte === OPEN_OBJECT) return 'object';
    if (byte === OPEN_ARRAY) return 'array';
    if (byte === MINUS || isDigit(byte)) return 'number';
    if (byte === 0x74 || byte === 0x66) return 'boolean';
    if (byte === 0x6e) return 'null';
    throw this.#unexpected('a value');
  }

  enterObject(): void {
    this.#enter(OPEN_OBJECT, 'an object');
  }

  /** Scans the next key and stops before its value; at the object's end, leaves it and returns false. */
  nextKey(): boolean {
    if (!this.#nextMember(CLOSE_OBJECT)) return false;
    this.scanString();
    if (this.#skipSpace() !== COLON) throw this.#unexpected('a colon');
    this.offset++;
    return true;
  }

  enterArray(): void {
    this.#enter(OPEN_ARRAY, 'an array');
  }

  /** Stops before the next item; at the array's end, leaves it and returns false. */
  nextItem(): boolean {
    return this.#nextMember(CLOSE_ARRAY);
  }

  scanString(): void {
    if (this.#skipSpace() !== QUOTE) throw this.#unexpected('a double quote');
    const { bytes } = this;
    const end = this.#end;
    this.escaped = false;
    this.tokenStart = this.offset + 1;
    for (let at = skipPlain(bytes, this.tokenStart, end); at < end; at = skipPlain(bytes, at + 1, end)) {
      const byte = bytes[at];
      if (byte === QUOTE) {
        this.tokenEnd = at;
        this.offset = at + 1;
        return;
      }
      if (byte === BACKSLASH) {
        at = this.#scanEscape(at + 1);
      } else {
        this.offset = at;
        throw this.error(`Illegal unquoted character (code ${byte}) in a string: it has to be escaped`);
      }
    }
    this.offset = end;
    throw this.#unexpected('a closing quote');
  }

  scanNumber(): void {
    if (this.#skipSpace() === MINUS) this.tokenStart = this.offset++;
    else this.tokenStart = this.offset;
    if (this.#current() === ZERO) this.offset++;
    else this.#scanDigits();
    const integerEnd = this.offset;
    if (this.#current() === DOT) {
      this.offset++;
      this.#scanDigits();
    }
    if ((this.#current() | 0x20) === 0x65) {
      this.offset++;
      if (this.#current() === MINUS || this.#current() === 0x2b) this.offset++;
      this.#scanDigits();
    }
    this.tokenEnd = this.offset;
    this.integral = this.offset === integerEnd;
  }

  /** The text of the last key, string or number that was scanned. */
  text(): string {
    const { bytes, tokenStart, tokenEnd } = this;
    const isString = bytes[tokenEnd] === QUOTE;
    if (isString && this.escaped) return JSON.parse(bytes.toString('utf8', tokenStart - 1, tokenEnd + 1));
    return bytes.toString('utf8', tokenStart, tokenEnd);
  }

  readString(): string {
    this.scanString();
    return this.text();
  }

  /** Integers are exact, up to a length beyond any field type's range. */
  readNumber(): Long {
    this.scanNumber();
    const { bytes, tokenStart, tokenEnd } = this;
    if (this.integral && tokenEnd - tokenStart <= 15 && bytes[tokenStart] !== MINUS) {
      let value = 0;
      for (let at = tokenStart; at < tokenEnd; at++) value = value * 10 + (bytes[at] - ZERO);
      return value;
    }
    const text = bytes.toString('latin1', tokenStart, tokenEnd);
    const value = Number(text);
    return this.integral && !Number.isSafeInteger(value) && text.length <= 40 ? BigInt(text) : value;
  }

  readBoolean(): boolean {
    const value = this.#skipSpace() === 0x74;
    this.#scanWord(value ? 'true' : 'false');
    return value;
  }

  readNull(): null {
    this.#skipSpace();
    this.#scanWord('null');
    return null;
  }

  /** Checks the next value and moves past it. */
  skipValue(): void {
    const kind = this.peek();
    if (kind === 'object') for (this.enterObject(); this.nextKey(); ) this.skipValue();
    else if (kind === 'array') for (this.enterArray(); this.nextItem(); ) this.skipValue();
    else if (kind === 'string') this.scanString();
    else if (kind === 'number') this.scanNumber();
    else if (kind === 'boolean') this.readBoolean();
    else this.readNull();
  }

  expectEnd(): void {
    if (this.#skipSpace() !== END) throw this.#unexpected('the end of the content');
  }

  /** Where the cursor stands, as `[line:column]`. */
  location(): string {
    const before = this.bytes.subarray(this.#start, this.offset);
    const line = before.reduce((lines, byte) => lines + (byte === 0x0a ? 1 : 0), 1);
    return `[${line}:${before.length - before.lastIndexOf(0x0a)}]`;
  }

  error(reason: string): SherdError {
    return new SherdError('x_content_parse_exception', `${this.location()} ${reason}`);
  }

  #current(): number {
    return this.offset < this.#end ? this.bytes[this.offset] : END;
  }

  #skipSpace(): number {
    for (; ; this.offset++) {
      const byte = this.#current();
      if (byte > 0x20 || (byte !== 0x20 && byte !== 0x0a && byte !== 0x0d && byte !== 0x09)) return byte;
    }
  }

  #enter(bracket: number, expected: string): void {
    if (this.#skipSpace() !== bracket) throw this.#unexpected(expected);
    if (++this.#depth > MAX_JSON_DEPTH) throw this.error(`JSON is nested deeper than the limit of ${MAX_JSON_DEPTH}`);
    this.offset++;
    this.#justOpened = true;
  }

  #nextMember(closer: number): boolean {
    const byte = this.#skipSpace();
    const first = this.#justOpened;
    this.#justOpened = false;
    if (byte === closer) {
      this.offset++;
      this.#depth--;
      return false;
    }
    if (first) return true;
    if (byte !== COMMA) throw this.#unexpected(`a comma or '${String.fromCharCode(closer)}'`);
    this.offset++;
    return true;
  }

  /** Returns the offset of the escape's last byte. */
  #scanEscape(at: number): number {
    this.escaped = true;
    if (at < this.#end && IS_SHORT_ESCAPE[this.bytes[at]]) return at;
    if (/^u[\da-fA-F]{4}$/.test(this.bytes.toString('latin1', at, Math.min(at + 5, this.#end)))) return at + 4;
    this.offset = at;
    throw this.#unexpected('a character escape');
  }

  #scanDigits(): void {
    if (!isDigit(this.#current())) throw this.#unexpected('a digit');
    while (isDigit(this.#current())) this.offset++;
  }

  #scanWord(word: string): void {
    for (let index = 0; index < word.length; index++, this.offset++) {
      if (this.#current() !== word.charCodeAt(index)) throw this.#unexpected(`'${word}'`);
    }
  }

  #unexpected(expected: string): SherdError {
    if (this.offset >= this.#end) return this.error(`Unexpected end of input: expected ${expected}`);
    const [character] = this.bytes.toString('utf8', this.offset, Math.min(this.offset + 4, this.#end));
    return this.error(`Unexpected character '${character}': expected ${expected}`);
  }
}

/** A loop of its own, since one with calls in it reloads the array for every byte. */
function skipPlain(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && ENDS_PLAIN_TEXT[bytes[at]] === 0) at++;
  return at;
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}
