import { illegalArgument } from '../../base/errors.ts';

export interface Lexeme {
  readonly kind: 'name' | 'number' | 'string' | 'regex' | 'symbol' | 'end';
  /** As written, quotes included. */
  readonly text: string;
  readonly at: number;
}

/** A fault found before the script runs, and where. */
export class CompileFault extends Error {
  readonly at: number;

  constructor(at: number, reason: string) {
    super(reason, { cause: illegalArgument(reason) });
    this.at = at;
  }
}

const SPACE = /(?:\s+|\/\/.*|\/\*[\s\S]*?\*\/)*/y;
const REGEX = /\/(?:\\.|[^\\/\n])+\/[a-zA-Z]*/y;
const PATTERNS = [
  ['name', /[A-Za-z_]\w*/y],
  ['number', /0[xX][\da-fA-F]+[lL]?|\d+[lL]|\d+(?:\.\d+)?(?:[eE][-+]?\d+)?[fFdD]?/y],
  ['string', /"(?:\\["\\]|[^"\\])*"|'(?:\\['\\]|[^'\\])*'/y],
  ['symbol', />>>=?|<<=?|>>=?|[=!]==|==~|=~|\?[.:]|::|->|\+\+|--|&&|\|\||[-+*/%&|^<>=!]=?|[~?:;,.()[\]{}]/y],
] as const;

function lex(source: string): Lexeme[] {
  const lexemes: Lexeme[] = [];
  const matchAt = (pattern: RegExp, at: number): string => {
    pattern.lastIndex = at;
    return pattern.exec(source)?.[0] ?? '';
  };
  const next = (at: number): Lexeme => {
    const regex = endsOperand(lexemes.at(-1)) ? '' : matchAt(REGEX, at);
    if (regex !== '') return { kind: 'regex', text: regex, at };
    for (const [kind, pattern] of PATTERNS) {
      const text = matchAt(pattern, at);
      if (text !== '') return { kind, text, at };
    }
    const advice = /["']/.test(source[at]) ? ' A string must be closed, and can only escape its quote and [\\].' : '';
    throw new CompileFault(at, `unexpected character [${source[at]}].${advice}`);
  };
  for (let at = matchAt(SPACE, 0).length; at < source.length; at += matchAt(SPACE, at).length) {
    const lexeme = next(at);
    lexemes.push(lexeme);
    at += lexeme.text.length;
  }
  return [...lexemes, { kind: 'end', text: '<EOF>', at: source.length }];
}

/** After an operand, a slash divides; anywhere else it opens a regular expression. */
function endsOperand(lexeme: Lexeme | undefined): boolean {
  if (!lexeme || lexeme.text === 'return') return false;
  return lexeme.kind !== 'symbol' || [')', ']', '++', '--'].includes(lexeme.text);
}

/** A parser's place among the lexemes. */
export class LexemeStream {
  index = 0;
  readonly #lexemes: readonly Lexeme[];

  constructor(source: string) {
    this.#lexemes = lex(source);
  }

  peek(ahead = 0): Lexeme {
    return this.#lexemes[Math.min(this.index + ahead, this.#lexemes.length - 1)];
  }

  next(): Lexeme {
    const lexeme = this.peek();
    this.index++;
    return lexeme;
  }

  sees(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  accept(text: string): boolean {
    const seen = this.sees(text);
    if (seen) this.index++;
    return seen;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`'${text}'`);
  }

  name(): string {
    if (this.peek().kind !== 'name') throw this.unexpected('a name');
    return this.next().text;
  }

  /** Items with commas between them, up to and including the closer. */
  list<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(closer)) {
      if (items.length > 0) this.expect(',');
      items.push(item());
    }
    return items;
  }

  unexpected(expected?: string): CompileFault {
    const { text, at } = this.peek();
    if (expected === undefined) return new CompileFault(at, `invalid sequence of tokens near ['${text}'].`);
    return new CompileFault(at, `unexpected token ['${text}'] was expecting ${expected}.`);
  }
}
