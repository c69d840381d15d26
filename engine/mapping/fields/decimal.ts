import { illegalArgument, SherdError } from '../../base/errors.ts';
import type { Long } from '../../base/json.ts';
import type { ValueMatch } from '../field-type.ts';
import { NO_MATCH } from './field.ts';

export const MIN_LONG = -(2n ** 63n);
export const MAX_LONG = 2n ** 63n - 1n;

const DECIMAL = /^\s*([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([-+]?\d+))?\s*$/;
/** Any integer with more digits is as far out of range as one with this many. */
const MAX_DIGITS = 21;

export function toLong(value: bigint): Long {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

/** The integers on either side of a decimal number, exactly. They are equal if it has no fraction. */
export function enclosingIntegers(text: string): { floor: bigint; ceiling: bigint } {
  const match = DECIMAL.exec(text);
  if (!match) throw notANumber(text);
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const digits = (whole + fraction).replace(/^0+/, '');
  const wholeDigits = Math.min(Math.max(digits.length - fraction.length + Number(exponent), 0), MAX_DIGITS);
  const low = BigInt(digits.slice(0, wholeDigits).padEnd(wholeDigits, '0'));
  const high = /[1-9]/.test(digits.slice(wholeDigits)) ? low + 1n : low;
  return sign === '-' ? { floor: -high, ceiling: -low } : { floor: low, ceiling: high };
}

export function parseDouble(text: string): number {
  if (!DECIMAL.test(text) && !/^(NaN|[-+]?Infinity)$/.test(text)) throw notANumber(text);
  return Number(text);
}

/** From `min` to `max`, cut to what 64 bits hold. */
export function longRange(min: bigint = MIN_LONG, max: bigint = MAX_LONG): ValueMatch {
  if (min > max || min > MAX_LONG || max < MIN_LONG) return NO_MATCH;
  return {
    kind: 'long_range',
    min: toLong(min < MIN_LONG ? MIN_LONG : min),
    max: toLong(max > MAX_LONG ? MAX_LONG : max),
  };
}

/** The neighbouring double, upwards (1) or downwards (-1). */
export function nextDouble(value: number, direction: 1 | -1): number {
  if (value === 0) return direction * Number.MIN_VALUE;
  if (value === direction * Number.POSITIVE_INFINITY) return value;
  const double = Float64Array.of(value);
  new BigInt64Array(double.buffer)[0] += BigInt(direction * Math.sign(value));
  return double[0];
}

/** Java's `DecimalFormat`, for patterns such as `$#,##0.00` and `0.0%`. */
export function decimalFormat(pattern: string): { format(value: Long): string; parse(text: string): string } {
  const match = /^([^#0,.;']*)(?=[#0.])([#,]*[0,]*)(?:\.(0*)(#*))?([^#0,.;'E]*)$/.exec(pattern.slice(0, 100));
  if (!match || pattern.length > 100) throw illegalArgument(`unsupported number format [${pattern}]`);
  const [, prefix, whole, required = '', optional = '', suffix] = match;
  const scale = pattern.includes('%') ? 100 : 1;
  const wholeDigits = whole.replace(/[#,]/g, '').length;
  const digits = new Intl.NumberFormat('en-US', {
    useGrouping: whole.includes(','),
    minimumIntegerDigits: Math.min(Math.max(wholeDigits, 1), 21),
    minimumFractionDigits: required.length,
    maximumFractionDigits: required.length + optional.length,
    roundingMode: 'halfEven',
    signDisplay: 'never',
  });
  return {
    format(value) {
      const text = digits.format(scale === 1 ? value : Number(value) * scale);
      const shown = wholeDigits === 0 && required !== '' ? text.replace(/^0\./, '.') : text;
      return `${value < 0 ? '-' : ''}${prefix}${shown}${suffix}`;
    },
    parse(text) {
      const plain = text.replace(prefix, '').replace(suffix, '').replaceAll(',', '');
      return scale === 1 ? plain : String(parseDouble(plain) / scale);
    },
  };
}

function notANumber(text: string): SherdError {
  return new SherdError('number_format_exception', `For input string: "${text.slice(0, 100)}"`);
}
