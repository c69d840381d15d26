import type { ObjectReader } from '../../base/object-reader.ts';
import type { Tokenizer } from '../components.ts';
import type { Token } from '../token.ts';
import { asciiScanner, readMaxTokenLength } from './ascii-scanner.ts';
import { DEAD, FIRST_ACCEPTING, START, TRANSITIONS, tokenType } from './word-automaton.ts';
import { CLASS_COUNT, COMPLEX_CONTEXT, CONNECTOR, EXTEND, SOUTHEAST_ASIAN, wordBreakClass } from './word-break.ts';

/** UTS #51 sequences: pictographs joined by ZWJ, keycaps, and flags. A text or emoji selector ends an element. */
const MARK = String.raw`[[\p{Grapheme_Extend}\p{Mc}\p{Emoji_Modifier}\p{Cf}]--[\u200b\ufe0e\ufe0f]]`;
const MARKS = `${MARK}*`;
/** Lucene's Unicode 12 also counts stars, chess pieces, game tiles and the like, which later versions left out. */
const PICTOGRAPH = String.raw`[\p{Extended_Pictographic}\u2388\u2605\u2607-\u2612\u2614-\u2685\u2690-\u2705\u2708-\u2712\u2765-\u2767\u{1f000}-\u{1f0ff}\u{1f300}-\u{1f3fa}\u{1f400}-\u{1f53d}\u{1f546}-\u{1f64f}\u{1f680}-\u{1f6ff}\u{1fa00}-\u{1faff}]`;
const ELEMENT = String.raw`(?:\u200d*${PICTOGRAPH}${MARKS}\ufe0f?|\p{Emoji_Modifier}${MARKS})`;
const EMOJI = new RegExp(
  [
    String.raw`${ELEMENT}(?:\u200d?(?<=\u200d)${ELEMENT})*`,
    String.raw`[#*0-9]${MARKS}\ufe0f?\u20e3${MARKS}`,
    String.raw`(?:\p{Regional_Indicator}[${MARK}\ufe0e\ufe0f]*){2}`,
  ].join('|'),
  'vy',
);

export function standardTokenizer(options: ObjectReader): Tokenizer {
  const maxLength = readMaxTokenLength(options);
  const tokenize = (text: string): Token[] => segmentWords(text, maxLength);
  const isWordCharacter = (character: string): boolean => /\w/.test(character);
  return {
    tokenize,
    scanner: (lowercase) => asciiScanner({ isWordCharacter, wordBreaks: true, maxLength, lowercase, tokenize }),
  };
}

/** Something that stays whole although it has word breaks in it. */
export interface SpecialToken {
  readonly length: number;
  readonly type: string;
  /** Whether it wins even against a longer word. */
  readonly cutsWord?: boolean;
}

/** No match looks further than `maxLength` units from its start, so a longer word comes out in pieces. */
export function segmentWords(
  text: string,
  maxLength: number,
  specialAt?: (start: number, limit: number) => SpecialToken | undefined,
): Token[] {
  const tokens: Token[] = [];
  for (let start = 0; start < text.length; ) {
    const limit = Math.min(text.length, start + maxLength);
    let end = start;
    let classes = 0;
    let seen = 0;
    for (let at = start, state = START; at < limit; ) {
      const codePoint = text.codePointAt(at) ?? 0;
      const wordClass = at === start ? leadingClass(codePoint) : wordBreakClass(codePoint);
      state = TRANSITIONS[state * CLASS_COUNT + wordClass];
      at += codePoint > 0xffff ? 2 : 1;
      if (state === DEAD || at > limit) break;
      seen |= 1 << wordClass;
      if (state >= FIRST_ACCEPTING) [end, classes] = [at, seen];
    }
    const special = specialAt?.(start, limit) ?? emojiAt(text, start, limit);
    if (end === start && !special) {
      start = skipUnmatched(text, start, maxLength);
      continue;
    }
    const isSpecial = special && (special.cutsWord || start + special.length >= end);
    const type = isSpecial ? special.type : tokenType(classes);
    if (isSpecial) end = start + special.length;
    tokens.push({ term: text.slice(start, end), type, position: tokens.length, start, end });
    start = end;
  }
  return tokens;
}

/** A Thai vowel sign extends what is before it, but can also begin a run of its own. */
function leadingClass(codePoint: number): number {
  const wordClass = wordBreakClass(codePoint);
  return wordClass === EXTEND && COMPLEX_CONTEXT.test(String.fromCodePoint(codePoint)) ? SOUTHEAST_ASIAN : wordClass;
}

function emojiAt(text: string, start: number, limit: number): SpecialToken | undefined {
  if (text.charCodeAt(start) < 0xa9 && !(text.charCodeAt(start + 1) >= 0xa9)) return undefined;
  EMOJI.lastIndex = 0;
  return EMOJI.test(text.slice(start, limit)) ? { length: EMOJI.lastIndex, type: '<EMOJI>' } : undefined;
}

/** Passes one character; or of a run of connectors, all that are too far from its end to begin a word. */
function skipUnmatched(text: string, start: number, maxLength: number): number {
  let end = start;
  while (end < text.length && wordBreakClass(text.charCodeAt(end)) === CONNECTOR) end++;
  if (end === start) return start + ((text.codePointAt(start) ?? 0) > 0xffff ? 2 : 1);
  return end - start >= maxLength ? end - maxLength + 1 : end;
}
