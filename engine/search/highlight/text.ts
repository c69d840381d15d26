import { copyBytes } from '../../segment/arrays.ts';
import { decodeJsonString, ENCODED, UNITS } from '../../segment/kernels/kernels.ts';

const QUOTE = 0x22;
/** How many bytes the kernel takes at a time, and how many more it may look at. */
const STEP = 4096;
const LOOK_AHEAD = 32;

/** One array serves a thread; a longer text gets its own, so as not to be held. */
const MAX_SHARED_UNITS = 1 << 19;
let shared = new Uint16Array(1 << 12);
let sharedBytes = Buffer.from(shared.buffer);

/**
 * A field's value in UTF-16. A few fragments of a long text are all that is shown, and making a string of the whole
 * would take longer than every other step of highlighting it.
 */
export class Text {
  readonly units: Uint16Array;
  readonly length: number;
  readonly #bytes: Buffer;
  readonly #origin: number;

  /** The text is `bytes[2 * start, 2 * end)`. */
  constructor(bytes: Buffer, units: Uint16Array, start: number, end: number) {
    this.units = units.subarray(start, end);
    this.length = end - start;
    this.#bytes = bytes;
    this.#origin = 2 * start;
  }

  codePointAt(at: number): number {
    const unit = this.units[at];
    if ((unit & 0xfc00) !== 0xd800 || at + 1 === this.length) return unit;
    const next = this.units[at + 1];
    return (next & 0xfc00) === 0xdc00 ? ((unit - 0xd7c0) << 10) + (next & 0x3ff) : unit;
  }

  /** The offset, or the one before if it lies inside a character. */
  characterStart(at: number): number {
    return at > 0 && this.codePointAt(at - 1) > 0xffff ? at - 1 : at;
  }

  characterEnd(at: number): number {
    return at + (at - this.characterStart(at));
  }

  slice(start = 0, end = this.length): string {
    return this.#bytes.toString('utf16le', this.#origin + 2 * start, this.#origin + 2 * Math.min(end, this.length));
  }

  /** Writes the text before `end` as UTF-8, to a buffer with room for it, and returns the size. */
  writeUtf8(end: number, target: Buffer): number {
    let size = 0;
    for (let from = 0, to = 0; from < end; from = to) {
      to = Math.min(end, this.characterEnd(Math.min(end, from + STEP)));
      size += target.write(this.slice(from, to), size);
    }
    return size;
  }
}

/** Gathers texts, which last until the next list is made. */
export class TextList {
  readonly texts: Text[] = [];
  readonly #units: Uint16Array;
  readonly #bytes: Buffer;
  #used = 0;

  /** `capacity` is at least the texts' length in all. */
  constructor(capacity: number) {
    if (capacity > shared.length && capacity <= MAX_SHARED_UNITS) {
      shared = new Uint16Array(Math.min(MAX_SHARED_UNITS, 2 * capacity));
      sharedBytes = Buffer.from(shared.buffer);
    }
    this.#units = capacity <= shared.length ? shared : new Uint16Array(capacity);
    this.#bytes = this.#units === shared ? sharedBytes : Buffer.from(this.#units.buffer);
  }

  add(text: string): void {
    this.#bytes.write(text, 2 * this.#used, 'utf16le');
    this.#close(this.#used + text.length);
  }

  /** Adds the valid JSON string that opens at `start`, and returns the offset after it. */
  addJson(json: Buffer, start: number): number {
    let at = start + 1;
    let end = this.#used;
    while (at < json.length && json[at] !== QUOTE) {
      copyBytes(json, at, Math.min(json.length, at + STEP + LOOK_AHEAD), ENCODED, 0);
      const progress = decodeJsonString(Math.min(STEP, json.length - at));
      copyBytes(UNITS, 0, 2 * (progress >>> 16), this.#bytes, 2 * end);
      end += progress >>> 16;
      at += progress & 0xffff;
    }
    this.#close(end);
    return at + 1;
  }

  #close(end: number): void {
    this.texts.push(new Text(this.#bytes, this.#units, this.#used, end));
    this.#used = end;
  }
}

export function textsOf(strings: readonly string[]): Text[] {
  const list = new TextList(strings.reduce((sum, { length }) => sum + length, 0));
  for (const string of strings) list.add(string);
  return list.texts;
}
