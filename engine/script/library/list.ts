import { SherdError } from '../../base/errors.ts';
import { allocate, ELEMENT_BYTES, work } from '../runtime/budget.ts';
import {
  checkIndex,
  checkRange,
  compare,
  equal,
  int,
  type Methods,
  toFunction,
  toInstance,
  toInt,
  type Value,
} from '../runtime/values.ts';
import { Collection } from './collection.ts';

const LIST_TYPES = ['ArrayList', 'LinkedList', 'List', 'Collection', 'Iterable'];

export class ScriptList extends Collection {
  readonly types: readonly string[] = LIST_TYPES;
  items: Value[];

  constructor(items: Value[] = []) {
    super();
    allocate((items.length + 1) * ELEMENT_BYTES);
    this.items = items;
  }

  get size(): number {
    return this.items.length;
  }

  protected elements(): Iterable<Value> {
    return this.items;
  }

  override add(item: Value): boolean {
    allocate(ELEMENT_BYTES);
    this.items.push(item);
    return true;
  }

  removeIf(test: (item: Value) => boolean): boolean {
    const before = this.size;
    this.items = this.toArray().filter((item) => !test(item));
    return this.size < before;
  }

  /** In brackets, a negative index counts from the end. */
  override at(key: Value): Value {
    return this.items[this.#slot(key)];
  }

  setAt(key: Value, item: Value): void {
    this.items[this.#slot(key)] = item;
  }

  override equals(other: Value): boolean {
    if (!(other instanceof ScriptList) || other.size !== this.size) return false;
    return this.items.every((item, index) => equal(item, other.items[index]));
  }

  override invoke(signature: string, args: readonly Value[]): Value | undefined {
    const method = METHODS[signature];
    return method ? method(this, ...args) : super.invoke(signature, args);
  }

  #slot(key: Value): number {
    const index = toInt(key);
    return checkIndex(index < 0 ? index + this.size : index, this.size);
  }
}

/** A list of fixed length whose elements are converted to one type. */
export class ScriptArray extends ScriptList {
  override readonly types: readonly string[];
  readonly #convert: (item: Value) => Value;

  constructor(type: string, items: Value[], convert = (item: Value): Value => item) {
    super(items);
    this.types = [type, 'def[]', 'Object[]'];
    this.#convert = convert;
  }

  override setAt(key: Value, item: Value): void {
    super.setAt(key, this.#convert(item));
  }

  override invoke(signature: string): Value | undefined {
    return signature === 'getLength/0' ? int(this.size) : undefined;
  }
}

export function toList(value: Value): ScriptList {
  return toInstance(value, ScriptList, 'List');
}

/** A null comparator means the natural order. */
export function toComparator(comparator: Value): (left: Value, right: Value) => number {
  return comparator === null ? compare : (left, right) => toInt(toFunction(comparator)(left, right));
}

export function sortList(list: ScriptList, comparator: Value): null {
  list.items = list.toArray().sort(toComparator(comparator));
  return null;
}

export function noSuchElement(): never {
  throw new SherdError('no_such_element_exception', 'No value present');
}

/** Moving elements in bulk is far cheaper than visiting them. */
function splice(list: ScriptList, index: number, count: number, ...items: Value[]): Value {
  work((list.size - index) >> 4);
  allocate(items.length * ELEMENT_BYTES);
  return list.items.splice(index, count, ...items)[0] ?? null;
}

const METHODS: Methods<ScriptList> = {
  'get/1': (self, index) => self.items[checkIndex(toInt(index), self.size)],
  'getFirst/0': (self) => (self.size > 0 ? self.items[0] : noSuchElement()),
  'getLast/0': (self) => (self.size > 0 ? self.items[self.size - 1] : noSuchElement()),
  'set/2'(self, index, item) {
    const old = self.items[checkIndex(toInt(index), self.size)];
    self.setAt(index, item);
    return old;
  },
  'add/2': (self, index, item) => splice(self, checkIndex(toInt(index), self.size + 1), 0, item),
  'remove/1': (self, index) => splice(self, checkIndex(toInt(index), self.size), 1),
  'indexOf/1': (self, item) => int(self.items.findIndex((element) => equal(element, item))),
  'lastIndexOf/1': (self, item) => int(self.items.findLastIndex((element) => equal(element, item))),
  'subList/2': (self, start, end) =>
    new ScriptList(self.items.slice(...checkRange(toInt(start), toInt(end), self.size))),
  'sort/1': sortList,
  'replaceAll/1'(self, change) {
    self.items = self.toArray().map((item) => toFunction(change)(item));
    return null;
  },
};
