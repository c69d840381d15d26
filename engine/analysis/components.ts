import type { Token } from './token.ts';
import type { TokenBuffer } from './token-buffer.ts';

export interface FilteredText {
  readonly text: string;
  /** Where an offset into `text` lies in the filter's input. */
  originalOffset(offset: number): number;
}

export interface CharFilter {
  filter(text: string): FilteredText;
  /** Whether it may be part of a normalizer, and so applies to prefix, wildcard and fuzzy terms too. */
  readonly normalizes?: boolean;
}

/** Fills a cleared buffer straight from UTF-8 bytes. */
export type ByteScanner = (bytes: Buffer, start: number, end: number, into: TokenBuffer) => void;

export interface Tokenizer {
  tokenize(text: string): Token[];
  /** An optional faster way to the same tokens, lower-cased or as they are. */
  scanner?(lowercase: boolean): ByteScanner;
}

export interface TokenFilter {
  filter(tokens: readonly Token[]): Token[];
  /** What it does to a lone term. Only a filter that has this may be part of a normalizer. */
  normalize?(term: string): string;
}

/** A component, and what `_analyze` calls it. */
export interface Named<T> {
  readonly name: string;
  readonly component: T;
}

/** A filter that rewrites each term by itself. */
export function termFilter(rewrite: (term: string) => string): TokenFilter {
  return { filter: (tokens) => tokens.map((token) => ({ ...token, term: rewrite(token.term) })), normalize: rewrite };
}
