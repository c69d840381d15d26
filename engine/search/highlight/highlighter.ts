import type { FieldType } from '../../mapping/field-type.ts';
import type { Searcher } from '../searcher.ts';
import type { Style } from './format.ts';
import type { Match } from './matches.ts';
import type { Passage, Value } from './passages.ts';
import type { FieldHighlight } from './request.ts';
import type { TokenSpans } from './sources/token-source.ts';

/** One field of one hit, with what the query matched in it. */
export interface MatchedText {
  /** Not empty. */
  readonly values: readonly Value[];
  readonly matches: readonly Match[];
  /** Tokens were looked for up to this offset. */
  readonly limit: number;
  spans(): TokenSpans;
}

/** The steps in which the types of highlighter differ. */
export interface Highlighter {
  readonly style: Style;
  /** How many matches count, a phrase being one. */
  readonly matchLimit?: number;
  /** The passages of a value that has matches, in order. */
  cut(value: Value, text: MatchedText): Passage[];
  scorer(text: MatchedText): (passage: Passage) => number;
  /** Up to `count` of a field's passages, in the order to show them in. */
  choose(passages: readonly Passage[], count: number): Passage[];
  /** How much of a value to show where nothing matched, given about how much is wanted. */
  excerptLength(value: Value, size: number, text: MatchedText): number;
}

export type HighlighterType = (options: FieldHighlight, field: FieldType, searcher: Searcher) => Highlighter;
