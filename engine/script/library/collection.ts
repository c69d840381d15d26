import { illegalArgument, SherdError } from '../../base/errors.ts';
import { allocate, ELEMENT_BYTES, work } from '../runtime/budget.ts';
import {
  display,
  equal,
  int,
  type Methods,
  ScriptObject,
  toBoolean,
  toFunction,
  toInstance,
  toText,
  type Value,
} from '../runtime/values.ts';

/** The containers that are being written out, innermost last. */
const entered = new Set<ScriptObject>();

/** Writes out a container, and refuses one that holds itself. */
export function within<T>(container: ScriptObject, write: () => T): T {
  if (entered.has(container)) throw illegalArgument('Iterable object is self-referencing itself');
  entered.add(container);
  try {
    return write();
  } finally {
    entered.delete(container);
  }
}

export function joinTexts(parts: readonly string[], separator: string): string {
  allocate(2 * parts.reduce((length, part) => length + part.length + separator.length, 1));
  return parts.join(separator);
}

/** A list, a set, or a view of a map. */
export abstract class Collection extends ScriptObject {
  abstract get size(): number;
  protected abstract elements(): Iterable<Value>;
  /** Returns whether anything went. */
  abstract removeIf(test: (item: Value) => boolean): boolean;

  /** A copy, so that a loop over it is safe from changes. */
  toArray(): Value[] {
    work(this.size);
    return [...this.elements()];
  }

  add(_item: Value): boolean {
    throw new SherdError('unsupported_operation_exception', `cannot add to a [${this.types[0]}]`);
  }

  contains(item: Value): boolean {
    for (const element of this.elements()) if (equal(element, item)) return true;
    return false;
  }

  override text(): string {
    return within(this, () => `[${joinTexts(this.toArray().map(display), ', ')}]`);
  }

  invoke(signature: string, args: readonly Value[]): Value | undefined {
    return METHODS[signature]?.(this, ...args);
  }
}

export function toCollection(value: Value): Collection {
  return toInstance(value, Collection, 'Collection');
}

export function toPredicate(value: Value): (item: Value) => boolean {
  const call = toFunction(value);
  return (item) => toBoolean(call(item));
}

class ScriptIterator extends ScriptObject {
  readonly types = ['Iterator'];
  readonly #collection: Collection;
  readonly #items: Value[];
  #taken = 0;
  #removed = 0;

  constructor(collection: Collection) {
    super();
    allocate(collection.size * ELEMENT_BYTES);
    this.#collection = collection;
    this.#items = collection.toArray();
  }

  invoke(signature: string): Value | undefined {
    if (signature === 'hasNext/0') return this.#taken < this.#items.length;
    if (signature === 'next/0') {
      if (this.#taken === this.#items.length)
        throw new SherdError('no_such_element_exception', 'there is no next element');
      return this.#items[this.#taken++];
    }
    if (signature !== 'remove/0') return undefined;
    let index = this.#removed++;
    this.#collection.removeIf(() => ++index === this.#taken);
    return null;
  }
}

const METHODS: Methods<Collection> = {
  'size/0': (self) => int(self.size),
  'getLength/0': (self) => int(self.size),
  'isEmpty/0': (self) => self.size === 0,
  'contains/1': (self, item) => self.contains(item),
  'containsAll/1': (self, other) =>
    toCollection(other)
      .toArray()
      .every((item) => self.contains(item)),
  'add/1': (self, item) => self.add(item),
  'addAll/1': (self, other) =>
    toCollection(other)
      .toArray()
      .filter((item) => self.add(item)).length > 0,
  'remove/1'(self, item) {
    let matches = 0;
    return self.removeIf((element) => equal(element, item) && ++matches === 1);
  },
  'removeIf/1': (self, test) => self.removeIf(toPredicate(test)),
  'removeAll/1': (self, other) => self.removeIf((item) => toCollection(other).contains(item)),
  'retainAll/1': (self, other) => self.removeIf((item) => !toCollection(other).contains(item)),
  'clear/0'(self) {
    self.removeIf(() => true);
    return null;
  },
  'iterator/0': (self) => new ScriptIterator(self),
  'forEach/1'(self, action) {
    for (const item of self.toArray()) toFunction(action)(item);
    return null;
  },
  'any/1': (self, test) => self.toArray().some(toPredicate(test)),
  'every/1': (self, test) => self.toArray().every(toPredicate(test)),
  'find/1': (self, test) => self.toArray().find(toPredicate(test)) ?? null,
  'join/1': (self, separator) => joinTexts(self.toArray().map(display), toText(separator)),
};
