import { illegalArgument, reasonOf } from '../../base/errors.ts';
import type { Long } from '../../base/json.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import type { Mapping } from '../../mapping/mapping.ts';
import { columnValue, type PartitionRange, partitionValue } from '../../mapping/partition-value.ts';
import type { IndexMetadata } from '../state.ts';
import { mappingOf } from './index-mapping.ts';
import { rangeBounds, rangeField, routingPartitionSize } from './settings.ts';

/** Shard `n` holds the values from `bounds[n - 1]` up to, but without, `bounds[n]`. Bounds are column values. */
export interface Partitioning {
  readonly field: FieldType;
  readonly bounds: readonly Long[];
}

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
  return shardOfValue(partitioning, partitionValue(index.name, partitioning.field, source));
}

export function rangeOfShard(index: IndexMetadata, shard: number): PartitionRange {
  const { field, bounds } = partitioningOf(index);
  return { field: field.name, from: bounds[shard - 1], below: bounds[shard] };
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
