import { SherdError } from '../../base/errors.ts';
import { asNumber } from '../../base/object-reader.ts';
import { BINARY_OPERATORS, divisor, NUMERIC_CASTS, promoting } from '../runtime/arithmetic.ts';
import {
  char,
  compare,
  display,
  type Functions,
  float,
  int,
  type Methods,
  type Numeric,
  toDouble,
  toInt,
  toText,
  type Value,
} from '../runtime/values.ts';

export const NUMBER_METHODS: Methods<Numeric> = {
  'byteValue/0': NUMERIC_CASTS.byte,
  'shortValue/0': NUMERIC_CASTS.short,
  'intValue/0': NUMERIC_CASTS.int,
  'longValue/0': NUMERIC_CASTS.long,
  'floatValue/0': NUMERIC_CASTS.float,
  'doubleValue/0': NUMERIC_CASTS.double,
  'isNaN/0': (self) => Number.isNaN(toDouble(self)),
};

function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  return Math.abs(value % 1) === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

const {
  abs,
  acos,
  asin,
  atan,
  cbrt,
  ceil,
  cos,
  cosh,
  exp,
  expm1,
  floor,
  log,
  log10,
  log1p,
  sin,
  sinh,
  sqrt,
  tan,
  tanh,
} = Math;
const UNARY = {
  ...{ abs, acos, asin, atan, cbrt, ceil, cos, cosh, exp, expm1, floor, log, log10, log1p, sin, sinh, sqrt, tan, tanh },
  rint: roundHalfEven,
  signum: Math.sign,
  toDegrees: (radians: number) => radians * (180 / Math.PI),
  toRadians: (degrees: number) => degrees * (Math.PI / 180),
};
const BINARY = { atan2: Math.atan2, hypot: Math.hypot, max: Math.max, min: Math.min, pow: Math.pow };

/** Painless has one method for each name and arity, so `Math.max(1, 2)` is the double 2.0. */
export const MATH: Functions = {
  ...Object.fromEntries(Object.entries(UNARY).map(([name, apply]) => [`${name}/1`, (x: Value) => apply(toDouble(x))])),
  ...Object.fromEntries(
    Object.entries(BINARY).map(([name, apply]) => [
      `${name}/2`,
      (x: Value, y: Value) => apply(toDouble(x), toDouble(y)),
    ]),
  ),
  'round/1': (x) => NUMERIC_CASTS.long(Math.round(toDouble(x))),
  'floorMod/2': promoting('floorMod', {
    int: (a, b) => ((a % divisor(b)) + b) % b,
    long: (a, b) => ((a % divisor(b)) + b) % b,
  }),
  'random/0': () => Math.random(),
  PI: () => Math.PI,
  E: () => Math.E,
};

function notANumber(text: string): never {
  throw new SherdError('number_format_exception', `For input string: "${text.slice(0, 100)}"`);
}

function parseInteger(value: Value, bits: number): bigint {
  const text = toText(value);
  const integer = /^[-+]?\d{1,40}$/.test(text) ? BigInt(text) : notANumber(text);
  return BigInt.asIntN(bits, integer) === integer ? integer : notANumber(text);
}

function parseDecimal(value: Value): number {
  const text = toText(value).trim();
  if (text.length > 1000) notANumber(text);
  return /^(NaN|[-+]?Infinity)$/.test(text)
    ? Number(text)
    : (asNumber(text.replace(/[fFdD]$/, '')) ?? notANumber(text));
}

function numberClass(parser: string, parse: (text: Value) => Value, cast: (value: Value) => Value): Functions {
  return {
    [`${parser}/1`]: parse,
    'valueOf/1': (value) => (typeof value === 'string' ? parse(value) : cast(value)),
    'toString/1': (value) => display(cast(value)),
    'compare/2': (a, b) => int(compare(cast(a), cast(b))),
    'max/2': (a, b) => cast(compare(a, b) >= 0 ? a : b),
    'min/2': (a, b) => cast(compare(a, b) <= 0 ? a : b),
    'sum/2': (a, b) => BINARY_OPERATORS['+'](cast(a), cast(b)),
  };
}

export const INTEGER: Functions = {
  ...numberClass('parseInt', (text) => int(Number(parseInteger(text, 32))), NUMERIC_CASTS.int),
  'toHexString/1': (value) => (toInt(value) >>> 0).toString(16),
  MAX_VALUE: () => int(2 ** 31 - 1),
  MIN_VALUE: () => int(-(2 ** 31)),
};

export const LONG: Functions = {
  ...numberClass('parseLong', (text) => parseInteger(text, 64), NUMERIC_CASTS.long),
  MAX_VALUE: () => 2n ** 63n - 1n,
  MIN_VALUE: () => -(2n ** 63n),
};

export const FLOAT: Functions = {
  ...numberClass('parseFloat', (text) => float(parseDecimal(text)), NUMERIC_CASTS.float),
  MAX_VALUE: () => float((2 - 2 ** -23) * 2 ** 127),
  MIN_VALUE: () => float(2 ** -149),
};

export const DOUBLE: Functions = {
  ...numberClass('parseDouble', parseDecimal, toDouble),
  'isNaN/1': (value) => Number.isNaN(toDouble(value)),
  'isFinite/1': (value) => Number.isFinite(toDouble(value)),
  'isInfinite/1': (value) => Math.abs(toDouble(value)) === Number.POSITIVE_INFINITY,
  MAX_VALUE: () => Number.MAX_VALUE,
  MIN_VALUE: () => Number.MIN_VALUE,
  NaN: () => Number.NaN,
  POSITIVE_INFINITY: () => Number.POSITIVE_INFINITY,
  NEGATIVE_INFINITY: () => Number.NEGATIVE_INFINITY,
};

const unit = (value: Value): string => String.fromCharCode(toInt(value));

export const CHARACTER: Functions = {
  'isDigit/1': (value) => /\p{Nd}/v.test(unit(value)),
  'isLetter/1': (value) => /\p{L}/v.test(unit(value)),
  'isLetterOrDigit/1': (value) => /[\p{L}\p{Nd}]/v.test(unit(value)),
  'isWhitespace/1': (value) => /\s/.test(unit(value)),
  'isUpperCase/1': (value) => /\p{Uppercase}/v.test(unit(value)),
  'isLowerCase/1': (value) => /\p{Lowercase}/v.test(unit(value)),
  'toUpperCase/1': (value) => char(unit(value).toUpperCase().charCodeAt(0)),
  'toLowerCase/1': (value) => char(unit(value).toLowerCase().charCodeAt(0)),
  'toString/1': unit,
};
