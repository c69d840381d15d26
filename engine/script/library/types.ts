import { ownValue } from '../../base/json.ts';
import { NUMERIC_CASTS } from '../runtime/arithmetic.ts';
import {
  Boxed,
  cannotCast,
  display,
  int,
  isNumeric,
  ScriptObject,
  toBoolean,
  toInt,
  toLong,
  typeName,
  type Value,
} from '../runtime/values.ts';
import { CLASSES } from './classes.ts';

export type Conversion = (value: Value) => Value;

const PRIMITIVE_OF_BOX: { readonly [box: string]: string } = {
  Boolean: 'boolean',
  Character: 'char',
  Integer: 'int',
  Long: 'long',
  Float: 'float',
  Double: 'double',
};

/** The types that have no static members. */
const PLAIN_TYPES = new Set([
  ...['def', 'void', 'boolean', ...Object.keys(NUMERIC_CASTS), 'Object', 'Number', 'CharSequence'],
  ...[
    'Iterable',
    'Collection',
    'List',
    'Set',
    'Map',
    'Iterator',
    'Stream',
    'Optional',
    'Pattern',
    'Matcher',
    'GeoPoint',
  ],
  ...['Function', 'BiFunction', 'Supplier', 'Consumer', 'BiConsumer', 'Predicate'],
]);

/** What an assignment does without a cast: it widens, and never loses part of an integer. */
const IMPLICIT: { readonly [type: string]: Conversion } = {
  boolean: toBoolean,
  byte: (value) => exactly(value, 'byte'),
  short: (value) => exactly(value, 'short'),
  char: (value) => exactly(value, 'char'),
  int: (value) => int(toInt(value)),
  long: toLong,
  float(value) {
    if (typeof value === 'number') throw cannotCast(value, 'float');
    return NUMERIC_CASTS.float(value);
  },
  double: NUMERIC_CASTS.double,
};

function exactly(value: Value, type: 'byte' | 'short' | 'char'): Value {
  const narrowed = NUMERIC_CASTS[type](value);
  if (narrowed.value !== toInt(value)) throw cannotCast(value, type);
  return narrowed;
}

export function isTypeName(name: string): boolean {
  return PLAIN_TYPES.has(name) || Object.hasOwn(CLASSES, name);
}

export function isInstance(value: Value, type: string): boolean {
  if (value === null) return false;
  if (type === 'def' || type === 'Object') return true;
  if (value instanceof ScriptObject) return value.types.includes(type);
  if (type === 'Number') return isNumeric(value) && typeName(value) !== 'char';
  return typeName(value) === (type === 'CharSequence' ? 'String' : (ownValue(PRIMITIVE_OF_BOX, type) ?? type));
}

export function implicitConversion(type: string): Conversion {
  if (type === 'def' || type === 'Object') return (value) => value;
  if (type === 'void') return () => null;
  const primitive = ownValue(IMPLICIT, type);
  if (primitive) return primitive;
  const unboxed = ownValue(IMPLICIT, ownValue(PRIMITIVE_OF_BOX, type) ?? '');
  return (value) => {
    if (value === null || isInstance(value, type)) return value;
    if (!unboxed) throw cannotCast(value, type);
    return unboxed(value);
  };
}

export function explicitConversion(type: string): Conversion {
  const convert = ownValue<Conversion>(NUMERIC_CASTS, type) ?? implicitConversion(type);
  if (type !== 'String') return convert;
  return (value) => (value instanceof Boxed && value.type === 'char' ? display(value) : convert(value));
}

/** What a variable holds before it is assigned. */
export function initialValue(type: string): Value {
  return type === 'boolean' ? false : (ownValue<Conversion>(NUMERIC_CASTS, type)?.(int(0)) ?? null);
}
