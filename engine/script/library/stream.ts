import { BINARY_OPERATORS } from '../runtime/arithmetic.ts';
import { allocate, ELEMENT_BYTES, work } from '../runtime/budget.ts';
import {
  display,
  type Functions,
  int,
  Lambda,
  type Methods,
  ScriptObject,
  toDouble,
  toFunction,
  toInstance,
  toInt,
  toLong,
  toText,
  type Value,
} from '../runtime/values.ts';
import { type Collection, joinTexts, toCollection, toPredicate } from './collection.ts';
import { noSuchElement, ScriptArray, ScriptList, toComparator } from './list.ts';
import { ScriptSet } from './map.ts';

/** Each step runs at once, on all the elements. */
class Stream extends ScriptObject {
  readonly types = ['Stream'];
  readonly items: readonly Value[];
  /** The sum of no elements, which has the stream's type. */
  readonly zero: Value;

  constructor(items: readonly Value[], zero: Value = int(0)) {
    super();
    allocate((items.length + 1) * ELEMENT_BYTES);
    this.items = items;
    this.zero = zero;
  }

  with(items: readonly Value[]): Stream {
    return new Stream(items, this.zero);
  }

  invoke(signature: string, args: readonly Value[]): Value | undefined {
    work(this.items.length);
    return STREAM_METHODS[signature]?.(this, ...args);
  }
}

class Optional extends ScriptObject {
  readonly types = ['Optional'];
  readonly #value: Value;

  constructor(value: Value = null) {
    super();
    this.#value = value;
  }

  invoke(signature: string, [fallback]: readonly Value[]): Value | undefined {
    if (signature === 'isPresent/0') return this.#value !== null;
    if (signature === 'orElse/1') return this.#value ?? fallback;
    return /^get(AsInt|AsLong|AsDouble)?\/0$/.test(signature) ? (this.#value ?? noSuchElement()) : undefined;
  }
}

function mapped(items: readonly Value[], change: Value): Value[] {
  return items.map((item) => toFunction(change)(item));
}

function sum(items: readonly Value[], zero: Value): Value {
  return items.reduce((total, item) => BINARY_OPERATORS['+'](total, item), zero);
}

function sorted({ items }: Stream, comparator: Value = null): Value[] {
  return items.toSorted(toComparator(comparator));
}

const STREAM_METHODS: Methods<Stream> = {
  'filter/1': (self, test) => self.with(self.items.filter(toPredicate(test))),
  'map/1': (self, change) => self.with(mapped(self.items, change)),
  'mapToInt/1': (self, change) => new Stream(mapped(self.items, change).map((item) => int(toInt(item)))),
  'mapToLong/1': (self, change) => new Stream(mapped(self.items, change).map(toLong), 0n),
  'mapToDouble/1': (self, change) => new Stream(mapped(self.items, change).map(toDouble), 0),
  'flatMap/1'(self, change) {
    const parts = mapped(self.items, change).map((part) => toInstance(part, Stream, 'Stream').items);
    allocate(parts.reduce((count, part) => count + part.length, 0) * ELEMENT_BYTES);
    return self.with(parts.flat());
  },
  'distinct/0': (self) => self.with(new ScriptSet(self.items).toArray()),
  'sorted/0': (self) => self.with(sorted(self)),
  'sorted/1': (self, comparator) => self.with(sorted(self, comparator)),
  'limit/1': (self, count) => self.with(self.items.slice(0, Number(toLong(count)))),
  'skip/1': (self, count) => self.with(self.items.slice(Number(toLong(count)))),
  'count/0': (self) => BigInt(self.items.length),
  'sum/0': (self) => sum(self.items, self.zero),
  'average/0': ({ items }) => new Optional(items.length === 0 ? null : toDouble(sum(items, 0)) / items.length),
  'min/0': (self) => new Optional(sorted(self)[0]),
  'min/1': (self, comparator) => new Optional(sorted(self, comparator)[0]),
  'max/0': (self) => new Optional(sorted(self).at(-1)),
  'max/1': (self, comparator) => new Optional(sorted(self, comparator).at(-1)),
  'findFirst/0': (self) => new Optional(self.items[0]),
  'findAny/0': (self) => new Optional(self.items[0]),
  'anyMatch/1': (self, test) => self.items.some(toPredicate(test)),
  'allMatch/1': (self, test) => self.items.every(toPredicate(test)),
  'noneMatch/1': (self, test) => !self.items.some(toPredicate(test)),
  'reduce/2': (self, first, merge) => self.items.reduce((total, item) => toFunction(merge)(total, item), first),
  'forEach/1'(self, action) {
    mapped(self.items, action);
    return null;
  },
  'toList/0': (self) => new ScriptList([...self.items]),
  'collect/1': (self, collector) => toFunction(collector)(new ScriptList([...self.items])),
};

/** The methods of a collection that make another. */
export const DERIVING_METHODS: Methods<Collection> = {
  'stream/0': (self) => new Stream(self.toArray()),
  'toArray/0': (self) => new ScriptArray('def[]', self.toArray()),
  'asList/0': (self) => new ScriptList(self.toArray()),
  'findAll/1': (self, test) => new ScriptList(self.toArray().filter(toPredicate(test))),
  'collect/1': (self, change) => new ScriptList(mapped(self.toArray(), change)),
  'sum/0': (self) => sum(self.toArray(), 0),
};

function joining(separator: string): Lambda {
  return new Lambda((list) => joinTexts(toCollection(list).toArray().map(display), separator));
}

/** A collector is a function from the list of a stream's elements. */
export const COLLECTORS: Functions = {
  'toList/0': () => new Lambda((list) => list),
  'toSet/0': () => new Lambda((list) => new ScriptSet(toCollection(list).toArray())),
  'joining/0': () => joining(''),
  'joining/1': (separator) => joining(toText(separator)),
};
