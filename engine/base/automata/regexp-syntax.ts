import { illegalArgument, type SherdError } from '../errors.ts';
import {
  ANY_CHARACTER,
  ANY_STRING,
  type CharacterRange,
  characters,
  codePoints,
  type Expression,
  invertRanges,
  literal,
  NOTHING,
  repeat,
  sequence,
  spellings,
} from './expression.ts';

/** The operators that a request may switch off, which makes their characters plain. */
const OPTIONAL_OPERATORS = new Map([
  ['INTERSECTION', '&'],
  ['COMPLEMENT', '~'],
  ['EMPTY', '#'],
  ['ANYSTRING', '@'],
  ['INTERVAL', '<'],
  ['NONE', ''],
  ['ALL', '&~#@<'],
]);

const MAX_DEPTH = 200;

const DIGITS: CharacterRange = [0x30, 0x39];
const SHORTHANDS: Partial<Record<string, readonly CharacterRange[]>> = {
  d: [DIGITS],
  s: codePoints(' \t\n\r').flatMap((space) => spellings(space, false)),
  w: [DIGITS, [0x41, 0x5a], [0x5f, 0x5f], [0x61, 0x7a]],
};

/** Turns `INTERSECTION|EMPTY` into the characters of those operators. With no flags, all are on. */
export function regexpOperators(flags?: string): string {
  const names = (flags || 'ALL').split('|').filter((name) => name !== '');
  const operators = names.map((name) => {
    const operator = OPTIONAL_OPERATORS.get(name.toUpperCase());
    if (operator === undefined) throw illegalArgument(`Unknown regexp flag [${name}]`);
    return operator;
  });
  return operators.join('');
}

/** Lucene's syntax: no anchors or back references, and a pattern matches a whole term. */
export function parseRegexp(pattern: string, operators = regexpOperators(), ignoreCase = false): Expression {
  return pattern === '' ? sequence([]) : new RegexpParser(pattern, operators, ignoreCase).parse();
}

class RegexpParser {
  readonly #pattern: string;
  readonly #operators: string;
  readonly #ignoreCase: boolean;
  #at = 0;
  #depth = 0;

  constructor(pattern: string, operators: string, ignoreCase: boolean) {
    this.#pattern = pattern;
    this.#operators = operators;
    this.#ignoreCase = ignoreCase;
  }

