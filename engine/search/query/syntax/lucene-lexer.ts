import { SherdError } from '../../../base/errors.ts';
import type { RangeBounds } from '../../../mapping/field-type.ts';

export type TokenKind =
  | 'term'
  | 'prefix'
  | 'wildcard'
  | 'regexp'
  | 'quoted'
  | 'range'
  /** An operator that stands alone, and so is text. */
  | 'bare'
  | 'and'
  | 'or'
  | 'not'
  | 'plus'
  | 'open'
  | 'close'
  | 'colon'
  | 'boost'
  | 'tilde'
  | 'end';

export interface SyntaxToken {
  readonly kind: TokenKind;
  /** As it was written, escapes and all. */
  readonly text: string;
  readonly at: number;
}

const SPACES = ' \t\n\r\u3000';
const ENDS_WORD = `${SPACES}!():^[]"{}~/`;
const PUNCTUATION: Partial<Record<string, TokenKind>> = {
  '+': 'plus',
  '-': 'not',
  '!': 'not',
  '(': 'open',
  ')': 'close',
  ':': 'colon',
};
const KEYWORDS = new Map<string, TokenKind>([
  ['AND', 'and'],
  ['&&', 'and'],
  ['OR', 'or'],
  ['||', 'or'],
  ['NOT', 'not'],
]);
const BOOST = /^\^\d+(\.\d+)?/;
/** Either end is quoted, or runs to a space or a closing bracket. */
const RANGE_END = String.raw`("(?:\\.|[^"\\])+"|[^\s\]}]+)`;
const RANGE = new RegExp(String.raw`^[[{]\s*${RANGE_END}\s+TO\s+${RANGE_END}\s*[\]}]`);
const MAX_RANGE_LENGTH = 4096;

/** The text is no query, as opposed to a query that does not suit the mapping. */
export class QuerySyntaxError extends SherdError {
  constructor(problem: string) {
    super('parse_exception', problem);
  }
}

/** The tokens of Lucene's classic query syntax; after the last, `end` for ever. */
export class LuceneLexer {
  readonly #text: string;
  readonly #ahead: SyntaxToken[] = [];
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  peek(distance = 0): SyntaxToken {
    while (this.#ahead.length <= distance) {
      while (this.#at < this.#text.length && SPACES.includes(this.#text[this.#at])) this.#at++;
      const at = this.#at;
      const kind = this.#scan();
      this.#ahead.push({ kind, text: this.#text.slice(at, this.#at), at });
    }
    return this.#ahead[distance];
  }

  next(): SyntaxToken {
    const token = this.peek();
    this.#ahead.shift();
    return token;
  }

  take(kind: TokenKind): SyntaxToken | undefined {
    return this.peek().kind === kind ? this.next() : undefined;
  }

  #scan(): TokenKind {
    const first = this.#text[this.#at];
    if (first === undefined) return 'end';
    const punctuation = PUNCTUATION[first];
    if (punctuation) {
      const following = this.#text[++this.#at];
      return '+-!'.includes(first) && following !== undefined && SPACES.includes(following) ? 'bare' : punctuation;
    }
    switch (first) {
      case '"':
        return this.#scanDelimited('quoted');
      case '/':
        return this.#scanDelimited('regexp');
      case '[':
      case '{':
        return this.#scanPattern('range', RANGE, 'a range such as [1 TO 5]');
      case '^':
        return this.#scanPattern('boost', BOOST, 'a number after ^');
      case '~':
        this.#at++;
        while (this.#inWord() && !'*?'.includes(this.#text[this.#at])) this.#skipCharacter();
        return 'tilde';
      default:
        return this.#scanWord();
    }
  }

  #scanWord(): TokenKind {
    const start = this.#at;
    let wildcards = 0;
    let endsInStar = false;
    for (; this.#inWord(); this.#skipCharacter()) {
      endsInStar = this.#text[this.#at] === '*';
      if (endsInStar || this.#text[this.#at] === '?') wildcards++;
    }
    if (this.#at === start) throw new QuerySyntaxError(`Encountered "${this.#text[start]}" at column ${start}.`);
    if (wildcards === 0) return KEYWORDS.get(this.#text.slice(start, this.#at)) ?? 'term';
    return wildcards === 1 && endsInStar && this.#at - start > 1 ? 'prefix' : 'wildcard';
  }

  #scanDelimited(kind: TokenKind): TokenKind {
    const start = this.#at++;
    const delimiter = this.#text[start];
    while (this.#at < this.#text.length && this.#text[this.#at] !== delimiter) this.#skipCharacter();
    if (this.#at++ >= this.#text.length)
      throw new QuerySyntaxError(`The ${delimiter} at column ${start} is never closed.`);
    return kind;
  }

  #scanPattern(kind: TokenKind, pattern: RegExp, expected: string): TokenKind {
    const match = pattern.exec(this.#text.slice(this.#at, this.#at + MAX_RANGE_LENGTH));
    if (!match) throw new QuerySyntaxError(`Expected ${expected} at column ${this.#at}.`);
    this.#at += match[0].length;
    return kind;
  }

  #inWord(): boolean {
    return this.#at < this.#text.length && !ENDS_WORD.includes(this.#text[this.#at]);
  }

  #skipCharacter(): void {
    this.#at += this.#text[this.#at] === '\\' ? 2 : 1;
    if (this.#at > this.#text.length) throw new QuerySyntaxError('Term can not end with escape character.');
  }
}

/** Drops each escaping backslash, and reads `\u00e9`. */
export function unescapeText(text: string): string {
  if (!text.includes('\\')) return text;
  return text.replace(/\\(?:u([\da-fA-F]{4})|([^u])|u?)/g, (written, code?: string, plain?: string) => {
    if (code) return String.fromCharCode(Number.parseInt(code, 16));
    if (plain) return plain;
    throw new QuerySyntaxError(
      written === '\\' ? 'Term can not end with escape character.' : 'Truncated Unicode escape sequence.',
    );
  });
}

export function rangeBounds({ text }: SyntaxToken): RangeBounds {
  const [lower, upper] = (RANGE.exec(text) ?? []).slice(1).map((end) => {
    if (end === '*') return undefined;
    return unescapeText(/^".+"$/s.test(end) ? end.slice(1, -1) : end);
  });
  return { lower, upper, includeLower: text.startsWith('['), includeUpper: text.endsWith(']') };
}
