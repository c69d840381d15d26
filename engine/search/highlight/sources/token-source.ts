import type { Term } from '../../plan.ts';
import type { Match } from '../matches.ts';

/** Where one term stands in a hit's field. */
export interface Occurrences {
  readonly term: Term;
  /** Never falling. */
  readonly positions: ArrayLike<number>;
}

/** Every token of a field, in order, less its term. */
export interface TokenSpans {
  readonly count: number;
  readonly positions: Int32Array;
  readonly startOffsets: Int32Array;
  readonly endOffsets: Int32Array;
}

/** The tokens of one field of one hit. Positions and offsets run on from value to value, as in the index. */
export interface FieldTokens {
  /** By the id of a target, the terms that it stands for; a hole where there are none. */
  readonly found: readonly (readonly Occurrences[] | undefined)[];
  /** Sets a match's offsets. It is quickest by ascending position. */
  locate(match: Match): void;
  spans(): TokenSpans;
}

export const NO_TOKENS: FieldTokens = {
  found: [],
  locate() {},
  spans: () => ({
    count: 0,
    positions: new Int32Array(0),
    startOffsets: new Int32Array(0),
    endOffsets: new Int32Array(0),
  }),
};

export function addFound<Found>(found: (Found[] | undefined)[], id: number, occurrences: Found): void {
  found[id] ??= [];
  found[id].push(occurrences);
}
