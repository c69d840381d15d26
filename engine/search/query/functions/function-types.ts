import { decayFunction } from './decay.ts';
import { fieldValueFactor } from './field-value-factor.ts';
import { randomScore } from './random-score.ts';
import type { ScoreFunctionType } from './score-function.ts';
import { scriptScore } from './script-score.ts';

/** An entry is only ever given the options that it parsed. */
export const FUNCTION_TYPES: Readonly<Record<string, ScoreFunctionType<unknown>>> = {
  exp: decayFunction('exp'),
  field_value_factor: fieldValueFactor,
  gauss: decayFunction('gauss'),
  linear: decayFunction('linear'),
  random_score: randomScore,
  script_score: scriptScore,
};
