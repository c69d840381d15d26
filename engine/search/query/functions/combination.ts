import { illegalArgument } from '../../../base/errors.ts';
import { explained } from '../../explanation.ts';
import type { ScoreComputation } from '../../plan.ts';
import { describeFloat } from '../describe-plan.ts';

type Combine = (a: number, b: number) => number;

/** How the values of the functions that apply to a document make one factor. */
const SCORE_MODES = {
  multiply: (a, b) => a * b,
  sum: (a, b) => a + b,
  avg: (a, b) => a + b,
  first: (a) => a,
  max: Math.max,
  min: Math.min,
} satisfies Record<string, Combine>;

/** How the query's score and that factor make the new score. */
const BOOST_MODES = {
  multiply: SCORE_MODES.multiply,
  replace: (_score, factor) => factor,
  sum: SCORE_MODES.sum,
  avg: (score, factor) => (score + factor) / 2,
  max: Math.max,
  min: Math.min,
} satisfies Record<string, Combine>;

export interface Combination {
  readonly scoreMode: keyof typeof SCORE_MODES;
  readonly boostMode: keyof typeof BOOST_MODES;
  readonly maxBoost: number;
  readonly minScore?: number;
}

/** A function in one segment. */
export interface OpenFunction {
  readonly description: string;
  readonly weight: number;
  appliesTo(doc: number): boolean;
  value(doc: number, score: number): number;
}

export function combineFunctions(functions: readonly OpenFunction[], combination: Combination): ScoreComputation {
  const { scoreMode, boostMode, maxBoost, minScore = 0 } = combination;
  const combine: Combine = SCORE_MODES[scoreMode];

  const factorOf = (doc: number, score: number): number => {
    let factor: number | undefined;
    let weights = 0;
    for (const { appliesTo, value, weight } of functions) {
      if (!appliesTo(doc)) continue;
      const weighted = value(doc, score) * weight;
      factor = factor === undefined ? weighted : combine(factor, weighted);
      weights += weight;
      if (scoreMode === 'first') break;
    }
    if (factor === undefined || (weights === 0 && (scoreMode === 'sum' || scoreMode === 'avg'))) return 1;
    return scoreMode === 'avg' ? factor / weights : factor;
  };

  const scoreOf = (doc: number, score: number): number => {
    const result = Math.fround(BOOST_MODES[boostMode](score, Math.min(factorOf(doc, score), maxBoost)));
    if (result >= 0) return result;
    throw illegalArgument(`function score query returned an invalid score: ${describeFloat(result)} for doc: ${doc}`);
  };

  return {
    score(doc, score) {
      const result = scoreOf(doc, score);
      return result < minScore ? Number.NaN : result;
    },
    explain(doc, input) {
      const details = functions
        .filter(({ appliesTo }) => appliesTo(doc))
        .map(({ description, value, weight }) => {
          const plain = explained(value(doc, input.value), description);
          return weight === 1
            ? plain
            : explained(plain.value * weight, 'product of:', [plain, explained(weight, 'weight')]);
        });
      const factor = explained(factorOf(doc, input.value), `function score, score mode [${scoreMode}]`, details);
      const capped = explained(Math.min(factor.value, maxBoost), 'min of:', [factor, explained(maxBoost, 'maxBoost')]);
      return explained(scoreOf(doc, input.value), `function score, boost mode [${boostMode}] of:`, [input, capped]);
    },
  };
}
