import type { ByteScanner, CharFilter, FilteredText, Named, TokenFilter, Tokenizer } from './components.ts';
import { lowercaseFilter } from './filters/lowercase.ts';
import type { Token } from './token.ts';
import type { TokenBuffer } from './token-buffer.ts';

export interface Pipeline {
  readonly charFilters?: readonly Named<CharFilter>[];
  readonly tokenizer: Named<Tokenizer>;
  readonly filters?: readonly Named<TokenFilter>[];
  /** Positions left between two values of a field, unless the field says otherwise. */
  readonly positionGap?: number;
}

/** What each step of a pipeline made of one text. */
export interface AnalysisTrace {
  /** One for each char filter. */
  readonly texts: readonly string[];
  /** The tokenizer's tokens, then each filter's. */
  readonly stages: readonly (readonly Token[])[];
}

/** Char filters, then a tokenizer, then token filters. It keeps no state between calls. */
export class Analyzer {
  readonly name: string;
  readonly charFilters: readonly Named<CharFilter>[];
  readonly tokenizer: Named<Tokenizer>;
  readonly filters: readonly Named<TokenFilter>[];
  readonly positionGap: number;
  readonly #scanner: ByteScanner | undefined;

  constructor(name: string, { charFilters = [], tokenizer, filters = [], positionGap = 100 }: Pipeline) {
    this.name = name;
    this.charFilters = charFilters;
    this.tokenizer = tokenizer;
    this.filters = filters;
    this.positionGap = positionGap;
    const scannable = charFilters.length === 0 && filters.every(({ component }) => component === lowercaseFilter);
    this.#scanner = scannable ? tokenizer.component.scanner?.(filters.length > 0) : undefined;
  }

  /** Replaces the buffer's content with the tokens of valid UTF-8 text. This is the way for indexing. */
  analyze(bytes: Buffer, start: number, end: number, into: TokenBuffer): void {
    into.clear();
    if (this.#scanner) {
      this.#scanner(bytes, start, end, into);
      return;
    }
    const text = bytes.toString('utf8', start, end);
    const { stages } = this.trace(text);
    for (const token of stages[stages.length - 1]) into.push(token);
    into.positionCount = positionCount(stages);
    into.textLength = text.length;
  }

  tokens(text: string): readonly Token[] {
    const { stages } = this.trace(text);
    return stages[stages.length - 1];
  }

  /** For terms that are not tokenized: a keyword's value, or the text of a prefix, wildcard, fuzzy or range query. */
  normalize(text: string): string {
    let term = text;
    for (const { component } of this.charFilters) if (component.normalizes) term = component.filter(term).text;
    for (const { component } of this.filters) term = component.normalize?.(term) ?? term;
    return term;
  }

  trace(text: string): AnalysisTrace {
    const rewrites: FilteredText[] = [];
    for (const { component } of this.charFilters) rewrites.push(component.filter(rewrites.at(-1)?.text ?? text));
    let tokens = this.tokenizer.component.tokenize(rewrites.at(-1)?.text ?? text);
    for (const { originalOffset } of rewrites.toReversed()) {
      tokens = tokens.map((token) => ({
        ...token,
        start: originalOffset(token.start),
        end: originalOffset(token.end),
      }));
    }
    const stages = [tokens];
    for (const { component } of this.filters) stages.push(component.filter(stages[stages.length - 1]));
    return { texts: rewrites.map((rewrite) => rewrite.text), stages };
  }
}

/** How many positions a value takes after these stages: words removed from its end still count. */
export function positionCount(stages: AnalysisTrace['stages']): number {
  return stages.reduce((count, tokens) => Math.max(count, (tokens.at(-1)?.position ?? -1) + 1), 0);
}