  parse(): Expression {
    const expression = this.#union();
    if (this.#at < this.#pattern.length) throw this.#error('end-of-string expected');
    return expression;
  }

  #union(): Expression {
    const parts = [this.#intersection()];
    while (this.#take('|')) parts.push(this.#intersection());
    return parts.length === 1 ? parts[0] : { kind: 'union', parts };
  }

  #intersection(): Expression {
    const parts = [this.#sequence()];
    while (this.#takeOperator('&')) parts.push(this.#sequence());
    return parts.length === 1 ? parts[0] : { kind: 'intersection', parts };
  }

  #sequence(): Expression {
    const closers = this.#operators.includes('&') ? ')|&' : ')|';
    const parts = [this.#repetition()];
    while (this.#at < this.#pattern.length && !closers.includes(this.#pattern[this.#at]))
      parts.push(this.#repetition());
    return sequence(parts);
  }

  #repetition(): Expression {
    let part = this.#complement();
    for (;;) {
      if (this.#take('?')) part = repeat(part, 0, 1);
      else if (this.#take('*')) part = repeat(part, 0, Infinity);
      else if (this.#take('+')) part = repeat(part, 1, Infinity);
      else if (this.#take('{')) part = this.#countedRepetition(part);
      else return part;
    }
  }

  #countedRepetition(part: Expression): Expression {
    const min = this.#integer();
    if (min === undefined) throw this.#error('integer expected');
    const max = this.#take(',') ? (this.#integer() ?? Infinity) : min;
    this.#expect('}');
    if (min > max) throw illegalArgument(`invalid repetition range(out of order): ${min}..${max}`);
    return repeat(part, min, max);
  }

  #complement(): Expression {
    if (++this.#depth > MAX_DEPTH) throw this.#error(`more than ${MAX_DEPTH} levels of nesting`);
    const part: Expression = this.#takeOperator('~') ? { kind: 'complement', part: this.#complement() } : this.#atom();
    this.#depth--;
    return part;
  }

  #atom(): Expression {
    if (this.#take('[')) return this.#characterClass();
    if (this.#take('.')) return ANY_CHARACTER;
    if (this.#takeOperator('#')) return NOTHING;
    if (this.#takeOperator('@')) return ANY_STRING;
    if (this.#takeOperator('<')) return this.#interval();
    if (this.#take('"')) return literal(this.#until('"'), this.#ignoreCase);
    if (!this.#take('(')) return characters(this.#shorthand() ?? spellings(this.#character(), this.#ignoreCase));
    if (this.#take(')')) return sequence([]);
    const group = this.#union();
    this.#expect(')');
    return group;
  }

  #characterClass(): Expression {
    const negated = this.#take('^');
    const ranges: CharacterRange[] = [];
    do ranges.push(...(this.#shorthand() ?? this.#characterRange()));
    while (this.#at < this.#pattern.length && this.#pattern[this.#at] !== ']');
    this.#expect(']');
    return characters(negated ? invertRanges(ranges) : ranges);
  }

  #characterRange(): CharacterRange[] {
    const first = this.#character();
    if (!this.#take('-')) return spellings(first, this.#ignoreCase);
    const last = this.#character();
    if (first > last) throw illegalArgument(`invalid range: from (${first}) cannot be > to (${last})`);
    return [[first, last]];
  }

  /** `\d`, `\s` and `\w`; in upper case, all other characters. */
  #shorthand(): readonly CharacterRange[] | undefined {
    const letter = this.#pattern[this.#at + 1] ?? '';
    if (this.#pattern[this.#at] !== '\\' || !/[A-Za-z]/.test(letter)) return undefined;
    const ranges = SHORTHANDS[letter.toLowerCase()];
    if (!ranges) throw illegalArgument(`invalid character class \\${letter}`);
    this.#at += 2;
    return letter in SHORTHANDS ? ranges : invertRanges(ranges);
  }

  /** `<1-100>` allows any number of leading zeros; `<001-100>`, whose ends are equally wide, wants that width. */
  #interval(): Expression {
    const [, from, to] = /^(\d{1,10})-(\d{1,10})$/.exec(this.#until('>')) ?? [];
    if (from === undefined) throw illegalArgument(`interval syntax error at position ${this.#at - 1}`);
    const [min, max] = [Number(from), Number(to)].sort((a, b) => a - b);
    if (from.length === to.length) return numbersBetween(min, max, from.length);
    const parts: Expression[] = [];
    for (let width = String(min).length; width <= String(max).length; width++) {
      parts.push(numbersBetween(min, Math.min(max, 10 ** width - 1), width));
    }
    return sequence([repeat(literal('0', false), 0, Infinity), { kind: 'union', parts }]);
  }

  #character(): number {
    this.#take('\\');
    const codePoint = this.#pattern.codePointAt(this.#at);
    if (codePoint === undefined) throw illegalArgument('unexpected end-of-string');
    this.#at += codePoint > 0xffff ? 2 : 1;
    return codePoint;
  }

  #integer(): number | undefined {
    const digits = /^\d{1,10}/.exec(this.#pattern.slice(this.#at))?.[0];
    this.#at += digits?.length ?? 0;
    return digits === undefined ? undefined : Number(digits);
  }

  #until(closer: string): string {
    const start = this.#at;
    while (this.#at < this.#pattern.length && this.#pattern[this.#at] !== closer) this.#at++;
    this.#expect(closer);
    return this.#pattern.slice(start, this.#at - 1);
  }

  #take(character: string): boolean {
    if (this.#pattern[this.#at] !== character) return false;
    this.#at++;
    return true;
  }

  #takeOperator(operator: string): boolean {
    return this.#operators.includes(operator) && this.#take(operator);
  }

  #expect(character: string): void {
    if (!this.#take(character)) throw this.#error(`expected '${character}'`);
  }

  #error(problem: string): SherdError {
    return illegalArgument(`${problem} at position ${this.#at}`);
  }
}

/** The numbers in [min, max], written with exactly `width` digits. */
function numbersBetween(min: number, max: number, width: number): Expression {
  if (min === 0 && max === 10 ** width - 1) return repeat(characters([DIGITS]), width, width);
  const unit = 10 ** (width - 1);
  const parts: Expression[] = [];
  for (let digit = Math.floor(min / unit); digit * unit <= max; digit++) {
    const rest = numbersBetween(Math.max(0, min - digit * unit), Math.min(unit - 1, max - digit * unit), width - 1);
    parts.push(sequence([literal(String(digit), false), rest]));
  }
  return { kind: 'union', parts };
}
