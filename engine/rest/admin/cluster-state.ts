import type { JsonObject } from '../../base/json.ts';
import type { Settings } from '../../base/setting.ts';
import { blocksOf } from '../../cluster/metadata/blocks.ts';
import { EVERY_STATE, selectsAll } from '../../cluster/metadata/resolve.ts';
import { settingsJson } from '../../cluster/metadata/settings-json.ts';
import { componentTemplateJson, indexTemplateJson, legacyTemplateJson } from '../../cluster/metadata/template-json.ts';
import { type PlacedCopy, placedCopies } from '../../cluster/placed-copies.ts';
import { type ClusterState, type IndexMetadata, settingsOf } from '../../cluster/state.ts';
import { type Route, route } from '../route.ts';
import { streamJson } from './data-streams.ts';
import { byName, parseMetadataRead, selectedIndices } from './master-requests.ts';
import { parseMetrics } from './metrics.ts';
import { copyJson, nodeJson } from './routing-json.ts';
import { parseFlatSettings } from './settings.ts';

export const STATE_METRICS = [
  'version',
  'master_node',
  'blocks',
  'nodes',
  'metadata',
  'routing_table',
  'routing_nodes',
] as const;

export type StateMetric = (typeof STATE_METRICS)[number];

const CLOSED_BLOCK = { description: 'index closed', retryable: false, levels: ['read', 'write'] };

export const clusterStateRoutes: readonly Route[] = [
  route(['GET'], ['/_cluster/state', '/_cluster/state/{metric}', '/_cluster/state/{metric}/{index}'], (request) => {
    const metrics = parseMetrics(request, STATE_METRICS);
    const everything = selectsAll(request.list('index') ?? []);
    const selection = parseMetadataRead(request, {
      ignoreUnavailable: true,
      expandWildcards: everything ? EVERY_STATE : ['open'],
    });
    const flat = parseFlatSettings(request);
    return (node) => {
      const json = clusterStateJson(node.cluster.state, metrics, selectedIndices(node, selection), flat);
      return node.cluster.hasMaster || json.master_node === undefined ? json : { ...json, master_node: null };
    };
  }),
];

export function clusterStateJson(
  state: ClusterState,
  metrics: readonly StateMetric[],
  indices: readonly IndexMetadata[] = [...state.indices.values()],
  flatSettings = false,
): JsonObject {
  const parts: Record<StateMetric, () => JsonObject> = {
    version: () => ({ version: state.version, state_uuid: `${state.clusterId}-${state.version}` }),
    // The master is not one of the nodes; it is known by its epoch.
    master_node: () => ({ master_node: `master-${state.epoch}` }),
    blocks: () => ({ blocks: allBlocksJson(state) }),
    nodes: () => ({ nodes: keyed(state.nodes, nodeJson) }),
    metadata: () => ({ metadata: metadataJson(state, indices, flatSettings) }),
    routing_table: () => ({
      routing_table: { indices: byName(indices, (index) => ({ shards: shardsJson(state, index) })) },
    }),
    routing_nodes: () => ({ routing_nodes: routingNodesJson(state, placedCopies(state, indices)) }),
  };
  const head: JsonObject = { cluster_name: state.clusterName, cluster_uuid: state.clusterId };
  return Object.assign(head, ...metrics.map((metric) => parts[metric]()));
}

function allBlocksJson(state: ClusterState): JsonObject {
  const indices = [...state.indices.values()].flatMap(({ name, settings, state: openness }) => {
    const blocks = { ...blocksJson(settings), ...(openness === 'close' && { 4: CLOSED_BLOCK }) };
    return Object.keys(blocks).length > 0 ? [[name, blocks] as const] : [];
  });
  return {
    global: blocksJson(settingsOf(state)),
    indices: indices.length > 0 ? Object.fromEntries(indices) : undefined,
  };
}

function blocksJson(settings: Settings): JsonObject | undefined {
  const entries = blocksOf(settings).map(
    ({ id, description, levels }) => [id, { description, retryable: false, levels }] as const,
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function metadataJson(state: ClusterState, indices: readonly IndexMetadata[], flat: boolean): JsonObject {
  const tombstones = [...state.tombstones].map(([uuid, { index, deletedAt }]) => ({
    index: { index_name: index, index_uuid: uuid },
    delete_date_in_millis: deletedAt,
  }));
  return {
    cluster_uuid: state.clusterId,
    cluster_coordination: { term: state.epoch },
    templates: keyed(state.legacyTemplates, (template) => legacyTemplateJson(template, flat)),
    indices: byName(indices, (index) => indexMetadataJson(index, flat)),
    component_template: {
      component_template: keyed(state.componentTemplates, (template) => componentTemplateJson(template, flat)),
    },
    index_template: { index_template: keyed(state.indexTemplates, (template) => indexTemplateJson(template, flat)) },
    data_stream: { data_stream: keyed(state.dataStreams, (stream) => streamJson(state, stream)) },
    stored_scripts: keyed(state.scripts, (script) => ({ ...script })),
    'index-graveyard': { tombstones },
  };
}

function indexMetadataJson(index: IndexMetadata, flat: boolean): JsonObject {
  const { shards, mapping, rollovers = [] } = index;
  return {
    mapping_version: index.mappingVersion,
    settings_version: index.settingsVersion,
    routing_num_shards: index.routingShards,
    state: index.state,
    settings: settingsJson(index.settings, flat),
    mappings: Object.keys(mapping).length > 0 ? { _doc: mapping } : {},
    aliases: [...index.aliases.keys()],
    primary_terms: Object.fromEntries(shards.map(({ primaryTerm }, shard) => [shard, primaryTerm])),
    in_sync_allocations: Object.fromEntries(shards.map(({ inSync }, shard) => [shard, inSync])),
    rollover_info: Object.fromEntries(
      rollovers.map(({ target, at, metConditions }) => [target, { met_conditions: metConditions, time: at }]),
    ),
  };
}

function shardsJson(state: ClusterState, index: IndexMetadata): JsonObject {
  const copies = placedCopies(state, [index]).filter(({ copy }) => copy.replaces === undefined);
  const byShard = Map.groupBy(copies, ({ shardId }) => String(shardId.shard));
  return Object.fromEntries(Array.from(byShard, ([shard, group]) => [shard, group.map(copyJson)]));
}

function routingNodesJson(state: ClusterState, copies: readonly PlacedCopy[]): JsonObject {
  const byNode = Map.groupBy(copies, ({ copy }) => copy.node);
  const held = (id: string | undefined): JsonObject[] => byNode.get(id)?.map(copyJson) ?? [];
  return {
    unassigned: held(undefined),
    nodes: Object.fromEntries([...state.nodes.keys()].map((id) => [id, held(id)])),
  };
}

function keyed<T>(entries: ReadonlyMap<string, T>, describe: (entry: T) => JsonObject): JsonObject {
  return Object.fromEntries(Array.from(entries, ([key, entry]) => [key, describe(entry)]));
}
