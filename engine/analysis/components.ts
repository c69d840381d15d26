import type { AnalysisRun } from './analysis-run.ts';
import type { Token } from './token.ts';
import type { TokenBuffer } from './token-buffer.ts';

export interface FilteredText {
  readonly text: string;
  /** Where an offset into `text` lies in the filter's input. */
  originalOffset(offset: number): number;
}

export interface CharFilter {
  filter(text: string, run: AnalysisRun): FilteredText;
  /** Whether it may be part of a normalizer, and so applies to prefix, wildcard and fuzzy terms too. */
  readonly normalizes?: boolean;
}

/** Fills a cleared buffer straight from UTF-8 bytes. */
export type ByteScanner = (bytes: Buffer, start: number, end: number, into: TokenBuffer) => void;

export interface Tokenizer {
  tokenize(text: string, run: AnalysisRun): Token[];
  /** An optional faster way to the same tokens, lower-cased or as they are. */
  scanner?(lowercase: boolean): ByteScanner;
}

export interface TokenFilter {
  filter(tokens: readonly Token[], run: AnalysisRun): Token[];
  /** What it does to a lone term. Only a filter that has this may be part of a normalizer. */
  normalize?(term: string, run: AnalysisRun): string;
  /** What takes its place when the rules of a later synonym filter are analysed, where each word must stay one token. */
  readonly inSynonymRules?: TokenFilter | 'skipped' | 'refused';
  /** What a shingle filter makes, for the phrase suggester. */
  readonly shingles?: { readonly max: number; readonly unigrams: boolean };
  /** Whether only searches may use it. */
  readonly searchOnly?: boolean;
}

/** A component, and what `_analyze` calls it. */
export interface Named<T> {
  readonly name: string;
  readonly component: T;
}

/** A filter that rewrites each term by itself. */
export function termFilter(rewrite: (term: string, run: AnalysisRun) => string): TokenFilter {
  return { filter: (tokens, run) => tokens.map((token) => withTerm(token, rewrite(token.term, run))) };
}

/** A term filter that also suits a normalizer, and the terms of prefix, wildcard and fuzzy queries. */
export function normalizingFilter(rewrite: (term: string, run: AnalysisRun) => string): TokenFilter {
  return { ...termFilter(rewrite), normalize: rewrite };
}

/** A filter that removes tokens, and leaves holes where they were. */
export function selectingFilter(keeps: (token: Token) => boolean): TokenFilter {
  return {
    filter(tokens, run) {
      const kept = tokens.filter(keeps);
      run.trailingHoles += lastPosition(tokens) - lastPosition(kept);
      return kept;
    },
  };
}

export function lastPosition(tokens: readonly Token[]): number {
  return tokens.at(-1)?.position ?? -1;
}

function withTerm(token: Token, term: string): Token {
  return term === token.term ? token : { ...token, term };
}
