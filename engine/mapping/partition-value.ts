import { illegalArgument, reasonOf, SherdError } from '../base/errors.ts';
import { type JsonValue, type Long, readJson } from '../base/json.ts';
import { JsonCursor } from '../base/json-cursor.ts';
import type { FieldType, FieldValue, ValueMatch } from './field-type.ts';
import type { Mapping } from './mapping.ts';

/** The column values that one shard of a range-partitioned index holds. */
export interface PartitionRange {
  readonly field: string;
  readonly from?: Long;
  readonly below?: Long;
}

/** Bounds and documents hold no date math, so they are read at no particular time. */
const TIMELESS = { now: 0 };

/** What places a document in a range-partitioned index. It must have exactly one value of the field. */
export function partitionValue(index: string, field: FieldType, source: Uint8Array): Long {
  const found: JsonValue[] = [];
  collect(new JsonCursor(source), field.sourcePaths[0], found);
  const values = found.filter((value) => value !== null);
  const [value] = values;
  const subject = `index [${index}] is partitioned by [${field.name}]`;
  if (values.length !== 1 || typeof value === 'object') {
    throw new SherdError('routing_missing_exception', `${subject}, of which a document must have exactly one value`);
  }
  try {
    return columnValue(field, value);
  } catch (cause) {
    const reason = `${subject}, and cannot place [${value}]: ${reasonOf(cause)}`;
    throw new SherdError('document_parsing_exception', reason, { cause });
  }
}

export function isWithin(range: PartitionRange, index: string, mapping: Mapping, source: Uint8Array): boolean {
  const { from = -Infinity, below = Infinity } = range;
  const value = partitionValue(index, mapping.field(range.field) as FieldType, source);
  return from <= value && value < below;
}

export function wouldMove(index: string, field: string, id: string): SherdError {
  const problem = `this write would move document [${id}] to another shard; delete it first`;
  return illegalArgument(`index [${index}] is partitioned by [${field}], and ${problem}`);
}

/** Gathers what is at `path`, however the document spells it: by objects, by dotted keys, or through arrays. */
function collect(cursor: JsonCursor, path: string, found: JsonValue[]): void {
  const kind = cursor.peek();
  if (kind === 'array') {
    for (cursor.enterArray(); cursor.nextItem(); ) collect(cursor, path, found);
  } else if (path === '') {
    found.push(readJson(cursor));
  } else if (kind === 'object') {
    for (cursor.enterObject(); cursor.nextKey(); ) {
      const key = cursor.text();
      if (path === key || path.startsWith(`${key}.`)) collect(cursor, path.slice(key.length + 1), found);
      else cursor.skipValue();
    }
  } else {
    cursor.skipValue();
  }
}

/** What the column will hold: the least value that a term query for this one finds. */
export function columnValue(field: FieldType, value: FieldValue): Long {
  const exact = leastOf(field.matchValue(field.family === 'date' ? String(value) : value, TIMELESS));
  // A fraction matches nothing in an integer field, which drops it when it indexes.
  const least = exact ?? leastOf(field.matchValue(Math.trunc(Number(value)), TIMELESS));
  if (least === undefined) throw illegalArgument(`it is out of range for a [${field.type}]`);
  return least;
}

function leastOf(match: ValueMatch): Long | undefined {
  return match.kind === 'long_range' || match.kind === 'double_range' ? match.min : undefined;
}
