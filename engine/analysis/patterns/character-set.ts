import { ownValue } from '../../base/json.ts';
import { WHITESPACE } from '../tokenizers/character-classes.ts';

// Java's named classes in JavaScript's syntax: as they are by default, and under UNICODE_CHARACTER_CLASS.

type Spellings = readonly [ascii: string, unicode?: string];

const SHORTHANDS: Readonly<Record<string, Spellings>> = {
  d: ['0-9', '\\p{Nd}'],
  s: [' \\t-\\r', '\\p{White_Space}'],
  w: ['a-zA-Z0-9_', '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}'],
  h: ['\\t\\p{Zs}\\u180e'],
  v: ['\\n-\\r\\x85\\u2028\\u2029'],
};

const PROPERTIES: Readonly<Record<string, Spellings>> = {
  Lower: ['a-z', '\\p{Lowercase}'],
  Upper: ['A-Z', '\\p{Uppercase}'],
  Alpha: ['a-zA-Z', '\\p{Alphabetic}'],
  Digit: SHORTHANDS.d,
  Alnum: ['a-zA-Z0-9', '\\p{Alphabetic}\\p{Nd}'],
  Punct: ['\\p{ASCII}&&[\\p{P}\\p{S}]', '\\p{P}'],
  Graph: ['\\x21-\\x7e', '^\\p{White_Space}\\p{Cc}\\p{Cs}\\p{Cn}'],
  Print: ['\\x20-\\x7e', '^\\p{Zl}\\p{Zp}\\p{Cc}\\p{Cs}\\p{Cn}'],
  Blank: [' \\t', '\\t\\p{Zs}'],
  Cntrl: ['\\x00-\\x1f\\x7f', '\\p{Cc}'],
  XDigit: ['\\p{AHex}', '\\p{Nd}\\p{Hex_Digit}'],
  Space: SHORTHANDS.s,
  javaLowerCase: ['\\p{Lowercase}'],
  javaUpperCase: ['\\p{Uppercase}'],
  javaLetter: ['\\p{L}'],
  javaDigit: ['\\p{Nd}'],
  javaLetterOrDigit: ['\\p{L}\\p{Nd}'],
  javaWhitespace: [WHITESPACE.source],
  InCombiningDiacriticalMarks: ['\\u0300-\\u036f'],
};

export function literalSource(codePoint: number): string {
  return `\\u{${codePoint.toString(16)}}`;
}

export function shorthandSource(letter: string, unicode: boolean): string {
  return spelled(SHORTHANDS[letter], unicode);
}

/** For `\p{name}`: a POSIX class, a category, a binary property or a script. */
export function propertySource(name: string, unicode: boolean): string | undefined {
  const bare = name.replace(/^Is|^(?:sc|script|gc|general_category)=/, '');
  const listed = ownValue(PROPERTIES, bare);
  if (listed) return spelled(listed, unicode || bare !== name);
  if (!/^\w+$/.test(bare)) return undefined;
  const titled = bare.toLowerCase().replace(/(?<=^|_)\w/g, (letter) => letter.toUpperCase());
  return [bare, titled, `sc=${titled}`].map((property) => `\\p{${property}}`).find(isValid);
}

function spelled([ascii, wide = ascii]: Spellings, unicode: boolean): string {
  return `[${unicode ? wide : ascii}]`;
}

function isValid(source: string): boolean {
  try {
    new RegExp(source, 'v');
    return true;
  } catch {
    return false;
  }
}

const [UNKNOWN, OUTSIDE, INSIDE] = [0, 1, 2];

/** One character of a pattern. JavaScript's own engine decides who belongs, which for one character cannot run long. */
export class CharacterSet {
  readonly #forAscii: RegExp;
  readonly #forOthers: RegExp;
  readonly #ascii = new Uint8Array(0x80);

  constructor(source: string, caseFolding: 'none' | 'ascii' | 'unicode') {
    this.#forAscii = new RegExp(source, caseFolding === 'none' ? 'v' : 'vi');
    this.#forOthers = caseFolding === 'ascii' ? new RegExp(source, 'v') : this.#forAscii;
  }

  has(codePoint: number): boolean {
    if (codePoint >= 0x80) return this.#forOthers.test(String.fromCodePoint(codePoint));
    if (this.#ascii[codePoint] === UNKNOWN) {
      this.#ascii[codePoint] = this.#forAscii.test(String.fromCharCode(codePoint)) ? INSIDE : OUTSIDE;
    }
    return this.#ascii[codePoint] === INSIDE;
  }

  /** Whether there is a member on just one side of this place. */
  isBoundary(text: string, at: number): boolean {
    return (
      (at > 0 && this.has(codePointBefore(text, at))) !== (at < text.length && this.has(text.codePointAt(at) ?? 0))
    );
  }
}

export function codePointBefore(text: string, at: number): number {
  const pair = at >= 2 ? (text.codePointAt(at - 2) ?? 0) : 0;
  return pair > 0xffff ? pair : text.charCodeAt(at - 1);
}
