import type { SearchSegment } from '../../search-segment.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { OBJECT_BYTES } from '../collect/memory-budget.ts';
import type { Rows } from '../collect/rows.ts';
import type { Key } from '../outcome.ts';
import { compareKeys, type ValueShape } from './value-shape.ts';
import { ValueSource, type Values } from './value-source.ts';

/** A document's keys, ascending. */
export type OpenKeys = (segment: SearchSegment) => (doc: number, score: number) => readonly Key[];

/** What reading one document costs, in the guard's units. */
const DOCUMENT_COST = 32;

/** Keys that are worked out a document at a time: by a script, from postings, or from longs too wide for a double. */
export class ComputedSource extends ValueSource {
  readonly #open: OpenKeys;
  readonly #readers = new Map<SearchSegment, ReturnType<OpenKeys>>();
  /** Keys are given codes as they are met; absent where they are numbers that need none. */
  readonly #codes: Map<Key, number> | undefined;
  readonly #keys: Key[] = [];

  constructor(open: OpenKeys, coded: boolean, missing: Key | undefined, shape: ValueShape, scope: AggregationScope) {
    super(shape, scope);
    this.#open = open;
    this.#codes = coded ? new Map() : undefined;
    if (missing !== undefined) this.missing = this.#codeOf(missing);
  }

  read(rows: Rows): Values {
    const keysOf = this.#readers.getOrInsertComputed(rows.segment, this.#open);
    for (let row = 0; row < rows.size; row++) {
      this.scope.searcher.guard.spend(DOCUMENT_COST);
      const keys = keysOf(rows.docs[row], rows.scores[row] ?? 0);
      if (keys.length === 0) this.add(rows, row, this.missing);
      for (const key of keys) this.add(rows, row, this.#codeOf(key));
    }
    return this.added(rows);
  }

  override keyOf(code: number): Key {
    return this.#codes ? this.#keys[code] : code;
  }

  override compare(a: number, b: number): number {
    return compareKeys(this.keyOf(a), this.keyOf(b));
  }

  #codeOf(key: Key): number {
    if (!this.#codes) return Number(key);
    return this.#codes.getOrInsertComputed(key, () => {
      this.scope.memory.spend(OBJECT_BYTES + (typeof key === 'string' ? key.length : 0));
      return this.#keys.push(key) - 1;
    });
  }
}
