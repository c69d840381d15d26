import { crc32 } from 'node:zlib';
import { dateFormat } from '../../base/dates/date-format.ts';
import { parseDuration } from '../../base/units.ts';
import { display, type Functions, toDouble, toInstance, toInt, toText, type Value } from '../runtime/values.ts';
import { toDate } from './date-time.ts';
import { DocumentValues } from './doc-values.ts';

/** Each is 1 at distance 0, and `decay` at distance 1. */
const CURVES = {
  Linear: (distance: number, decay: number) => Math.max(0, 1 - distance * (1 - decay)),
  Exp: (distance: number, decay: number) => decay ** distance,
  Gauss: (distance: number, decay: number) => decay ** (distance * distance),
};

const duration = (value: Value): number => parseDuration(toText(value), 'decay');

function decayFunctions(name: string, curve: (distance: number, decay: number) => number): Functions {
  const score = (gap: number, scale: number, offset: number, decay: Value): number =>
    curve(Math.max(0, Math.abs(gap) - offset) / scale, toDouble(decay));
  return {
    [`decayNumeric${name}/5`]: (origin, scale, offset, decay, value) =>
      score(toDouble(value) - toDouble(origin), toDouble(scale), toDouble(offset), decay),
    [`decayDate${name}/5`](origin, scale, offset, decay, value) {
      const { millis } = dateFormat('strict_date_optional_time||epoch_millis').parse(toText(origin));
      return score(toDate(value).instant.millis - millis, duration(scale), duration(offset), decay);
    },
  };
}

/** In [0, 1), and the same for the same seed and field value. A checksum is linear, so it is stirred with the seed. */
function randomScore(doc: Value, seed: Value, field: Value = '_seq_no'): number {
  const [value = null] = toInstance(doc, DocumentValues, 'doc').at(field).items;
  let hash = crc32(display(value)) ^ Math.imul(toInt(seed), 0x9e3779b1);
  for (let round = 0; round < 2; round++) hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  return (hash >>> 8) / 2 ** 24;
}

/** What a scoring script can call besides. */
export const SCORE_FUNCTIONS: Functions = {
  ...Object.assign({}, ...Object.entries(CURVES).map(([name, curve]) => decayFunctions(name, curve))),
  'saturation/2': (value, pivot) => toDouble(value) / (toDouble(pivot) + toDouble(value)),
  'sigmoid/3'(value, pivot, exponent) {
    const [x, k] = [toDouble(value) ** toDouble(exponent), toDouble(pivot) ** toDouble(exponent)];
    return x / (k + x);
  },
  'doc.randomScore/1': randomScore,
  'doc.randomScore/2': randomScore,
};
