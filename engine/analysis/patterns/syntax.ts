import { illegalArgument, reasonOf, type SherdError } from '../../base/errors.ts';
import { ownValue } from '../../base/json.ts';
import { describeJson } from '../../base/object-reader.ts';
import { type Assertion, lineEnd, lineStart, textStart } from './assertions.ts';
import { CharacterSet, literalSource, propertySource, shorthandSource } from './character-set.ts';

export type PatternNode =
  | { readonly kind: 'character'; readonly set: CharacterSet }
  | { readonly kind: 'assertion'; readonly holds: Assertion }
  | { readonly kind: 'sequence' | 'choice'; readonly parts: readonly PatternNode[] }
  | { readonly kind: 'group'; readonly part: PatternNode; readonly group: number }
  | { readonly kind: 'reference'; readonly group: number; readonly ignoreCase: boolean }
  | { readonly kind: 'atomic'; readonly part: PatternNode }
  | { readonly kind: 'look'; readonly part: PatternNode; readonly behind: boolean; readonly negated: boolean }
  | {
      readonly kind: 'repeat';
      readonly part: PatternNode;
      readonly min: number;
      readonly max: number;
      readonly lazy: boolean;
    };

export interface ParsedPattern {
  readonly root: PatternNode;
  readonly groupCount: number;
  readonly groupNames: ReadonlyMap<string, number>;
}

const MAX_DEPTH = 100;
const CONTROLS: Readonly<Record<string, number>> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };
const LINE_ENDS = '\n\r\u0085\u2028\u2029';

/** The syntax of `java.util.regex`. `flags` are the letters of `(?idmsuxU)`. */
export function parsePattern(pattern: string, flags: string): ParsedPattern {
  return new PatternParser(pattern, flags).parse();
}

/** For a text that is to match as it stands. */
export function quote(text: string): string {
  return text.replace(/[^\p{L}\p{N}]/gu, '\\$&').replace(/^\d/, '\\x3$&');
}

class PatternParser {
  readonly #original: string;
  readonly #pattern: string;
  readonly #groupNames = new Map<string, number>();
  readonly #sets = new Map<string, CharacterSet>();
  #flags: string;
  #at = 0;
  #depth = 0;
  #groupCount = 0;

  constructor(pattern: string, flags: string) {
    this.#original = pattern;
    this.#pattern = pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (all, text) => (text === undefined ? all : quote(text)));
    this.#flags = flags;
  }

