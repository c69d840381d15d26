export interface Token {
  readonly term: string;
  /** Such as `<ALPHANUM>` or `word`. */
  readonly type: string;
  /** Counts from 0 and never falls. Synonyms share a position; a removed word leaves a hole. */
  readonly position: number;
  /** How many positions the token spans, where that is not 1. */
  readonly positionLength?: number;
  /** Set on a shingle, which lies over the words that it spans and is no other reading of them. */
  readonly overlay?: boolean;
  /** The token's place in the original text, in UTF-16 units. */
  readonly start: number;
  readonly end: number;
  /** Stemmers leave such a token alone. */
  readonly keyword?: boolean;
  /** Bytes that term vectors keep with the token. */
  readonly payload?: Uint8Array;
}
