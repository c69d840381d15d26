import type { FieldType } from '../../../mapping/field-type.ts';
import type { SearchSegment } from '../../search-segment.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { type MemoryBudget, NO_DOUBLES } from '../collect/memory-budget.ts';
import { RowBuffer, type Rows } from '../collect/rows.ts';
import type { Key } from '../outcome.ts';
import type { ValueShape } from './value-shape.ts';

/** Rows with a value each. A row whose document has none gets NaN; one whose document has several comes once for each. */
export interface Values extends Rows {
  readonly values: Float64Array;
  /** Whether some row may come more than once. Its values then follow one another in ascending order. */
  readonly repeats: boolean;
}

/** Reads an aggregation's values as doubles: numbers stand for themselves, and other keys have codes. */
export abstract class ValueSource {
  readonly shape: ValueShape;
  /** Where the values are exactly those of this field's column, so that its statistics speak for them. */
  readonly plainField: FieldType | undefined;
  /** Where codes are whole numbers from 0: about how many there are. */
  readonly codeCount: number | undefined;
  protected readonly scope: AggregationScope;
  /** What a document without a value gets. */
  protected missing = Number.NaN;
  readonly #buffer: RowBuffer;
  readonly #memory: MemoryBudget;
  #values = NO_DOUBLES;

  constructor(shape: ValueShape, scope: AggregationScope, plainField?: FieldType, codeCount?: number) {
    this.shape = shape;
    this.scope = scope;
    this.plainField = plainField;
    this.codeCount = codeCount;
    this.#memory = scope.memory;
    this.#buffer = new RowBuffer(scope.memory);
  }

  /** What it gives holds until the next call. */
  abstract read(rows: Rows): Values;

  /** Where it is known without reading them that each row has one value: two numbers that all those lie between. */
  boundsOf(_rows: Rows): readonly [min: number, max: number] | undefined {
    return undefined;
  }

  keyOf(code: number): Key {
    return code;
  }

  /** Orders codes as their keys are ordered. */
  compare(a: number, b: number): number {
    return a - b;
  }

  /** The codes of a segment's terms, for a source that reads a bytes column. Undefined where they are the ordinals. */
  codesOf(_segment: SearchSegment): Int32Array | undefined {
    return undefined;
  }

  /** Room for one value a row, to be filled and then passed to `oneEach`. */
  protected room(size: number): Float64Array {
    this.#values = this.#memory.grow(this.#values, size);
    return this.#values;
  }

  protected oneEach(rows: Rows): Values {
    return withValues(rows, this.#values, false);
  }

  /** Adds a value of a row, for `added` to give. */
  protected add({ docs, buckets, scores }: Rows, row: number, value: number): void {
    const at = this.#buffer.size;
    this.room(at + 1)[at] = value;
    this.#buffer.push(docs[row], buckets[row], row < scores.length ? scores[row] : 0);
  }

  protected added(rows: Rows): Values {
    const taken = this.#buffer.take(rows.segment, rows.bucketCount);
    return withValues(taken, this.#values, taken.size > rows.size);
  }
}

function withValues(rows: Rows, values: Float64Array, repeats: boolean): Values {
  const { segment, size, docs, isRun, buckets, soleBucket, bucketCount, scores } = rows;
  return { segment, size, docs, isRun, buckets, soleBucket, bucketCount, scores, values, repeats };
}
