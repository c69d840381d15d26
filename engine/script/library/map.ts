import { allocate, ELEMENT_BYTES, work } from '../runtime/budget.ts';
import {
  display,
  equal,
  int,
  type Methods,
  ScriptObject,
  toFunction,
  toInstance,
  typeName,
  type Value,
} from '../runtime/values.ts';
import { Collection, joinTexts, within } from './collection.ts';

const MAP_TYPES = ['HashMap', 'LinkedHashMap', 'Map'];
const ENTRY_TYPES = ['Entry'];

class Entry extends ScriptObject {
  readonly types = ENTRY_TYPES;
  readonly key: Value;
  value: Value;

  constructor(key: Value, value: Value) {
    super();
    this.key = key;
    this.value = value;
  }

  override text(): string {
    return `${display(this.key)}=${display(this.value)}`;
  }

  invoke(signature: string, [replacement]: readonly Value[]): Value | undefined {
    const { key, value } = this;
    if (signature === 'setValue/1') this.value = replacement;
    else if (signature !== 'getValue/0') return signature === 'getKey/0' ? key : undefined;
    return value;
  }
}

/** Equal values get the same string, and a string that is a key itself is never taken for another value's. */
function identityOf(key: Value): string {
  const identity = typeof key === 'string' && !key.startsWith('\0') ? key : `\0${typeName(key)} ${display(key)}`;
  work(identity.length + 1);
  return identity;
}

/** Keeps its keys in the order in which they came. */
export class ScriptMap extends ScriptObject {
  readonly types = MAP_TYPES;
  readonly #entries = new Map<string, Entry>();

  constructor() {
    super();
    allocate(4 * ELEMENT_BYTES);
  }

  static of(members: Iterable<readonly [Value, Value]>): ScriptMap {
    const map = new ScriptMap();
    for (const [key, value] of members) map.put(key, value);
    return map;
  }

  get size(): number {
    return this.#entries.size;
  }

  entries(): Entry[] {
    work(this.size);
    return [...this.#entries.values()];
  }

  has(key: Value): boolean {
    return this.#entries.has(identityOf(key));
  }

  override at(key: Value): Value {
    return this.#entries.get(identityOf(key))?.value ?? null;
  }

  /** Returns what was there, as `remove` does. */
  put(key: Value, value: Value): Value {
    const identity = identityOf(key);
    const entry = this.#entries.get(identity);
    const old = entry?.value ?? null;
    if (entry) {
      entry.value = value;
    } else {
      allocate(2 * ELEMENT_BYTES);
      this.#entries.set(identity, new Entry(key, value));
    }
    return old;
  }

  putAll(other: Value): this {
    for (const { key, value } of toInstance(other, ScriptMap, 'Map').entries()) this.put(key, value);
    return this;
  }

  remove(key: Value): Value {
    const old = this.at(key);
    this.#entries.delete(identityOf(key));
    return old;
  }

  override text(): string {
    return within(this, () => `{${joinTexts(this.entries().map(display), ', ')}}`);
  }

  override equals(other: Value): boolean {
    if (!(other instanceof ScriptMap) || other.size !== this.size) return false;
    return this.entries().every(({ key, value }) => other.has(key) && equal(value, other.at(key)));
  }

  invoke(signature: string, args: readonly Value[]): Value | undefined {
    return METHODS[signature]?.(this, ...args);
  }
}

/** One side of a map's entries; removing from it removes from the map. */
class MapView extends Collection {
  readonly types: readonly string[] = ['Set', 'Collection', 'Iterable'];
  protected readonly map: ScriptMap;
  readonly #pick: (entry: Entry) => Value;

  constructor(map: ScriptMap, pick: (entry: Entry) => Value) {
    super();
    this.map = map;
    this.#pick = pick;
  }

  get size(): number {
    return this.map.size;
  }

  protected elements(): Iterable<Value> {
    return this.map.entries().map(this.#pick);
  }

  removeIf(test: (item: Value) => boolean): boolean {
    const removed = this.map.entries().filter((entry) => test(this.#pick(entry)));
    for (const { key } of removed) this.map.remove(key);
    return removed.length > 0;
  }
}

export class ScriptSet extends MapView {
  override readonly types = ['HashSet', 'LinkedHashSet', 'Set', 'Collection', 'Iterable'];

  constructor(items: readonly Value[] = []) {
    super(ScriptMap.of(items.map((item) => [item, true])), (entry) => entry.key);
  }

  override add(item: Value): boolean {
    return this.map.put(item, true) === null;
  }

  override contains(item: Value): boolean {
    return this.map.has(item);
  }

  override equals(other: Value): boolean {
    return other instanceof ScriptSet && this.map.equals(other.map);
  }
}

/** The `compute` family stores its result, or removes the key if that is null. */
function settle(map: ScriptMap, key: Value, value: Value): Value {
  if (value === null) map.remove(key);
  else map.put(key, value);
  return value;
}

const METHODS: Methods<ScriptMap> = {
  'size/0': (self) => int(self.size),
  'isEmpty/0': (self) => self.size === 0,
  'get/1': (self, key) => self.at(key),
  'getOrDefault/2': (self, key, fallback) => (self.has(key) ? self.at(key) : fallback),
  'containsKey/1': (self, key) => self.has(key),
  'containsValue/1': (self, value) => self.entries().some((entry) => equal(entry.value, value)),
  'put/2': (self, key, value) => self.put(key, value),
  'putIfAbsent/2': (self, key, value) => self.at(key) ?? self.put(key, value),
  'replace/2': (self, key, value) => (self.has(key) ? self.put(key, value) : null),
  'putAll/1'(self, other) {
    self.putAll(other);
    return null;
  },
  'remove/1': (self, key) => self.remove(key),
  'clear/0'(self) {
    for (const { key } of self.entries()) self.remove(key);
    return null;
  },
  'keySet/0': (self) => new MapView(self, (entry) => entry.key),
  'values/0': (self) => new MapView(self, (entry) => entry.value),
  'entrySet/0': (self) => new MapView(self, (entry) => entry),
  'forEach/1'(self, action) {
    for (const { key, value } of self.entries()) toFunction(action)(key, value);
    return null;
  },
  'compute/2': (self, key, make) => settle(self, key, toFunction(make)(key, self.at(key))),
  'computeIfAbsent/2': (self, key, make) => self.at(key) ?? settle(self, key, toFunction(make)(key)),
  'merge/3': (self, key, value, merge) =>
    settle(self, key, self.at(key) === null ? value : toFunction(merge)(self.at(key), value)),
};
