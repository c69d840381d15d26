import { illegalArgument } from '../base/errors.ts';

const BASE_STEPS = 10_000_000;
const STEPS_PER_CHARACTER = 200;
const MAX_STEPS = 500_000_000;
const MAX_TOKENS = 5_000_000;

/**
 * What the components share while they analyse one text. Each pays for its work in steps, of which there are more for
 * a longer text: that is why no pattern, and no chain of filters that multiply tokens, can hang a node.
 */
export class AnalysisRun {
  /** The most tokens that one component may make. */
  readonly maxTokens: number;
  /** Of the text as it came, in UTF-16 units. */
  textLength = 0;
  /** Positions after the last token, which words that were removed still take. */
  trailingHoles = 0;
  #stepsLeft: number;

  /** Several texts may take turns in one run, which then has the steps for their `length` in all. */
  constructor(length: number, maxTokens = MAX_TOKENS) {
    this.maxTokens = Math.min(maxTokens, MAX_TOKENS);
    this.#stepsLeft = Math.min(MAX_STEPS, BASE_STEPS + STEPS_PER_CHARACTER * length);
  }

  /** `spender` is what the error blames. */
  spend(steps: number, spender = 'the analyzer'): void {
    this.#stepsLeft -= steps;
    if (this.#stepsLeft >= 0) return;
    throw illegalArgument(`${spender} needs too many steps for a text of this length`);
  }
}
