import { doubleText } from '../../base/double-text.ts';
import { SherdError } from '../../base/errors.ts';
import { shortestFloat } from '../../base/json.ts';
import { work } from './budget.ts';

/**
 * All that a script can hold. A JavaScript number is a `double` and a bigint a `long`; the narrower numbers are `Boxed`.
 * Scripts reach into a value only through method tables, never through its JavaScript properties.
 */
export type Value = null | boolean | number | bigint | string | Boxed | ScriptObject;
export type Numeric = number | bigint | Boxed;

/** A `byte` or a `short` is an `int` that has been narrowed. */
export class Boxed {
  readonly type: 'int' | 'float' | 'char';
  readonly value: number;

  constructor(type: Boxed['type'], value: number) {
    this.type = type;
    this.value = value;
  }
}

export const int = (value: number): Boxed => new Boxed('int', value | 0);
export const float = (value: number): Boxed => new Boxed('float', Math.fround(value));
export const char = (value: number): Boxed => new Boxed('char', value & 0xffff);

/** Keyed by `name/arity`, which no property of `Object.prototype` looks like. */
export type Methods<Self> = { readonly [signature: string]: ((self: Self, ...args: Value[]) => Value) | undefined };
export type Functions = { readonly [signature: string]: ((...args: Value[]) => Value) | undefined };

export abstract class ScriptObject {
  /** The Java types that it is an instance of, its own first. */
  abstract readonly types: readonly string[];

  /** Undefined if there is no such method. */
  abstract invoke(signature: string, args: readonly Value[]): Value | undefined;

  text(): string {
    return this.types[0];
  }

  equals(other: Value): boolean {
    return this === other;
  }

  /** Undefined if the two cannot be ordered. */
  compareTo(_other: Value): number | undefined {
    return undefined;
  }

  /** `object[key]`; undefined if it cannot be indexed. */
  at(_key: Value): Value | undefined {
    return undefined;
  }
}

export class Lambda extends ScriptObject {
  readonly types = ['Function', 'BiFunction', 'Supplier', 'Consumer', 'BiConsumer', 'Predicate', 'Comparator'];
  readonly call: (...args: Value[]) => Value;

  constructor(call: Lambda['call']) {
    super();
    this.call = call;
  }

  invoke(signature: string, args: readonly Value[]): Value | undefined {
    if (signature === 'reversed/0') return new Lambda((a, b) => this.call(b, a));
    return /^(apply|get|accept|test|compare)\//.test(signature) ? this.call(...args) : undefined;
  }
}

export function isNumeric(value: Value): value is Numeric {
  return typeof value === 'number' || typeof value === 'bigint' || value instanceof Boxed;
}

const PRIMITIVE_NAMES = { boolean: 'boolean', number: 'double', bigint: 'long', string: 'String' };

export function typeName(value: Value): string {
  if (value === null) return 'null';
  if (typeof value === 'object') return value instanceof Boxed ? value.type : value.types[0];
  return PRIMITIVE_NAMES[typeof value as keyof typeof PRIMITIVE_NAMES];
}

export function cannotCast(value: Value, type: string): SherdError {
  if (value === null) return new SherdError('null_pointer_exception', `Cannot cast null to [${type}].`);
  return new SherdError('class_cast_exception', `Cannot cast from [${typeName(value)}] to [${type}].`);
}

export function toBoolean(value: Value): boolean {
  if (typeof value !== 'boolean') throw cannotCast(value, 'boolean');
  return value;
}

export function toDouble(value: Value): number {
  if (typeof value === 'number') return value;
  if (value instanceof Boxed) return value.value;
  if (typeof value !== 'bigint') throw cannotCast(value, 'double');
  return Number(value);
}

/** Widens only, as passing an argument does. */
export function toInt(value: Value): number {
  if (!(value instanceof Boxed) || value.type === 'float') throw cannotCast(value, 'int');
  return value.value;
}

export function toLong(value: Value): bigint {
  if (typeof value === 'bigint') return value;
  if (!(value instanceof Boxed) || value.type === 'float') throw cannotCast(value, 'long');
  return BigInt(value.value);
}

/** Whoever asks for a string goes on to read it, so that is charged here. */
export function toText(value: Value): string {
  if (typeof value !== 'string') throw cannotCast(value, 'String');
  work(value.length);
  return value;
}

export function toInstance<T>(value: Value, type: abstract new (...args: never[]) => T, name: string): T {
  if (!(value instanceof type)) throw cannotCast(value, name);
  return value;
}

export function toFunction(value: Value): Lambda['call'] {
  return toInstance(value, Lambda, 'Function').call;
}

/** Java's `String.valueOf`. */
export function display(value: Value): string {
  if (typeof value === 'number') return signedText(value);
  if (value instanceof ScriptObject) return value.text();
  if (!(value instanceof Boxed)) return String(value);
  if (value.type === 'char') return String.fromCharCode(value.value);
  return value.type === 'int' ? String(value.value) : signedText(shortestFloat(value.value));
}

function signedText(value: number): string {
  return Object.is(value, -0) ? '-0.0' : doubleText(value);
}

/** Java's `equals`, to which an `int` and a `long` are never equal. */
export function equal(left: Value, right: Value): boolean {
  work(typeof left === 'string' && typeof right === 'string' ? Math.min(left.length, right.length) + 1 : 1);
  if (left instanceof Boxed) return right instanceof Boxed && left.type === right.type && left.value === right.value;
  return left instanceof ScriptObject ? left === right || left.equals(right) : Object.is(left, right);
}

/** Java's `compareTo`. */
export function compare(left: Value, right: Value): number {
  work(1);
  if (isNumeric(left) && isNumeric(right)) {
    const [a, b] = [left instanceof Boxed ? left.value : left, right instanceof Boxed ? right.value : right];
    return a < b ? -1 : Number(a > b);
  }
  if (typeof left === 'boolean') return Number(left) - Number(toBoolean(right));
  if (typeof left === 'string') return compareText(toText(left), toText(right));
  const order = left instanceof ScriptObject ? left.compareTo(right) : undefined;
  if (order === undefined) throw cannotCast(left, 'Comparable');
  return order;
}

function compareText(left: string, right: string): number {
  for (let index = 0; index < left.length && index < right.length; index++) {
    if (left[index] !== right[index]) return left.charCodeAt(index) - right.charCodeAt(index);
  }
  return left.length - right.length;
}

export function checkIndex(index: number, length: number): number {
  if (index >= 0 && index < length) return index;
  throw new SherdError('index_out_of_bounds_exception', `Index ${index} out of bounds for length ${length}`);
}

export function checkRange(start: number, end: number, length: number): [number, number] {
  if (start >= 0 && start <= end && end <= length) return [start, end];
  throw new SherdError('index_out_of_bounds_exception', `Range [${start}, ${end}) out of bounds for length ${length}`);
}