  parse(): ParsedPattern {
    const root = this.#choice();
    if (this.#at < this.#pattern.length) throw this.#error("unmatched closing ')'");
    return { root, groupCount: this.#groupCount, groupNames: this.#groupNames };
  }

  #choice(): PatternNode {
    const parts = [this.#sequence()];
    while (this.#take('|')) parts.push(this.#sequence());
    return parts.length === 1 ? parts[0] : { kind: 'choice', parts };
  }

  #sequence(): PatternNode {
    const parts: PatternNode[] = [];
    while (!'|)'.includes(this.#peek() ?? ')')) parts.push(this.#quantified(this.#atom()));
    return parts.length === 1 ? parts[0] : { kind: 'sequence', parts };
  }

  #quantified(part: PatternNode): PatternNode {
    this.#peek();
    const [sign, least, comma, most] = this.#read(/[?*+]|\{(\d{1,9})(,?)(\d{0,9})\}/y) ?? [];
    if (sign === undefined) return part;
    const min = least === undefined ? Number(sign === '+') : Number(least);
    const max = sign === '?' ? 1 : comma === '' ? min : Number(most || Infinity);
    if (max < min) throw this.#error('illegal repetition range');
    const repeat: PatternNode = { kind: 'repeat', part, min, max, lazy: this.#take('?') };
    return !repeat.lazy && this.#take('+') ? { kind: 'atomic', part: repeat } : repeat;
  }

  #atom(): PatternNode {
    const lineEnds = this.#has('d') ? '\n' : LINE_ENDS;
    if (this.#take('(')) return this.#nested(() => this.#group());
    if (this.#take('[')) return this.#character(this.#characterClass());
    if (this.#take('.')) return this.#character(this.#has('s') ? '\\p{Any}' : `[^${lineEnds}]`);
    if (this.#take('^')) return { kind: 'assertion', holds: this.#has('m') ? lineStart(lineEnds) : textStart };
    if (this.#take('$')) return { kind: 'assertion', holds: lineEnd(lineEnds, this.#has('m')) };
    if (this.#read(/[?*+{]/y)) throw this.#error('dangling meta character');
    return this.#escapedNode(lineEnds) ?? this.#character(this.#namedClass() ?? literalSource(this.#codePoint()));
  }

  #group(): PatternNode {
    const outerFlags = this.#flags;
    const [, added, removed = '', closer] = this.#read(/\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])/y) ?? [];
    if (closer) this.#flags = [...new Set(outerFlags + added)].filter((flag) => !removed.includes(flag)).join('');
    if (closer === ')') return { kind: 'sequence', parts: [] };
    const wrap = closer ? (part: PatternNode): PatternNode => part : this.#groupKind();
    const part = this.#choice();
    if (!this.#take(')')) throw this.#error('unclosed group');
    this.#flags = outerFlags;
    return wrap(part);
  }

  #groupKind(): (part: PatternNode) => PatternNode {
    if (this.#read(/\?>/y)) return (part) => ({ kind: 'atomic', part });
    const [look, behind, sign] = this.#read(/\?(<?)([=!])/y) ?? [];
    if (look) return (part) => ({ kind: 'look', part, behind: behind === '<', negated: sign === '!' });
    const group = ++this.#groupCount;
    const name = this.#read(/\?<([a-zA-Z][a-zA-Z\d]*)>/y)?.[1];
    if (name && this.#groupNames.getOrInsert(name, group) !== group) throw this.#error(`group <${name}> is repeated`);
    return (part) => ({ kind: 'group', part, group });
  }

  /** The escapes that stand for no single character. */
  #escapedNode(lineEnds: string): PatternNode | undefined {
    const [, letter, digit, name] = this.#read(/\\(?:([bBAzZR])|([1-9])|k<(\w+)>)/y) ?? [];
    if (digit ?? name) return { kind: 'reference', group: this.#referenced(digit, name), ignoreCase: this.#has('i') };
    if (letter === undefined) return undefined;
    if (letter === 'R') return parsePattern('\\r\\n|\\v', '').root;
    const word = this.#set(shorthandSource('w', this.#has('U')));
    const assertions: Record<string, Assertion> = {
      A: textStart,
      z: (text, at) => at === text.length,
      Z: lineEnd(lineEnds, false),
      b: (text, at) => word.isBoundary(text, at),
      B: (text, at) => !word.isBoundary(text, at),
    };
    return { kind: 'assertion', holds: assertions[letter] };
  }

  #referenced(digit: string | undefined, name: string): number {
    let group = digit ? Number(digit) : this.#groupNames.get(name);
    if (group === undefined || group > this.#groupCount) throw this.#error(`there is no group [${digit ?? name}]`);
    const longer = digit && Number(digit + this.#pattern[this.#at]);
    if (longer && longer <= this.#groupCount && this.#read(/\d/y)) group = longer;
    return group;
  }

  /** Translates a class, whose `[` has been read, to JavaScript's syntax. */
  #characterClass(): string {
    const negation = this.#read(/\^/y) ? '^' : '';
    const operands = [''];
    do {
      if (this.#peek() === undefined) throw this.#error('unclosed character class');
      if (this.#take('&&')) operands.push('');
      else operands[operands.length - 1] += this.#classMember();
    } while (!this.#take(']'));
    const sets = operands.filter((members) => members !== '').map((members) => `[${members}]`);
    return `[${negation}${sets.join('&&')}]`;
  }

  #classMember(): string {
    if (this.#take('[')) return this.#nested(() => this.#characterClass());
    const named = this.#namedClass();
    if (named) return named;
    const first = this.#codePoint();
    if (!this.#read(/-(?![[\]])/y)) return literalSource(first);
    const last = this.#codePoint();
    if (last < first) throw this.#error('illegal character range');
    return `${literalSource(first)}-${literalSource(last)}`;
  }

  #namedClass(): string | undefined {
    const [, shorthand, p, short, long] = this.#read(/\\(?:([dswhvDSWHV])|([pP])(?:(\w)|\{([^}]*)\}))/y) ?? [];
    const letter = shorthand ?? p;
    if (letter === undefined) return undefined;
    const unicode = this.#has('U');
    const source = p ? propertySource(short ?? long, unicode) : shorthandSource(letter.toLowerCase(), unicode);
    if (source === undefined) throw this.#error(`unknown character property {${short ?? long}}`);
    return letter === letter.toLowerCase() ? source : `[^${source}]`;
  }

  #codePoint(): number {
    const [, units] = this.#read(/(\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|\\u\w{4})/y) ?? [];
    if (units) return this.#fromUnits(units);
    const [, hex, wide, octal, control, letter] =
      this.#read(/\\(?:x(\p{AHex}{2})|x\{(\p{AHex}{1,6})\}|0([0-3][0-7]{2}|[0-7]{1,2})|c(.)|([a-zA-Z\d]))/uy) ?? [];
    if (hex ?? wide ?? octal) return Number.parseInt(hex ?? wide ?? octal, octal ? 8 : 16);
    if (control) return control.charCodeAt(0) ^ 0x40;
    const codePoint = letter
      ? ownValue(CONTROLS, letter)
      : this.#read(/\\(.)|([^\\])/suy)
          ?.slice(1)
          .join('')
          .codePointAt(0);
    if (codePoint === undefined) throw this.#error(`unsupported escape sequence [\\${letter ?? ''}]`);
    return codePoint;
  }

  #fromUnits(escapes: string): number {
    const units = escapes
      .split('\\u')
      .slice(1)
      .map((digits) => Number(`0x${digits}`));
    if (units.some(Number.isNaN)) throw this.#error('illegal Unicode escape sequence');
    return String.fromCharCode(...units).codePointAt(0) ?? 0;
  }

  #character(source: string): PatternNode {
    return { kind: 'character', set: this.#set(source) };
  }

  #set(source: string): CharacterSet {
    const folding = !this.#has('i') ? 'none' : this.#has('u') || this.#has('U') ? 'unicode' : 'ascii';
    try {
      return this.#sets.getOrInsertComputed(folding + source, () => new CharacterSet(source, folding));
    } catch (error) {
      throw this.#error(reasonOf(error));
    }
  }

  #nested<T>(parse: () => T): T {
    if (++this.#depth > MAX_DEPTH) throw this.#error(`more than ${MAX_DEPTH} levels of nesting`);
    const parsed = parse();
    this.#depth--;
    return parsed;
  }

  #has(flag: string): boolean {
    return this.#flags.includes(flag);
  }

  /** The next character that is no part of a comment. */
  #peek(): string | undefined {
    if (this.#has('x')) this.#read(/(?:[ \t-\r]|#.*)*/y);
    return this.#pattern[this.#at];
  }

  #take(text: string): boolean {
    this.#peek();
    if (!this.#pattern.startsWith(text, this.#at)) return false;
    this.#at += text.length;
    return true;
  }

  #read(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.#at;
    const match = sticky.exec(this.#pattern);
    this.#at += match?.[0].length ?? 0;
    return match;
  }

  #error(problem: string): SherdError {
    return illegalArgument(`invalid pattern ${describeJson(this.#original)}: ${problem} near index ${this.#at}`);
  }
}
