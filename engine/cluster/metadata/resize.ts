import { illegalArgument, indexNotFound, SherdError, validationFailed } from '../../base/errors.ts';
import { ownValue } from '../../base/json.ts';
import type { CommandContext, Outcome } from '../command.ts';
import { autoExpandReplicas, numberOfReplicas } from '../settings.ts';
import type { ClusterState, IndexMetadata } from '../state.ts';
import { blocksOf } from './blocks.ts';
import { addIndex, buildIndex } from './create-index.ts';
import type { IndexDefinition } from './entries.ts';
import { parentStream } from './lookup.ts';
import { isRangePartitioned } from './range-routing.ts';
import { indexClosed } from './resolve.ts';
import { indexCatalogue } from './setting-catalogue.ts';
import {
  creationDate,
  movedTo,
  numberOfRoutingShards,
  numberOfShards,
  PRIVATE_INDEX_SETTINGS,
  rangeBounds,
} from './settings.ts';
import { applySettingChanges, filterSettings, type SettingChanges } from './settings-json.ts';

export type ResizeType = 'shrink' | 'split' | 'clone';

export interface ResizeIndex {
  readonly type: ResizeType;
  readonly source: string;
  readonly target: string;
  readonly definition: IndexDefinition;
}

const NOT_INHERITED = [
  ...PRIVATE_INDEX_SETTINGS,
  ...[creationDate, numberOfRoutingShards, numberOfReplicas, autoExpandReplicas, movedTo].map(({ key }) => key),
];

/**
 * Makes an index whose primaries start from the source's segments, wherever those are. It has the source's mapping and
 * settings, and no template applies to it.
 */
export function resizeIndex(
  state: ClusterState,
  request: ResizeIndex,
  context: CommandContext,
): Outcome<{ index: string }> {
  const { type, target, definition } = request;
  const source = resizableSource(state, request.source);
  if (definition.mappings)
    throw illegalArgument(
      'mappings are not allowed when resizing indices, all mappings are copied from the source index',
    );
  checkOverrides(type, source, definition.settings);
  const shards = targetShardCount(type, source, definition.settings);
  const settings = {
    ...filterSettings(source.settings, (key) => !NOT_INHERITED.includes(key)),
    ...definition.settings,
    ...mergedBounds(type, source, shards),
    [numberOfShards.key]: String(shards),
  };
  const built = buildIndex(target, { settings, mappings: source.mapping, aliases: definition.aliases }, context);
  // With one shard no hash has counted yet, so the target is free to choose its slots.
  const routingShards = source.shards.length === 1 ? built.routingShards : source.routingShards;
  if (routingShards % shards !== 0) {
    throw illegalArgument(
      `the number of routing shards [${routingShards}] must be a multiple of the target shards [${shards}]`,
    );
  }
  const resizeSource = { name: source.name, uuid: source.uuid, shards: source.shards.length };
  // The documents keep the terms that wrote them, so the target's first term must be later than all of those.
  const primaryTerm = Math.max(...source.shards.map((shard) => shard.primaryTerm));
  const unstarted = built.shards.map((shard) => ({ ...shard, primaryTerm }));
  return {
    state: addIndex(state, { ...built, routingShards, resizeSource, shards: unstarted }),
    result: { index: built.name },
  };
}

/** The fewest shards, of the counts that the index can shrink to, that keep each within `maxShardBytes`. */
export function shardCountFor(index: IndexMetadata, bytes: number, maxShardBytes: number): number {
  const current = index.shards.length;
  let count = Math.min(current, Math.max(1, Math.ceil(bytes / maxShardBytes) || 1));
  while (current % count !== 0) count++;
  return count;
}

/** What a lifecycle policy calls the index that it shrinks this one into. */
export function shrunkenName({ name, uuid }: IndexMetadata): string {
  return `shrink-${uuid.toLowerCase().slice(0, 4)}-${name}`;
}

export function isWriteBlocked({ settings }: IndexMetadata): boolean {
  return blocksOf(settings).some(({ levels, passing }) => levels.includes('write') && !passing);
}

function resizableSource(state: ClusterState, name: string): IndexMetadata {
  const source = state.indices.get(name);
  if (!source) throw indexNotFound(name);
  if (source.state === 'close') throw indexClosed(source);
  const stream = parentStream(state, name);
  if (stream?.indices.at(-1) === name)
    throw illegalArgument(`cannot resize the write index [${name}] for data stream [${stream.name}]`);
  if (isWriteBlocked(source)) return source;
  const reason = `index ${name} must be read-only to resize index. use "index.blocks.write=true"`;
  throw new SherdError('illegal_state_exception', reason, { status: 400 });
}

/** The segments are taken as they are, so whatever shaped or placed them must stay. */
function checkOverrides(type: ResizeType, source: IndexMetadata, changes: SettingChanges): void {
  indexCatalogue.validate(changes);
  const free = [numberOfShards.key, creationDate.key];
  if (type === 'split' && source.shards.length === 1) free.push(numberOfRoutingShards.key);
  const fixed = Object.keys(changes).find(
    (key) => key.includes('*') || (indexCatalogue.mutability(key) === 'final' && !free.includes(key)),
  );
  if (fixed !== undefined) throw illegalArgument(`cannot provide [${fixed}] on resize`);
}

function targetShardCount(
  type: ResizeType,
  { shards: { length: current } }: IndexMetadata,
  changes: SettingChanges,
): number {
  const given = applySettingChanges({}, changes);
  if (ownValue(given, numberOfShards.key) === undefined) {
    if (type === 'split') throw validationFailed('index.number_of_shards is required for split operations');
    return type === 'shrink' ? 1 : current;
  }
  const count = numberOfShards.get(given);
  const fits = {
    shrink: current % count === 0,
    split: count > current && count % current === 0,
    clone: count === current,
  };
  if (fits[type]) return count;
  const rules = { shrink: 'a multiple of', split: 'less than and a factor of', clone: 'the same as' };
  throw illegalArgument(`the number of source shards [${current}] must be ${rules[type]} [${count}]`);
}

/** Neighbouring ranges become one, so only the bounds between the groups remain. */
function mergedBounds(type: ResizeType, source: IndexMetadata, shards: number): SettingChanges {
  if (!isRangePartitioned(source)) return {};
  if (type === 'split')
    throw illegalArgument(`index [${source.name}] is partitioned by range, and cannot be split; reindex it`);
  const group = source.shards.length / shards;
  return { [rangeBounds.key]: rangeBounds.get(source.settings).filter((_, at) => (at + 1) % group === 0) };
}
