import { AnalysisRun } from './analysis-run.ts';
import {
  type ByteScanner,
  type CharFilter,
  type FilteredText,
  lastPosition,
  type Named,
  type TokenFilter,
  type Tokenizer,
} from './components.ts';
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
  /** How many positions the text takes at each stage: words removed from its end still count. */
  readonly positionCounts: readonly number[];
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

  /** Whether each term is a stretch of the text without a space, at most lowercased. */
  get keepsWords(): boolean {
    return this.#scanner !== undefined;
  }

  /** Replaces the buffer's content with the tokens of valid UTF-8 text. This is the way for indexing. */
  analyze(bytes: Buffer, start: number, end: number, into: TokenBuffer): void {
    into.clear();
    if (this.#scanner) {
      this.#scanner(bytes, start, end, into);
      return;
    }
    const text = bytes.toString('utf8', start, end);
    const run = new AnalysisRun(text.length);
    const tokens = this.tokens(text, run);
    // An index takes only offsets that never fall, which stacked tokens that were cut up in turn may do.
    let least = 0;
    for (const token of tokens) {
      least = Math.max(least, token.start);
      into.push(
        least === token.start && least <= token.end
          ? token
          : { ...token, start: least, end: Math.max(least, token.end) },
      );
    }
    into.positionCount = positionCount(tokens, run);
    into.textLength = text.length;
  }

  tokens(text: string, run = new AnalysisRun(text.length)): readonly Token[] {
    let tokens = this.#tokenize(text, this.#rewrite(text, run), run);
    for (const { component } of this.filters) tokens = applyFilter(component, tokens, run);
    return tokens;
  }

  /** For terms that are not tokenized: a keyword's value, or the text of a prefix, wildcard, fuzzy or range query. */
  normalize(text: string): string {
    const run = new AnalysisRun(text.length);
    let term = text;
    for (const { component } of this.charFilters) if (component.normalizes) term = component.filter(term, run).text;
    for (const { component } of this.filters) term = component.normalize?.(term, run) ?? term;
    return term;
  }

  trace(text: string, run = new AnalysisRun(text.length)): AnalysisTrace {
    const rewrites = this.#rewrite(text, run);
    const stages = [this.#tokenize(text, rewrites, run)];
    const positionCounts = [positionCount(stages[0], run)];
    for (const [step, { component }] of this.filters.entries()) {
      stages.push(applyFilter(component, stages[step], run));
      positionCounts.push(positionCount(stages[step + 1], run));
    }
    return { texts: rewrites.map((rewrite) => rewrite.text), stages, positionCounts };
  }

  #rewrite(text: string, run: AnalysisRun): FilteredText[] {
    const rewrites: FilteredText[] = [];
    for (const { component } of this.charFilters) {
      const input = rewrites.at(-1)?.text ?? text;
      run.spend(input.length);
      rewrites.push(component.filter(input, run));
    }
    return rewrites;
  }

  #tokenize(text: string, rewrites: readonly FilteredText[], run: AnalysisRun): readonly Token[] {
    run.textLength = text.length;
    run.trailingHoles = 0;
    const tokens = this.tokenizer.component.tokenize(rewrites.at(-1)?.text ?? text, run);
    if (rewrites.length === 0) return tokens;
    const original = (offset: number): number => rewrites.reduceRight((at, step) => step.originalOffset(at), offset);
    return tokens.map((token) => ({ ...token, start: original(token.start), end: original(token.end) }));
  }
}

export function applyFilter(filter: TokenFilter, tokens: readonly Token[], run: AnalysisRun): readonly Token[] {
  run.spend(tokens.reduce((steps, { term }) => steps + 2 + (term.length >> 3), 1));
  return filter.filter(tokens, run);
}

function positionCount(tokens: readonly Token[], run: AnalysisRun): number {
  return lastPosition(tokens) + 1 + run.trailingHoles;
}
