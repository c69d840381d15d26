import { illegalArgument, reasonOf, SherdError } from '../../base/errors.ts';
import { type JsonValue, type Long, readJson } from '../../base/json.ts';
import { JsonCursor } from '../../base/json-cursor.ts';
import type { FieldType, FieldValue, ValueMatch } from '../../mapping/field-type.ts';
import type { Mapping } from '../../mapping/mapping.ts';
import type { IndexMetadata } from '../state.ts';
import { mappingOf } from './index-mapping.ts';
import { rangeBounds, rangeField, routingPartitionSize } from './settings.ts';

/** Shard `n` holds the values from `bounds[n - 1]` up to, but without, `bounds[n]`. Bounds are column values. */
export interface Partitioning {
  readonly field: FieldType;
  readonly bounds: readonly Long[];
}

/** Bounds and documents hold no date math, so they are read at no particular time. */
const TIMELESS = { now: 0 };

const partitionings = new WeakMap<Mapping, Partitioning>();

export function isRangePartitioned({ settings }: Pick<IndexMetadata, 'settings'>): boolean {
  return rangeField.get(settings) !== '';
}

export function partitioningOf(index: IndexMetadata): Partitioning {
  const mapping = mappingOf(index);
  return partitionings.getOrInsertComputed(mapping, () => {
    const field = partitionField(mapping, rangeField.get(index.settings));
    const bounds = rangeBounds.get(index.settings).map((bound) => parseBound(field, bound));
    if (bounds.every((bound, at) => at === 0 || bounds[at - 1] < bound)) return { field, bounds };
    throw illegalArgument(`the values of [${rangeBounds.key}] must ascend`);
  });
}

export function checkRangePartitioning(index: IndexMetadata): void {
  const boundCount = rangeBounds.get(index.settings).length;
  if (!isRangePartitioned(index)) {
    if (boundCount > 0) throw illegalArgument(`[${rangeBounds.key}] needs [${rangeField.key}]`);
    return;
  }
  if (index.shards.length !== boundCount + 1) {
    throw illegalArgument(
      `[${boundCount}] values in [${rangeBounds.key}] make [${boundCount + 1}] shards, not [${index.shards.length}]`,
    );
  }
  if (routingPartitionSize.get(index.settings) > 1 || mappingOf(index).routingRequired) {
    throw illegalArgument(`an index that is partitioned by [${rangeField.key}] takes no routing`);
  }
  partitioningOf(index);
}

export function shardOfValue({ bounds }: Partitioning, value: Long): number {
  const above = bounds.findIndex((bound) => value < bound);
  return above < 0 ? bounds.length : above;
}

/** The shard for a document of a range-partitioned index. It must have exactly one value of the field. */
export function shardOfSource(index: IndexMetadata, source: Uint8Array): number {
  const partitioning = partitioningOf(index);
  const { field } = partitioning;
  const values = partitionValues(index, source).filter((value) => value !== null);
  const [value] = values;
  const subject = `index [${index.name}] is partitioned by [${field.name}]`;
  if (values.length !== 1 || typeof value === 'object') {
    throw new SherdError('routing_missing_exception', `${subject}, of which a document must have exactly one value`);
  }
  try {
    return shardOfValue(partitioning, columnValue(field, value));
  } catch (cause) {
    throw new SherdError('document_parsing_exception', `${subject}, and cannot place [${value}]: ${reasonOf(cause)}`, {
      cause,
    });
  }
}

/** All that a document, or a partial one, gives for the field: nulls too. */
export function partitionValues(index: IndexMetadata, source: Uint8Array): JsonValue[] {
  const found: JsonValue[] = [];
  collect(new JsonCursor(source), partitioningOf(index).field.sourcePaths[0], found);
  return found;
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
function columnValue(field: FieldType, value: FieldValue): Long {
  const exact = leastOf(field.matchValue(field.family === 'date' ? String(value) : value, TIMELESS));
  // A fraction matches nothing in an integer field, which drops it when it indexes.
  const least = exact ?? leastOf(field.matchValue(Math.trunc(Number(value)), TIMELESS));
  if (least === undefined) throw illegalArgument(`it is out of range for a [${field.type}]`);
  return least;
}

function leastOf(match: ValueMatch): Long | undefined {
  return match.kind === 'long_range' || match.kind === 'double_range' ? match.min : undefined;
}

function parseBound(field: FieldType, bound: string): Long {
  const refusal = `[${rangeBounds.key}] cannot hold [${bound}]`;
  if (bound.startsWith('now')) throw illegalArgument(`${refusal}: a bound must not move`);
  try {
    return columnValue(field, bound);
  } catch (cause) {
    throw illegalArgument(`${refusal}: ${reasonOf(cause)}`, { cause });
  }
}

function partitionField(mapping: Mapping, name: string): FieldType {
  const field = mapping.field(name);
  if (!field || field.metadata || !field.searchable || (field.family !== 'date' && field.family !== 'number')) {
    throw illegalArgument(
      `[${rangeField.key}] must name a searchable date or number in the mapping, which [${name}] is not`,
    );
  }
  if (field.nestedPath !== undefined || field.sourcePaths.length > 1) {
    throw illegalArgument(`[${rangeField.key}] cannot be [${name}], which is nested or the target of a [copy_to]`);
  }
  return field;
}
