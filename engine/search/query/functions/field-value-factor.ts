import { illegalArgument } from '../../../base/errors.ts';
import { ObjectReader } from '../../../base/object-reader.ts';
import { describeFloat } from '../describe-plan.ts';
import { numbersOf } from './field-numbers.ts';
import type { ScoreFunctionType } from './score-function.ts';

const MODIFIERS = {
  none: (value) => value,
  log: Math.log10,
  log1p: (value) => Math.log10(value + 1),
  log2p: (value) => Math.log10(value + 2),
  ln: Math.log,
  ln1p: Math.log1p,
  ln2p: (value) => Math.log1p(value + 1),
  square: (value) => value * value,
  sqrt: Math.sqrt,
  reciprocal: (value) => 1 / value,
} satisfies Record<string, (value: number) => number>;

type Modifier = keyof typeof MODIFIERS;

interface Options {
  readonly field: string;
  readonly factor: number;
  readonly modifier: Modifier;
  readonly missing?: number;
}

export const fieldValueFactor: ScoreFunctionType<Options> = {
  parse(body) {
    const reader = new ObjectReader(body, 'field_value_factor');
    const options = {
      field: reader.string('field') ?? reader.missing('field'),
      factor: Math.fround(reader.number('factor') ?? 1),
      modifier: reader.choice('modifier', Object.keys(MODIFIERS) as Modifier[]) ?? 'none',
      missing: reader.number('missing'),
    };
    reader.finish();
    return options;
  },

  compile({ field: name, factor, modifier, missing }, scope) {
    const field = scope.field(name);
    if (!field && missing === undefined) {
      throw illegalArgument(`Unable to find a field mapper for field [${name}]. No 'missing' value defined.`);
    }
    const numbers = field && numbersOf(field);
    const fallback = missing === undefined ? '' : `?:${describeFloat(missing)}`;
    return {
      description: `field value function: ${modifier}(doc['${name}'].value${fallback} * factor=${describeFloat(factor)})`,
      open: (document) => () => {
        const value = numbers?.(document)[0] ?? missing;
        if (value === undefined) throw illegalArgument(`Missing value for field [${name}]`);
        const result = MODIFIERS[modifier](value * factor);
        if (result >= 0) return result;
        throw illegalArgument(
          `field value function must not produce negative scores, but got: [${describeFloat(result)}] for field value: [${describeFloat(value)}]`,
        );
      },
    };
  },
};
