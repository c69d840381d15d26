import { illegalArgument } from '../base/errors.ts';
import type { AnalysisRun } from './analysis-run.ts';
import type { Token } from './token.ts';

const MAX_TERM_CHARACTERS = 1 << 27;

/** The output of a component that can make more tokens than it is given. It refuses to grow without bound. */
export class TokenList {
  readonly tokens: Token[] = [];
  readonly #maxTokens: number;
  #characters = 0;

  constructor(run: AnalysisRun) {
    this.#maxTokens = run.maxTokens;
  }

  /** Of the last token, or -1. */
  get position(): number {
    return this.tokens.length === 0 ? -1 : this.tokens[this.tokens.length - 1].position;
  }

  add(token: Token): void {
    this.#characters += token.term.length;
    if (this.tokens.push(token) <= this.#maxTokens && this.#characters <= MAX_TERM_CHARACTERS) return;
    throw illegalArgument(
      `the analyzer makes more than [${this.#maxTokens}] tokens, or [${MAX_TERM_CHARACTERS}] characters of them, from one text`,
    );
  }

  /** Adds a token this many positions after the last. */
  append(token: Omit<Token, 'position'>, increment: number): void {
    this.add({ ...token, position: Math.max(0, this.position + increment) });
  }

  /** For a tokenizer: adds a stretch of the text at the next position. */
  addWord(text: string, start: number, end: number): void {
    if (end > start) this.add({ term: text.slice(start, end), type: 'word', position: this.tokens.length, start, end });
  }
}

/** How many positions after the token before it a token is. */
export function incrementAt(tokens: readonly Token[], index: number): number {
  return tokens[index].position - (index === 0 ? -1 : tokens[index - 1].position);
}
