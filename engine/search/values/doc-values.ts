import type { ColumnValue, FieldType } from '../../mapping/field-type.ts';
import type { Column } from '../../segment/columns/column-reader.ts';
import type { QueryContext } from '../query-context.ts';
import type { SegmentView } from '../shard-view.ts';
import { fielddataOf } from './fielddata.ts';

/** A document's values, ascending. Documents may come in any order. */
export type DocValues = (doc: number) => readonly ColumnValue[];

const NO_VALUES: readonly ColumnValue[] = [];

/** Reads a field one document at a time, wherever its values are kept. Throws for a field that has none to read. */
export function openValues(field: FieldType, { reader }: SegmentView, context: QueryContext): DocValues {
  field.requireValues();
  if (field.valueSource === 'index_name') {
    const name = [Buffer.from(context.shard.index)];
    return () => name;
  }
  if (field.name === '_id') return (doc) => [Buffer.from(reader.document(reader.rootOf(doc)).id)];
  if (field.valueSource === 'column') {
    const column = reader.column(field.name);
    return column ? columnValues(column) : () => NO_VALUES;
  }
  const terms = reader.terms(field.name);
  if (!terms) return () => NO_VALUES;
  const { starts, ordinals } = fielddataOf(reader, field.name, terms, context.guard);
  const cursor = terms.cursor();
  return (doc) =>
    Array.from(ordinals.subarray(starts[doc], starts[doc + 1]), (ordinal) => {
      cursor.seekOrdinal(ordinal);
      return cursor.term();
    });
}

export function columnValues(column: Column): DocValues {
  const cursor = column.cursor();
  const terms = column.kind === 'bytes' ? column.terms() : undefined;
  const valueAt = (at: number): ColumnValue => {
    if (!terms) return column.wide ? cursor.longAt(at) : cursor.values[at];
    terms.seekOrdinal(cursor.values[at]);
    return terms.term();
  };
  return (doc) => {
    const count = cursor.seek(doc);
    if (count <= 1) return count === 0 ? NO_VALUES : [valueAt(cursor.start)];
    return Array.from({ length: count }, (_, index) => valueAt(cursor.start + index));
  };
}
