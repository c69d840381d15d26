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

// A byte's class is its folded form in the low eight bits, then what it is, and then which kinds it joins.
const LETTER = 1 << 8;
const DIGIT = 1 << 9;
const KINDS = LETTER | DIGIT;
const JOINS_SHIFT = 2;
const WORD = 1 << 12;
/** The class of a byte that needs the general way. */
const GENERAL = 1 << 31;

/** Bytes are scanned this many at a time, which bounds what is scanned in vain past a word that is refused. */
const WINDOW = 512;
/** Where the window's words start and end, by turns. */
const edges = new Int32Array(WINDOW + 2);
let edgeCount = 0;

export function readMaxTokenLength(options: ObjectReader): number {
  const length = options.integer('max_token_length') ?? 255;
  if (length < 1 || length > 2 ** 20) throw options.error(`[max_token_length] must be from 1 to ${2 ** 20}`);
  return length;
}

export function asciiScanner(rules: ScanRules): ByteScanner {
  const classes = Int32Array.from({ length: 256 }, (_, byte) => classOf(String.fromCharCode(byte), rules));
  return (bytes, start, end, into) => {
    // The byte at which offset 0 would lie, were all before the current stretch ASCII.
    let origin = start;
    for (let at = start; at < end; ) {
      const stop = scanWords(bytes, at, end, origin, classes, rules, into);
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
  classes: Int32Array,
  rules: ScanRules,
  into: TokenBuffer,
): number {
  into.reserve(into.count + 1, into.termStarts[into.count] + end - start + 1);
  for (let at = start; at < end; ) {
    const limit = Math.min(end, at + WINDOW);
    const stop = foldWindow(bytes, at, limit, end, classes, into);
    // A word that is cut off by the window's end starts the next one.
    const isCut = stop === limit && limit < end && edgeCount % 2 === 1;
    const next = isCut ? edges[edgeCount - 1] : stop;
    if (next === at) return at;
    edges[edgeCount] = stop;
    const refused = addWords(bytes, (edgeCount + (isCut ? 0 : 1)) >> 1, origin, rules, into);
    if (refused >= 0) return refused;
    if (stop < limit) return stop;
    at = next;
  }
  return end;
}

/**
 * Puts the words' bytes after the buffer's last token, and their edges in `edges`. This runs for each byte that is
 * indexed, so it has no branch for where words start and end, which the processor could not foresee.
 */
function foldWindow(bytes: Buffer, start: number, limit: number, end: number, classes: Int32Array, into: TokenBuffer) {
  const terms = into.bytes;
  let used = into.termStarts[into.count];
  let count = 0;
  let before = 0;
  let wasWord = 0;
  let current = classes[bytes[start]];
  let at = start;
  for (; at < limit && current >= 0; at++) {
    const after = at + 1 < end ? classes[bytes[at + 1]] : 0;
    const joined = (current >> JOINS_SHIFT) & before & after & KINDS;
    const isWord = (-((current & WORD) | joined) >> 31) & 1;
    terms[used] = current;
    used += isWord;
    edges[count] = at;
    count += isWord ^ wasWord;
    wasWord = isWord;
    before = current;
    current = after;
  }
  edgeCount = count;
  return at;
}

/** Returns the start of the first word that needs the general way, or -1. */
function addWords(bytes: Buffer, wordCount: number, origin: number, rules: ScanRules, into: TokenBuffer): number {
  const { wordBreaks, maxLength } = rules;
  into.reserve(into.count + wordCount, 0);
  const { termStarts, positions, startOffsets, endOffsets } = into;
  let { count } = into;
  let used = termStarts[count];
  let word = 0;
  for (; word < wordCount; word++) {
    const start = edges[2 * word];
    const end = edges[2 * word + 1];
    if (end - start > maxLength || (bytes[start] === UNDERSCORE && wordBreaks && onlyUnderscores(bytes, start, end))) {
      break;
    }
    positions[count] = count;
    startOffsets[count] = start - origin;
    endOffsets[count] = end - origin;
    used += end - start;
    termStarts[++count] = used;
  }
  into.count = count;
  return word < wordCount ? edges[2 * word] : -1;
}

function classOf(character: string, { isWordCharacter, lowercase, wordBreaks }: ScanRules): number {
  if (character === '\0' || character >= '\x80') return GENERAL;
  const kind = /[a-z]/i.test(character) ? LETTER : /\d/.test(character) ? DIGIT : 0;
  const joins = (".:'".includes(character) ? LETTER : 0) | (".,;'".includes(character) ? DIGIT : 0);
  const folded = (lowercase ? character.toLowerCase() : character).charCodeAt(0);
  return folded | kind | (isWordCharacter(character) ? WORD : 0) | (wordBreaks ? joins << JOINS_SHIFT : 0);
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
