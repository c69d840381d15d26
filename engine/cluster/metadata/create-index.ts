import { illegalArgument, SherdError } from '../../base/errors.ts';
import { ownValue } from '../../base/json.ts';
import type { Settings } from '../../base/setting.ts';
import { mergeMappings } from '../../mapping/merge-mappings.ts';
import type { CommandContext, Outcome } from '../command.ts';
import { autoExpandReplicas, numberOfReplicas, tierPreference } from '../settings.ts';
import { checkShardLimit } from '../shard-limit.ts';
import { type ClusterState, FORMAT_VERSION, type IndexMetadata, unstartedShards, withIndex } from '../state.ts';
import { checkAliases, checkAliasFilter } from './alias-rules.ts';
import { checkBlocks } from './blocks.ts';
import { expandDateMath } from './date-math-name.ts';
import type { IndexDefinition } from './entries.ts';
import { defaultRoutingShards } from './hash-routing.ts';
import { mappingOf } from './index-mapping.ts';
import { kindOfName } from './lookup.ts';
import { invalidIndexName, validateAliasName, validateIndexName } from './names.ts';
import { checkRangePartitioning } from './range-routing.ts';
import { indexCatalogue } from './setting-catalogue.ts';
import {
  type ActiveShardCount,
  creationDate,
  hidden,
  numberOfRoutingShards,
  numberOfShards,
  PROVIDED_NAME,
  rangeBounds,
  routingPartitionSize,
} from './settings.ts';
import { applySettingChanges } from './settings-json.ts';
import { composeDefinitions, matchingTemplate, templateLayers } from './templates.ts';

export interface CreateIndex {
  /** It may hold date math. */
  readonly name: string;
  readonly definition: IndexDefinition;
  /** How many copies of each shard the sender means to wait for. */
  readonly activeShards?: ActiveShardCount;
}

export function createIndex(
  state: ClusterState,
  { name: providedName, definition, activeShards }: CreateIndex,
  context: CommandContext,
): Outcome<{ index: string }> {
  const name = expandDateMath(providedName, context.now);
  checkNewIndexName(state, name);
  indexCatalogue.validate(definition.settings);
  const isHidden = hidden.get(applySettingChanges({}, definition.settings));
  const matching = matchingTemplate(state, name, isHidden);
  if (matching?.template.dataStream) {
    throw illegalArgument(
      `cannot create index with name [${name}], because it matches with template [${matching.name}] that creates data streams only, use create data stream api instead`,
    );
  }
  const composed = composeDefinitions([...templateLayers(state, name, isHidden), definition]);
  const index = buildIndex(providedName, composed, context);
  const copies = 1 + (autoExpandReplicas.get(index.settings)?.max ?? numberOfReplicas.get(index.settings));
  if (typeof activeShards === 'number' && activeShards > copies) {
    throw illegalArgument(
      `invalid wait_for_active_shards[${activeShards}]: cannot be greater than number of shard copies [${copies}]`,
    );
  }
  return { state: addIndex(state, index), result: { index: name } };
}

function checkNewIndexName(state: ClusterState, name: string): void {
  validateIndexName(name);
  const existing = state.indices.get(name);
  if (existing) {
    const details = { index_uuid: existing.uuid, index: name };
    throw new SherdError('resource_already_exists_exception', `index [${name}/${existing.uuid}] already exists`, {
      details,
    });
  }
  const kind = kindOfName(state, name);
  if (kind) throw invalidIndexName(name, `already exists as ${kind}`);
}

/** Adds an index that `buildIndex` made, if the cluster has room for it and its aliases fit those that exist. */
export function addIndex(state: ClusterState, index: IndexMetadata): ClusterState {
  checkBlocks(state, undefined, 'metadata_write');
  checkNewIndexName(state, index.name);
  const next = withIndex(state, index);
  checkShardLimit(state, next);
  checkAliases(next, index.aliases.keys());
  return next;
}

/** A valid index from a definition in which the templates have had their say. */
export function buildIndex(
  providedName: string,
  definition: IndexDefinition,
  { now, newId }: Pick<CommandContext, 'now' | 'newId'>,
): IndexMetadata {
  indexCatalogue.validate(definition.settings);
  const given = applySettingChanges({}, definition.settings);
  const name = expandDateMath(providedName, now);
  const uuid = newId();
  const bounds = rangeBounds.get(given);
  const shardCount = numberOfShards.get({ [numberOfShards.key]: String(bounds.length + 1), ...given });
  const settings: Settings = {
    [creationDate.key]: String(now),
    // Off the warm and cold nodes, even in a cluster that has no content tier.
    [tierPreference.key]: 'data_content,data_hot',
    ...given,
    [numberOfShards.key]: String(shardCount),
    [numberOfReplicas.key]: String(numberOfReplicas.get(given)),
    [PROVIDED_NAME]: providedName,
    'index.uuid': uuid,
    'index.version.created': String(FORMAT_VERSION),
  };
  const aliasName = (alias: string): string =>
    expandDateMath(
      alias.replaceAll('{index}', () => name),
      now,
    );
  const index: IndexMetadata = {
    name,
    uuid,
    state: 'open',
    settings,
    settingsVersion: 1,
    mapping: mergeMappings({}, definition.mappings ?? {}, settings),
    mappingVersion: 1,
    aliases: new Map([...definition.aliases].map(([alias, metadata]) => [aliasName(alias), metadata])),
    routingShards: routingShardsOf(given, shardCount),
    shards: unstartedShards(shardCount),
  };
  checkRouting(index);
  for (const [alias, { filter }] of index.aliases) {
    validateAliasName(alias);
    if (filter) checkAliasFilter(index, alias, filter, now);
  }
  return index;
}

/** What the settings ask of routing must fit the mapping, now and after every change to it. */
export function checkRouting(index: IndexMetadata): void {
  checkRangePartitioning(index);
  const partitionSize = routingPartitionSize.get(index.settings);
  if (partitionSize === 1) return;
  if (partitionSize >= index.shards.length) {
    throw illegalArgument(
      `routing partition size [${partitionSize}] should be a positive number less than the number of shards [${index.shards.length}] for [${index.name}]`,
    );
  }
  if (!mappingOf(index).routingRequired) {
    throw illegalArgument(`mapping type [_doc] must have routing required for partitioned index [${index.name}]`);
  }
}

function routingShardsOf(settings: Settings, shards: number): number {
  if (ownValue(settings, numberOfRoutingShards.key) === undefined) return defaultRoutingShards(shards);
  const routingShards = numberOfRoutingShards.get(settings);
  if (routingShards < shards) {
    throw illegalArgument(
      `index.number_of_routing_shards [${routingShards}] must be >= index.number_of_shards [${shards}]`,
    );
  }
  if (routingShards % shards !== 0) {
    throw illegalArgument(`the number of source shards [${shards}] must be a factor of [${routingShards}]`);
  }
  return routingShards;
}
