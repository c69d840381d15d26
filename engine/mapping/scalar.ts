import type { JsonCursor } from '../base/json-cursor.ts';
import type { FieldValue } from './field-type.ts';

export type ScalarKind = 'string' | 'number' | 'boolean';

const BACKSLASH = 0x5c;
const LETTER_U = 0x75;
const UNESCAPED = Uint8Array.from({ length: 128 }, (_, byte) => {
  const index = 'bfnrt'.indexOf(String.fromCharCode(byte));
  return index < 0 ? byte : '\b\f\n\r\t'.charCodeAt(index);
});

/** Strings with escapes are decoded here, one at a time. A longer one gets a buffer that is not kept. */
const SCRATCH = Buffer.allocUnsafeSlow(64 * 1024);

/** One value of a document as UTF-8 text: a string's content, a number as it was written, or `true` or `false`. */
export class Scalar {
  kind: ScalarKind = 'string';
  bytes: Buffer = SCRATCH;
  start = 0;
  end = 0;

  static of(value: FieldValue): Scalar {
    const scalar = new Scalar();
    scalar.kind = typeof value === 'string' ? 'string' : typeof value === 'boolean' ? 'boolean' : 'number';
    scalar.bytes = Buffer.from(String(value));
    scalar.end = scalar.bytes.length;
    return scalar;
  }

  /** Takes the value that the cursor has just peeked at. The bytes are good until the next `read` of any scalar. */
  read(cursor: JsonCursor, kind: ScalarKind): void {
    this.kind = kind;
    this.bytes = cursor.bytes;
    if (kind === 'boolean') {
      this.start = cursor.offset;
      cursor.readBoolean();
      this.end = cursor.offset;
      return;
    }
    if (kind === 'string') cursor.scanString();
    else cursor.scanNumber();
    this.start = cursor.tokenStart;
    this.end = cursor.tokenEnd;
    if (kind === 'string' && cursor.escaped) this.#unescape();
  }

  get length(): number {
    return this.end - this.start;
  }

  text(): string {
    return this.bytes.toString('utf8', this.start, this.end);
  }

  /** The value of plain digits that a double holds exactly, and otherwise undefined. */
  smallInteger(): number | undefined {
    const { bytes, start, end } = this;
    const first = bytes[start] === 0x2d ? start + 1 : start;
    if (end <= first || end - first > 15) return undefined;
    let value = 0;
    for (let at = first; at < end; at++) {
      const digit = bytes[at] - 0x30;
      if (digit < 0 || digit > 9) return undefined;
      value = value * 10 + digit;
    }
    return first === start ? value : 0 - value;
  }

  /** The cursor has checked the escapes, and none is shorter than what it stands for. */
  #unescape(): void {
    const { bytes, end } = this;
    const text = this.length <= SCRATCH.length ? SCRATCH : Buffer.allocUnsafe(this.length);
    let used = 0;
    for (let at = this.start; at < end; ) {
      if (bytes[at] !== BACKSLASH) {
        const length = copyPlain(bytes, at, end, text, used);
        used += length;
        at += length;
      } else if (bytes[at + 1] !== LETTER_U) {
        text[used++] = UNESCAPED[bytes[at + 1]];
        at += 2;
      } else {
        // A run of code units is decoded together, as two of them may be one character.
        let units = '';
        for (; at < end && bytes[at] === BACKSLASH && bytes[at + 1] === LETTER_U; at += 6) {
          units += String.fromCharCode(Number.parseInt(bytes.toString('latin1', at + 2, at + 6), 16));
        }
        used += text.write(units, used);
      }
    }
    this.bytes = text;
    this.start = 0;
    this.end = used;
  }
}

/** Copies up to the next backslash, and returns how many bytes that was. */
function copyPlain(bytes: Buffer, start: number, end: number, target: Buffer, targetStart: number): number {
  let at = start;
  for (let to = targetStart; at < end; at++, to++) {
    const byte = bytes[at];
    if (byte === BACKSLASH) break;
    target[to] = byte;
  }
  return at - start;
}
