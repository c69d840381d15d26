import { BYTES, formatBytes } from '../../../base/units.ts';
import { totalFieldsLimit } from '../../../mapping/settings.ts';
import { tierRule } from '../../allocation/node-filters.ts';
import { unfilledIndices } from '../../reindex/job.ts';
import { withoutTargets } from '../../routing.ts';
import { indexShardsPerNode, tierPreference } from '../../settings.ts';
import type { ClusterState } from '../../state.ts';
import { mappingOf } from '../index-mapping.ts';
import { type Finding, type IndexFacts, type IndexRule, pathOf } from './finding.ts';
import { hotShard } from './hot-shard.ts';
import { emptyIndex, oversizedShards, undersizedShards } from './shard-sizes.ts';

const SHARDS_PER_GB = 20;
const NEAR_FIELD_LIMIT = 0.8;
const NODE_FILTER = /^index\.routing\.allocation\.(include|exclude|require)\./;

/** More copies on one node than an even spread over its tier would give, once nothing is moving. */
const crowdedIndex: IndexRule = ({ index }, state) => {
  const nodes = [...state.nodes.values()].filter(({ tiers }) => tiers.length > 0);
  const objects = tierRule(index.settings, nodes);
  const peers = nodes.filter((node) => !objects(node)).length;
  const copies = state.routing.get(index.name)?.shards.flat() ?? [];
  if (peers < 2 || copies.some((copy) => copy.state === 'relocating')) return undefined;
  const fair = Math.ceil(copies.length / peers);
  const counts = nodes.map((node) => ({ node, count: copies.filter((copy) => copy.node === node.id).length }));
  const [{ node, count }] = counts.sort((left, right) => right.count - left.count);
  if (count <= fair) return undefined;
  const filters = Object.keys(index.settings).filter((key) => NODE_FILTER.test(key) && key !== tierPreference.key);
  const body = { ...Object.fromEntries(filters.map((key) => [key, null])), [indexShardsPerNode.key]: fair };
  return {
    kind: 'crowded_index',
    index: index.name,
    node: node.name,
    message: `${count} of its ${copies.length} shard copies are on one node, where ${peers} nodes could take ${fair} each`,
    remedy: {
      requests: [{ method: 'PUT', path: pathOf(index.name, '_settings'), body }],
      resource: { kind: 'SearchIndex', spec: { maxShardsPerNode: fair } },
    },
  };
};

const nearFieldLimit: IndexRule = ({ index }) => {
  const [count, limit] = [mappingOf(index).fieldCount, totalFieldsLimit.get(index.settings)];
  if (count === 0 || count < limit * NEAR_FIELD_LIMIT) return undefined;
  const body = { [totalFieldsLimit.key]: 2 * Math.max(count, limit) };
  return {
    kind: 'field_limit',
    index: index.name,
    message: `the mapping has ${count} of the ${limit} fields allowed; at the limit, a document with a new field is refused`,
    remedy: {
      requests: [{ method: 'PUT', path: pathOf(index.name, '_settings'), body }],
      resource: { kind: 'SearchIndex', spec: { settings: body } },
    },
  };
};

const INDEX_RULES: readonly IndexRule[] = [
  oversizedShards,
  undersizedShards,
  emptyIndex,
  hotShard,
  crowdedIndex,
  nearFieldLimit,
];

/** `memory` is each node's, in bytes, by id. */
export function advise(
  state: ClusterState,
  indices: readonly IndexFacts[],
  memory: ReadonlyMap<string, number>,
): Finding[] {
  const unfilled = unfilledIndices(state);
  const judged = indices.filter(({ index }) => !unfilled.has(index.uuid));
  return [
    ...overloadedNodes(state, memory),
    ...judged.flatMap((facts) => INDEX_RULES.flatMap((rule) => rule(facts, state) ?? [])),
  ];
}

function overloadedNodes(state: ClusterState, memory: ReadonlyMap<string, number>): Finding[] {
  const copies = [...state.routing.values()].flatMap(({ shards }) => shards.flatMap(withoutTargets));
  const byNode = Map.groupBy(copies, ({ node }) => node);
  return [...memory].flatMap(([id, bytes]): Finding[] => {
    const count = byNode.get(id)?.length ?? 0;
    const room = Math.floor((SHARDS_PER_GB * bytes) / BYTES.gb);
    if (count <= room) return [];
    const limits = { memory: `${Math.ceil(count / SHARDS_PER_GB)}Gi` };
    return [
      {
        kind: 'too_many_shards_for_memory',
        node: state.nodes.get(id)?.name,
        message: `the node holds ${count} shard copies, and its ${formatBytes(bytes)} of memory is enough for ${room}; give it more, add nodes, or shrink indices`,
        remedy: { resource: { kind: 'SearchCluster', spec: { nodePools: [{ resources: { limits } }] } } },
      },
    ];
  });
}
