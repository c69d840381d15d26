import type { FieldType } from '../../../mapping/field-type.ts';
import type { ColumnCursor } from '../../../segment/columns/column-cursor.ts';
import type { SearchSegment } from '../../search-segment.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import type { Rows } from '../collect/rows.ts';
import type { Key } from '../outcome.ts';
import { ShardOrdinals } from './shard-ordinals.ts';
import type { ValueShape } from './value-shape.ts';
import { ValueSource, type Values } from './value-source.ts';

/** A column, a batch at a time. The codes of a bytes column are the shard's ordinals. */
export class ColumnSource extends ValueSource {
  readonly #field: string;
  readonly #ordinals: ShardOrdinals | undefined;
  readonly #missingKey: Key | undefined;
  readonly #cursors = new Map<SearchSegment, ColumnCursor>();

  constructor(field: FieldType, missing: Key | undefined, shape: ValueShape, scope: AggregationScope) {
    const ordinals = field.column === 'bytes' ? new ShardOrdinals(field.name, scope) : undefined;
    super(shape, scope, missing === undefined ? field : undefined, ordinals?.count);
    this.#field = field.name;
    this.#ordinals = ordinals;
    this.#missingKey = missing;
    if (missing !== undefined) this.missing = ordinals ? ordinals.placeOf(String(missing)) : Number(missing);
  }

  read(rows: Rows): Values {
    const { segment, size, docs } = rows;
    const column = segment.reader.column(this.#field);
    if (!column) {
      this.room(size).fill(this.missing, 0, size);
      return this.oneEach(rows);
    }
    const cursor = this.#cursors.getOrInsertComputed(segment, () => column.cursor());
    const codes = this.codesOf(segment);
    if (!column.singleValued) return this.#readSeveral(rows, cursor, codes);
    const values = this.room(size);
    if (rows.isRun) cursor.readRun(docs[0], size, values);
    else cursor.read(docs, size, values);
    if (codes || (!column.dense && this.#missingKey !== undefined)) translate(values, size, codes, this.missing);
    return this.oneEach(rows);
  }

  override boundsOf({ segment, docs, size }: Rows): [number, number] | undefined {
    if (this.#ordinals || size === 0) return undefined;
    return segment.reader.column(this.#field)?.boundsOfSingles(docs[0], docs[size - 1]);
  }

  override keyOf(code: number): Key {
    if (code === this.missing && this.#missingKey !== undefined) return this.#missingKey;
    return this.#ordinals ? this.#ordinals.keyOf(code) : code;
  }

  override codesOf(segment: SearchSegment): Int32Array | undefined {
    return this.#ordinals?.mapOf(segment);
  }

  #readSeveral(rows: Rows, cursor: ColumnCursor, codes: Int32Array | undefined): Values {
    for (let row = 0; row < rows.size; row++) {
      const count = cursor.seek(rows.docs[row]);
      if (count === 0) this.add(rows, row, this.missing);
      for (let at = cursor.start; at < cursor.start + count; at++) {
        this.add(rows, row, codes ? codes[cursor.values[at]] : cursor.values[at]);
      }
    }
    return this.added(rows);
  }
}

function translate(values: Float64Array, size: number, codes: Int32Array | undefined, missing: number): void {
  for (let at = 0; at < size; at++) {
    const value = values[at];
    if (Number.isNaN(value)) values[at] = missing;
    else if (codes) values[at] = codes[value | 0];
  }
}
