import { illegalArgument } from '../../../base/errors.ts';
import { ALL, bool, type Plan } from '../../plan.ts';
import { joinPlans, type Operator } from '../text/token-plans.ts';
import { MAX_SYNTAX_DEPTH, type SyntaxLeaves } from './syntax-leaves.ts';

export const SIMPLE_FEATURES = [
  'AND',
  'OR',
  'NOT',
  'PREFIX',
  'PHRASE',
  'PRECEDENCE',
  'ESCAPE',
  'WHITESPACE',
  'FUZZY',
  'NEAR',
] as const;

export type SimpleFeature = (typeof SIMPLE_FEATURES)[number];

export interface SimpleSyntax {
  /** The characters of a feature that is left out are plain text. */
  readonly features: readonly SimpleFeature[];
  readonly operator: Operator;
}

/** The characters that end a word, where their feature is on. */
const DELIMITERS: Partial<Record<string, SimpleFeature>> = {
  '+': 'AND',
  '|': 'OR',
  '"': 'PHRASE',
  '(': 'PRECEDENCE',
  ')': 'PRECEDENCE',
  ' ': 'WHITESPACE',
  '\t': 'WHITESPACE',
  '\n': 'WHITESPACE',
  '\r': 'WHITESPACE',
};

/** No text is a syntax error: an operator that makes no sense is skipped. */
export function parseSimpleSyntax(text: string, syntax: SimpleSyntax, leaves: SyntaxLeaves): Plan | undefined {
  return text.trim() === '*' ? ALL : new SimpleParser(text, syntax, leaves, 0).parse();
}

/** Operators bind from the left, with no precedence: `a + b | c` is `(a + b) | c`. */
class SimpleParser {
  readonly #text: string;
  readonly #syntax: SimpleSyntax;
  readonly #leaves: SyntaxLeaves;
  #depth: number;
  #at = 0;
  /** The operands that `#joiner` joins so far. */
  #operands: Plan[] = [];
  #joiner: Operator | undefined;
  /** The operator written since the last operand. */
  #written: Operator | undefined;
  #negated = false;
  #closers: Map<number, number> | undefined;

  constructor(text: string, syntax: SimpleSyntax, leaves: SyntaxLeaves, depth: number) {
    this.#text = text;
    this.#syntax = syntax;
    this.#leaves = leaves;
    this.#depth = depth;
  }

  parse(): Plan | undefined {
    this.#deepen();
    while (this.#at < this.#text.length) {
      const negates = this.#isAt('-', 'NOT');
      if (negates) this.#at++;
      else if (this.#atDelimiter()) this.#delimiter(this.#text[this.#at++]);
      else this.#word();
      this.#negated = negates && !this.#negated;
    }
    return this.#joined();
  }

  #delimiter(character: string): void {
    if (character === '(') this.#group();
    else if (character === '"') this.#phrase();
    else if (character === '+' && this.#operands.length > 0) this.#written ??= 'and';
    else if (character === '|' && this.#operands.length > 0) this.#written ??= 'or';
  }

  #group(): void {
    const start = this.#at;
    this.#closers ??= this.#pairParentheses(start - 1);
    const end = this.#closers.get(start - 1);
    if (end === undefined) return;
    this.#at = end + 1;
    if (end === start) this.#written = undefined;
    else this.#add(new SimpleParser(this.#text.slice(start, end), this.#syntax, this.#leaves, this.#depth).parse());
  }

  /** In one pass, so that a text of opening parentheses is not read once for each. */
  #pairParentheses(start: number): Map<number, number> {
    const closers = new Map<number, number>();
    const open: number[] = [];
    for (let at = start; at < this.#text.length; at++) {
      if (this.#text[at] === '\\' && this.#has('ESCAPE')) at++;
      else if (this.#text[at] === '(') open.push(at);
      else if (this.#text[at] === ')') closers.set(open.pop() ?? -1, at);
    }
    return closers;
  }

  #phrase(): void {
    const start = this.#at;
    const text = this.#readUntil(() => this.#text[this.#at] === '"');
    if (this.#at++ >= this.#text.length) this.#at = start;
    else if (this.#isAt('~', 'NEAR')) this.#add(this.#leaves.phrase(undefined, text, this.#slop()));
    else if (text === '') this.#written = undefined;
    else this.#add(this.#leaves.phrase(undefined, text, 0));
  }

  /** As in Lucene, a `~` that ends the text is no slop, and the delimiter after a slop is lost with it. */
  #slop(): number {
    const isLast = this.#at === this.#text.length - 1;
    const distance = this.#distance();
    this.#at++;
    return isLast ? 0 : distance;
  }

  #word(): void {
    const start = this.#at;
    let lastPlain = start;
    const text = this.#readUntil(() => {
      if (this.#atDelimiter() || (this.#at > start && this.#isAt('~', 'FUZZY'))) return true;
      lastPlain = this.#at;
      return false;
    });
    if (text === '') return;
    if (this.#isAt('~', 'FUZZY')) {
      const edits = Math.min(2, this.#distance());
      this.#add(edits > 0 ? this.#leaves.fuzzy(undefined, text, edits) : this.#leaves.words(undefined, text));
    } else if (text.length > 1 && this.#text[lastPlain] === '*' && this.#has('PREFIX')) {
      this.#add(this.#leaves.prefix(undefined, text.slice(0, -1)));
    } else {
      this.#add(this.#leaves.words(undefined, text));
    }
  }

  /** Reads `~2`, for which a bare `~` stands too. What is no number counts as 0. */
  #distance(): number {
    const start = ++this.#at;
    while (this.#at < this.#text.length && !this.#atDelimiter()) this.#at++;
    const digits = this.#text.slice(start, this.#at);
    return digits === '' ? 2 : /^\d{1,9}$/.test(digits) ? Number(digits) : 0;
  }

  /** `stops` is not asked about an escaped character. */
  #readUntil(stops: () => boolean): string {
    const start = this.#at;
    while (this.#at < this.#text.length && !stops()) this.#at += this.#isAt('\\', 'ESCAPE') ? 2 : 1;
    const text = this.#text.slice(start, this.#at);
    return this.#has('ESCAPE') ? text.replace(/\\(.?)/gs, '$1') : text;
  }

  #add(plan: Plan | undefined): void {
    if (!plan) return;
    const joiner = this.#written ?? this.#syntax.operator;
    if (this.#joiner && this.#joiner !== joiner) {
      this.#deepen();
      this.#operands = [joinPlans(this.#operands, this.#joiner)];
    }
    if (this.#operands.length > 0) this.#joiner = joiner;
    this.#operands.push(this.#negated ? bool({ mustNot: [plan], should: [ALL] }) : plan);
    this.#written = undefined;
  }

  #joined(): Plan | undefined {
    return this.#joiner ? joinPlans(this.#operands, this.#joiner) : this.#operands[0];
  }

  #deepen(): void {
    if (++this.#depth <= MAX_SYNTAX_DEPTH) return;
    throw illegalArgument(`[simple_query_string] has more than ${MAX_SYNTAX_DEPTH} levels of groups and operators`);
  }

  #atDelimiter(): boolean {
    const feature = DELIMITERS[this.#text[this.#at]];
    return feature !== undefined && this.#has(feature);
  }

  #isAt(character: string, feature: SimpleFeature): boolean {
    return this.#text[this.#at] === character && this.#has(feature);
  }

  #has(feature: SimpleFeature): boolean {
    return this.#syntax.features.includes(feature);
  }
}
