import type { ObjectReader } from '../../base/object-reader.ts';
import type { ByteScanner } from '../components.ts';
import { lowercase as toLowercase } from '../filters/lowercase.ts';
import type { Token } from '../token.ts';
import type { TokenBuffer } from '../token-buffer.ts';

/** Describes a tokenizer for which a space always ends a token. */
export interface ScanRules {
  readonly isWordCharacter: (character: string) => boolean;
  /** UAX #29: `.:'` join letters, `.,;'` join digits, and underscores alone are no word. */
  readonly wordBreaks: boolean;
  readonly maxLength: number;
  readonly lowercase: boolean;
  /** The general way, which takes each stretch that is not plain ASCII. */
  readonly tokenize: (text: string) => Token[];
}

const SPACE = 0x20;
const UNDERSCORE = 0x5f;
/** The general way keeps going until it has seen this many ASCII bytes in a row, as each switch makes a string. */
const ASCII_RUN = 24;
/** It also stops at the first space after this many bytes, so that a long text's tokens are never all objects at once. */
const MAX_STRETCH = 1 << 16;

/** Bit 0 stands for letters and bit 1 for digits: what a byte is, and what it joins. */
const KINDS = byteTable((character) => Number(/[a-z]/i.test(character)) | (Number(/\d/.test(character)) << 1));
const JOINS = byteTable((character) => Number(".:'".includes(character)) | (Number(".,;'".includes(character)) << 1));

export function readMaxTokenLength(options: ObjectReader): number {
  const length = options.integer('max_token_length') ?? 255;
  if (length < 1 || length > 2 ** 20) throw options.error(`[max_token_length] must be from 1 to ${2 ** 20}`);
  return length;
}

export function asciiScanner(rules: ScanRules): ByteScanner {
  const folded = byteTable((character) => {
    if (!rules.isWordCharacter(character)) return 0;
    return (rules.lowercase ? character.toLowerCase() : character).charCodeAt(0);
  });
  return (bytes, start, end, into) => {
    // The byte at which offset 0 would lie, were all before the current stretch ASCII.
    let origin = start;
    for (let at = start; at < end; ) {
      const stop = scanWords(bytes, at, end, origin, folded, rules, into);
      if (stop === end) break;
      let from = stop;
      while (from > at && bytes[from - 1] !== SPACE) from--;
      while (into.count > 0 && into.startOffsets[into.count - 1] >= from - origin) into.count--;
      at = generalStretchEnd(bytes, stop, end);
      const text = bytes.toString('utf8', from, at);
      const position = into.count;
      for (const token of rules.tokenize(text)) {
        into.push(rules.lowercase ? { ...token, term: toLowercase(token.term) } : token, position, from - origin);
      }
      origin += at - from - text.length;
    }
    into.positionCount = into.count;
    into.textLength = end - origin;
  };
}

/** Appends words until the end, or up to a byte that needs the general way, and returns where it stopped. */
function scanWords(
  bytes: Buffer,
  start: number,
  end: number,
  origin: number,
  folded: Uint8Array,
  { wordBreaks, maxLength }: ScanRules,
  into: TokenBuffer,
): number {
  let { count } = into;
  let used = into.termStarts[count];
  into.reserve(count + 1, used + end - start);
  // The arrays are held in locals because this loop runs for each byte that is indexed.
  const terms = into.bytes;
  let { termStarts, positions, startOffsets, endOffsets } = into;
  let at = start;
  while (at < end) {
    const first = bytes[at];
    if (folded[first] === 0) {
      if (first >= 0x80 || first === 0) break;
      at++;
      continue;
    }
    const wordStart = at;
    for (; at < end; at++) {
      const byte = bytes[at];
      const kept = folded[byte];
      if (kept !== 0) terms[used++] = kept;
      else if (byte !== SPACE && wordBreaks && at + 1 < end && joins(bytes, at)) terms[used++] = byte;
      else break;
    }
    if (at - wordStart > maxLength || (wordBreaks && first === UNDERSCORE && onlyUnderscores(bytes, wordStart, at))) {
      at = wordStart;
      break;
    }
    if (count === positions.length) {
      into.reserve(count + 1, 0);
      ({ termStarts, positions, startOffsets, endOffsets } = into);
    }
    positions[count] = count;
    startOffsets[count] = wordStart - origin;
    endOffsets[count] = at - origin;
    termStarts[++count] = used;
  }
  into.count = count;
  return at;
}

function joins(bytes: Buffer, at: number): boolean {
  return (JOINS[bytes[at]] & KINDS[bytes[at - 1]] & KINDS[bytes[at + 1]]) !== 0;
}

function onlyUnderscores(bytes: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] !== UNDERSCORE) return false;
  return true;
}

function generalStretchEnd(bytes: Buffer, start: number, end: number): number {
  for (let at = start, run = 0; at < end; at++) {
    run = bytes[at] < 0x80 ? run + 1 : 0;
    if (bytes[at] === SPACE && (run > ASCII_RUN || at - start > MAX_STRETCH)) return at;
  }
  return end;
}

function byteTable(valueOfAscii: (character: string) => number): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => (byte < 0x80 ? valueOfAscii(String.fromCharCode(byte)) : 0));
}
