import { SherdError } from '../../base/errors.ts';
import { concatenate } from './budget.ts';
import {
  Boxed,
  cannotCast,
  char,
  display,
  equal,
  float,
  int,
  isNumeric,
  toBoolean,
  toDouble,
  toLong,
  typeName,
  type Value,
} from './values.ts';

export type BinaryOperator = (left: Value, right: Value) => Value;

/** One operation, for each type that its operands can be promoted to. */
interface Overloads {
  readonly int: (left: number, right: number) => number;
  readonly long: (left: bigint, right: bigint) => bigint;
  readonly double?: (left: number, right: number) => number;
}

const isFloat = (value: Value): boolean => value instanceof Boxed && value.type === 'float';

function operandError(symbol: string, left: Value, right: Value): SherdError {
  const type = left === null || right === null ? 'null_pointer_exception' : 'class_cast_exception';
  return new SherdError(
    type,
    `Cannot apply [${symbol}] operation to types [${typeName(left)}] and [${typeName(right)}].`,
  );
}

/** Java's binary numeric promotion: to double, else float, else long, else int. Integers wrap around. */
export function promoting(
  symbol: string,
  { int: onInts, long: onLongs, double: onDoubles }: Overloads,
): BinaryOperator {
  return (left, right) => {
    if (!isNumeric(left) || !isNumeric(right)) throw operandError(symbol, left, right);
    const isDouble = typeof left === 'number' || typeof right === 'number';
    if (isDouble || isFloat(left) || isFloat(right)) {
      if (!onDoubles) throw operandError(symbol, left, right);
      if (isDouble) return onDoubles(toDouble(left), toDouble(right));
      return float(onDoubles(Math.fround(toDouble(left)), Math.fround(toDouble(right))));
    }
    if (left instanceof Boxed && right instanceof Boxed) return int(onInts(left.value, right.value));
    return BigInt.asIntN(64, onLongs(toLong(left), toLong(right)));
  };
}

export function divisor<T extends number | bigint>(value: T): T {
  if (value === 0 || value === 0n) throw new SherdError('arithmetic_exception', '/ by zero');
  return value;
}

function comparing(symbol: string, holds: (left: number | bigint, right: number | bigint) => boolean): BinaryOperator {
  return (left, right) => {
    if (!isNumeric(left) || !isNumeric(right)) throw operandError(symbol, left, right);
    if (typeof left === 'bigint' && typeof right === 'bigint') return holds(left, right);
    const asFloats = typeof left !== 'number' && typeof right !== 'number' && (isFloat(left) || isFloat(right));
    const [a, b] = [toDouble(left), toDouble(right)];
    return asFloats ? holds(Math.fround(a), Math.fround(b)) : holds(a, b);
  };
}

function bitwise(symbol: string, overloads: Overloads): BinaryOperator {
  const onNumbers = promoting(symbol, overloads);
  return (left, right) =>
    typeof left === 'boolean' ? overloads.int(Number(left), Number(toBoolean(right))) === 1 : onNumbers(left, right);
}

/** The left operand alone decides the type. */
function shifting(symbol: string, overloads: Overloads): BinaryOperator {
  const shift = promoting(symbol, overloads);
  return (left, right) => shift(left, int(Number(toLong(right) & 63n)));
}

const add = promoting('+', { int: (a, b) => a + b, long: (a, b) => a + b, double: (a, b) => a + b });
const multiply = promoting('*', { int: Math.imul, long: (a, b) => a * b, double: (a, b) => a * b });
const xor = bitwise('^', { int: (a, b) => a ^ b, long: (a, b) => a ^ b });
const sameNumber = comparing('==', (a, b) => a === b);
const equals: BinaryOperator = (a, b) => (isNumeric(a) && isNumeric(b) ? sameNumber(a, b) : equal(a, b));
const identical: BinaryOperator = (a, b) => (typeof a === 'object' && !(a instanceof Boxed) ? a === b : equals(a, b));

export const BINARY_OPERATORS: { readonly [symbol: string]: BinaryOperator } = {
  '+': (a, b) => (typeof a === 'string' || typeof b === 'string' ? concatenate(display(a), display(b)) : add(a, b)),
  '-': promoting('-', { int: (a, b) => a - b, long: (a, b) => a - b, double: (a, b) => a - b }),
  '*': multiply,
  '/': promoting('/', { int: (a, b) => a / divisor(b), long: (a, b) => a / divisor(b), double: (a, b) => a / b }),
  '%': promoting('%', { int: (a, b) => a % divisor(b), long: (a, b) => a % divisor(b), double: (a, b) => a % b }),
  '&': bitwise('&', { int: (a, b) => a & b, long: (a, b) => a & b }),
  '|': bitwise('|', { int: (a, b) => a | b, long: (a, b) => a | b }),
  '^': xor,
  '<<': shifting('<<', { int: (a, b) => a << b, long: (a, b) => a << b }),
  '>>': shifting('>>', { int: (a, b) => a >> b, long: (a, b) => a >> b }),
  '>>>': shifting('>>>', { int: (a, b) => a >>> b, long: (a, b) => BigInt.asUintN(64, a) >> b }),
  '<': comparing('<', (a, b) => a < b),
  '<=': comparing('<=', (a, b) => a <= b),
  '>': comparing('>', (a, b) => a > b),
  '>=': comparing('>=', (a, b) => a >= b),
  '==': equals,
  '!=': (a, b) => !equals(a, b),
  '===': identical,
  '!==': (a, b) => !identical(a, b),
};

export const UNARY_OPERATORS: { readonly [symbol: string]: (operand: Value) => Value } = {
  '!': (operand) => !toBoolean(operand),
  '+': (operand) => multiply(operand, int(1)),
  '-': (operand) => multiply(operand, int(-1)),
  '~': (operand) => xor(operand, int(-1)),
};

/** A fraction is cut off, and what is out of range becomes the nearest value that fits. */
function saturated(value: Value, bits: 32 | 64): bigint {
  if (typeof value !== 'number' && !isFloat(value)) return BigInt.asIntN(bits, toLong(value));
  const [number, limit] = [toDouble(value), 2 ** (bits - 1)];
  if (number >= limit) return BigInt(limit) - 1n;
  return Number.isNaN(number) ? 0n : BigInt(Math.trunc(Math.max(number, -limit)));
}

function intBits(value: Value): number {
  return value instanceof Boxed && value.type !== 'float' ? value.value : Number(saturated(value, 32));
}

/** The explicit casts between numbers. */
export const NUMERIC_CASTS = {
  byte: (value: Value): Boxed => int((intBits(value) << 24) >> 24),
  short: (value: Value): Boxed => int((intBits(value) << 16) >> 16),
  char(value: Value): Boxed {
    if (typeof value !== 'string') return char(intBits(value));
    if (value.length !== 1) throw cannotCast(value, 'char');
    return char(value.charCodeAt(0));
  },
  int: (value: Value): Boxed => int(intBits(value)),
  long: (value: Value): bigint => saturated(value, 64),
  float: (value: Value): Boxed => float(toDouble(value)),
  double: toDouble,
};

/** `x += y` keeps the type of a number `x`, as in Java. */
export function narrowLike(old: Value, result: Value): Value {
  if (!isNumeric(old) || !isNumeric(result) || typeof old === 'number') return result;
  return NUMERIC_CASTS[typeof old === 'bigint' ? 'long' : old.type](result);
}
