import { illegalArgument } from '../errors.ts';
import type { FieldName } from './date-fields.ts';
import {
  type Element,
  fraction,
  literal,
  localizedOffset,
  named,
  number,
  offset,
  optional,
  sequence,
  zoneId,
} from './pattern-elements.ts';

/**
 * `java` is the language of `DateTimeFormatter`. The others serve the named formats. `printer` adds `f`, a fraction of
 * three to nine digits. In `strict` and `lenient`, which only read, `S` is one to nine digits, `X` is any zone, and a
 * comma will do for a dot; in `lenient`, numbers may lack their leading zeros.
 */
export type Dialect = 'java' | 'printer' | 'strict' | 'lenient';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
const QUARTERS = ['1st quarter', '2nd quarter', '3rd quarter', '4th quarter'];

const YEAR_LETTERS: Partial<Record<string, FieldName>> = { u: 'year', y: 'yearOfEra', Y: 'weekYear' };
const NUMBER_LETTERS: Partial<Record<string, FieldName>> = {
  M: 'month',
  L: 'month',
  Q: 'quarter',
  q: 'quarter',
  d: 'day',
  w: 'week',
  e: 'dayInWeek',
  c: 'dayInWeek',
  H: 'hour',
  k: 'clockHour',
  K: 'hourOfHalf',
  h: 'clockHourOfHalf',
  m: 'minute',
  s: 'second',
};

/** A run of one letter, a quoted text, or any other character. */
const PIECE = /([A-Za-z])\1*|'(?:[^']|'')*'|./gs;
const MAX_PATTERN_LENGTH = 1000;

export function compilePattern(pattern: string, dialect: Dialect): Element {
  if (pattern.length > MAX_PATTERN_LENGTH) throw illegalArgument(`longer than ${MAX_PATTERN_LENGTH} characters`);
  const enclosing: Element[][] = [];
  let elements: Element[] = [];
  const closeSection = (): void => {
    const outer = enclosing.pop();
    if (!outer) throw illegalArgument('Pattern invalid as it contains ] without previous [');
    elements = [...outer, optional(sequence(elements))];
  };
  for (const [piece, letter] of pattern.matchAll(PIECE)) {
    if (piece === '[') {
      enclosing.push(elements);
      elements = [];
    } else if (piece === ']') closeSection();
    else if (letter === undefined) elements.push(literalElement(piece, dialect));
    else elements.push(namedFormatElement(letter, piece.length, dialect) ?? javaElement(letter, piece.length));
  }
  while (enclosing.length > 0) closeSection();
  return sequence(elements);
}

function literalElement(piece: string, dialect: Dialect): Element {
  if (piece === "'") throw illegalArgument('Pattern ends with an incomplete string literal');
  if ('{}#'.includes(piece)) throw illegalArgument(`Pattern includes reserved character: '${piece}'`);
  if (piece.startsWith("'")) return literal(piece.slice(1, -1).replaceAll("''", "'") || "'");
  return piece === '.' && dialect !== 'java' ? literal('.', ',') : literal(piece);
}

function namedFormatElement(letter: string, count: number, dialect: Dialect): Element | undefined {
  if (dialect === 'java') return undefined;
  if (dialect === 'printer') return letter === 'f' ? fraction(3, 9) : undefined;
  if (letter === 'S') return fraction(1, 9);
  if (letter === 'X') return zoneId();
  const year = YEAR_LETTERS[letter];
  if (year) return number(year, dialect === 'strict' ? { min: 4, max: 4 } : { min: 1, max: 9 });
  const field = letter === 'D' ? 'dayOfYear' : NUMBER_LETTERS[letter];
  return field && number(field, { min: dialect === 'strict' ? count : 1, max: count });
}

function javaElement(letter: string, count: number): Element {
  const year = YEAR_LETTERS[letter];
  if (year && count === 2) return number(year, { min: 2, max: 2, base: 2000 });
  if (year) return number(year, { min: count, max: 19, signsExcess: count >= 4 });
  const field = NUMBER_LETTERS[letter];
  if (field && count <= 2) return number(field, { min: count, max: 2 });
  const element = otherElement(letter, count);
  if (element) return element;
  throw illegalArgument(`Too many pattern letters: ${letter}`);
}

/** Gives `undefined` for a letter that is repeated too often. */
function otherElement(letter: string, count: number): Element | undefined {
  const spelled = (field: FieldName, names: readonly string[], short = names.map((name) => name.slice(0, 3))) =>
    count > 5 ? undefined : named(field, count < 4 ? short : count === 4 ? names : names.map((name) => name[0]));
  switch (letter) {
    case 'G':
      return spelled('era', ['Before Christ', 'Anno Domini'], ['BC', 'AD']);
    case 'M':
    case 'L':
      return spelled('month', MONTHS);
    case 'Q':
    case 'q':
      return spelled('quarter', QUARTERS, ['Q1', 'Q2', 'Q3', 'Q4']);
    case 'E':
    case 'e':
    case 'c':
      return spelled('dayOfWeek', WEEKDAYS);
    case 'a':
      return count > 1 ? undefined : named('halfOfDay', ['AM', 'PM']);
    case 'D':
      return count > 3 ? undefined : number('dayOfYear', { min: count, max: 3 });
    case 'S':
      return count > 9 ? undefined : fraction(count, count);
    case 'n':
      return count > 9 ? undefined : number('nano', { min: count, max: 9 });
    case 'X':
    case 'x':
      return count > 5 ? undefined : offset(count, letter === 'X');
    case 'Z':
      if (count === 4) return localizedOffset();
      return count > 5 ? undefined : offset(count === 5 ? 5 : 2, count === 5);
    case 'O':
      return localizedOffset();
    case 'V':
    case 'z':
      return zoneId();
    default:
      if (NUMBER_LETTERS[letter]) return undefined;
      throw illegalArgument(`${'ABFNWgpv'.includes(letter) ? 'Unsupported' : 'Unknown'} pattern letter: ${letter}`);
  }
}
