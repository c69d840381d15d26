import { illegalArgument, SherdError } from '../../base/errors.ts';
import {
  compare,
  display,
  equal,
  int,
  isNumeric,
  type Methods,
  ScriptObject,
  typeName,
  type Value,
} from '../runtime/values.ts';
import { Collection } from './collection.ts';
import { ScriptList } from './list.ts';
import { ScriptMap } from './map.ts';
import { NUMBER_METHODS } from './number.ts';
import { DERIVING_METHODS } from './stream.ts';
import { callString } from './string.ts';

const OBJECT_METHODS: Methods<Value> = {
  'toString/0': display,
  'equals/1': equal,
  'compareTo/1': (self, other) => int(compare(self, other)),
};

const NO_ARGUMENTS: readonly Value[] = [];

function nullAccess(member: string): SherdError {
  return new SherdError('null_pointer_exception', `cannot access method/field [${member}] from a null def reference`);
}

function ownMethod(target: Value, signature: string, args: readonly Value[]): Value | undefined {
  if (target instanceof ScriptObject) return target.invoke(signature, args);
  if (typeof target === 'string') return callString(target, signature, args);
  return isNumeric(target) ? NUMBER_METHODS[signature]?.(target, ...args) : undefined;
}

export function callMethod(target: Value, signature: string, args: readonly Value[]): Value {
  if (target === null) throw nullAccess(signature.split('/')[0]);
  const result = ownMethod(target, signature, args);
  if (result !== undefined) return result;
  const inherited =
    (target instanceof Collection ? DERIVING_METHODS[signature]?.(target, ...args) : undefined) ??
    OBJECT_METHODS[signature]?.(target, ...args);
  if (inherited === undefined) throw illegalArgument(`dynamic method [${typeName(target)}, ${signature}] not found`);
  return inherited;
}

/** `x.name` is `x.getName()` or `x.isName()` if there is one, and otherwise a map's key or a list's index. */
export function fieldReader(name: string): (target: Value) => Value {
  const capitalized = name[0].toUpperCase() + name.slice(1);
  const [getter, tester] = [`get${capitalized}/0`, `is${capitalized}/0`];
  const key = fieldKey(name);
  return (target) => {
    if (target === null) throw nullAccess(name);
    let value = ownMethod(target, getter, NO_ARGUMENTS);
    if (value === undefined) value = ownMethod(target, tester, NO_ARGUMENTS);
    if (value === undefined && target instanceof ScriptObject) value = target.at(key(target));
    if (value === undefined) throw illegalArgument(`dynamic getter [${typeName(target)}, ${name}] not found`);
    return value;
  };
}

export function fieldKey(name: string): (target: Value) => Value {
  return (target) => {
    if (!(target instanceof Collection)) return name;
    if (!/^\d+$/.test(name)) throw illegalArgument(`Illegal list shortcut value [${name}].`);
    return int(Number(name));
  };
}

export function readElement(target: Value, key: Value): Value {
  if (target === null) throw nullAccess(display(key));
  const value = target instanceof ScriptObject ? target.at(key) : undefined;
  if (value === undefined) throw notIndexable(target);
  return value;
}

export function writeElement(target: Value, key: Value, value: Value): void {
  if (target instanceof ScriptMap) target.put(key, value);
  else if (target instanceof ScriptList) target.setAt(key, value);
  else throw target === null ? nullAccess(display(key)) : notIndexable(target);
}

function notIndexable(target: Value): SherdError {
  return illegalArgument(`Attempting to address a non-array type [${typeName(target)}] as an array.`);
}
