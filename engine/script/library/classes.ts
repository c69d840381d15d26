import { randomUUID } from 'node:crypto';
import {
  compare,
  display,
  equal,
  type Functions,
  int,
  Lambda,
  toFunction,
  toText,
  type Value,
} from '../runtime/values.ts';
import { toCollection } from './collection.ts';
import { DATE_CLASSES } from './date-classes.ts';
import { EXCEPTION_CLASSES } from './exception.ts';
import { noSuchElement, ScriptList, sortList, toList } from './list.ts';
import { ScriptMap, ScriptSet } from './map.ts';
import { CHARACTER, DOUBLE, FLOAT, INTEGER, LONG, MATH } from './number.ts';
import { COLLECTORS } from './stream.ts';
import { STRING_FUNCTIONS, StringBuilder } from './string.ts';

const copyOf = (collection: Value): Value[] => toCollection(collection).toArray();
const parseBoolean = (value: Value): boolean => toText(display(value)).toLowerCase() === 'true';
const reverseOrder = (): Lambda => new Lambda((a, b) => int(compare(b, a)));

function extreme(collection: Value, sign: 1 | -1): Value {
  const items = copyOf(collection);
  return items.length === 0
    ? noSuchElement()
    : items.reduce((best, item) => (sign * compare(item, best) > 0 ? item : best));
}

const LIST: Functions = { 'new/0': () => new ScriptList(), 'new/1': (items) => new ScriptList(copyOf(items)) };
const SET: Functions = { 'new/0': () => new ScriptSet(), 'new/1': (items) => new ScriptSet(copyOf(items)) };
const MAP: Functions = { 'new/0': () => new ScriptMap(), 'new/1': (other) => new ScriptMap().putAll(other) };

/**
 * Every static method (`name/arity`), constructor (`new/arity`) and constant (`NAME`) that a script can name. Together
 * with the method tables, this is all that scripts can reach.
 */
export const CLASSES: { readonly [type: string]: Functions } = {
  ...DATE_CLASSES,
  ...EXCEPTION_CLASSES,
  ArrayList: LIST,
  Arrays: { 'asList/1': (items) => new ScriptList(copyOf(items)) },
  Boolean: { 'parseBoolean/1': parseBoolean, 'valueOf/1': parseBoolean, TRUE: () => true, FALSE: () => false },
  Character: CHARACTER,
  Collections: {
    'emptyList/0': () => new ScriptList(),
    'emptyMap/0': () => new ScriptMap(),
    'singletonList/1': (item) => new ScriptList([item]),
    'singleton/1': (item) => new ScriptSet([item]),
    'max/1': (items) => extreme(items, 1),
    'min/1': (items) => extreme(items, -1),
    'frequency/2': (items, item) => int(copyOf(items).filter((other) => equal(other, item)).length),
    'sort/1': (list) => sortList(toList(list), null),
    'sort/2': (list, comparator) => sortList(toList(list), comparator),
    'reverseOrder/0': reverseOrder,
    'reverse/1'(list) {
      toList(list).items = copyOf(list).reverse();
      return null;
    },
  },
  Collectors: COLLECTORS,
  Comparator: {
    'naturalOrder/0': () => new Lambda((a, b) => int(compare(a, b))),
    'reverseOrder/0': reverseOrder,
    'comparing/1': (key) => new Lambda((a, b) => int(compare(toFunction(key)(a), toFunction(key)(b)))),
  },
  Double: DOUBLE,
  Float: FLOAT,
  HashMap: MAP,
  HashSet: SET,
  Integer: INTEGER,
  LinkedHashMap: MAP,
  LinkedHashSet: SET,
  LinkedList: LIST,
  Locale: { ROOT: () => 'und', ENGLISH: () => 'en', US: () => 'en-US' },
  Long: LONG,
  Math: MATH,
  Objects: { 'equals/2': equal, 'isNull/1': (value) => value === null, 'nonNull/1': (value) => value !== null },
  String: STRING_FUNCTIONS,
  StringBuilder: { 'new/0': () => new StringBuilder(), 'new/1': (text) => new StringBuilder(toText(text)) },
  System: { 'currentTimeMillis/0': () => BigInt(Date.now()) },
  UUID: { 'randomUUID/0': () => randomUUID() },
};
