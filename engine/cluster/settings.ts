import { illegalArgument } from '../base/errors.ts';
import {
  booleanSetting,
  choiceSetting,
  durationSetting,
  integerSetting,
  listSetting,
  type Setting,
  type Settings,
  setting,
  splitList,
} from '../base/setting.ts';
import { parseBytes } from '../base/units.ts';
import { TIERS, type Tier } from './state.ts';

const NO_LIMIT = { min: -1 };
const ALLOCATION = 'cluster.routing.allocation';
const ALLOCATION_MODES = ['all', 'primaries', 'new_primaries', 'none'] as const;
const REBALANCE_MODES = ['all', 'primaries', 'replicas', 'none'] as const;

/** Settings whose key has a part that the user chooses, at the `*`. Its value maps each such part to its list. */
function listFamily(key: string): Setting<Map<string, string[]>> {
  const [prefix, suffix] = key.split('*');
  const get = (settings: Settings): Map<string, string[]> => {
    const lists = new Map<string, string[]>();
    for (const [name, value] of Object.entries(settings)) {
      if (!name.startsWith(prefix) || !name.endsWith(suffix)) continue;
      const list = splitList(String(value));
      if (list.length > 0) lists.set(name.slice(prefix.length, name.length - suffix.length), list);
    }
    return lists;
  };
  return { key, fallback: '', mutability: 'dynamic', get };
}

function filterSettings(prefix: string): FilterSettings {
  const family = (kind: string): Setting<Map<string, string[]>> => listFamily(`${prefix}.${kind}.*`);
  return { require: family('require'), include: family('include'), exclude: family('exclude') };
}

export type FilterSettings = Record<'require' | 'include' | 'exclude', Setting<Map<string, string[]>>>;

/** How much of a disk must stay free. */
export type Watermark = { readonly usedRatio: number } | { readonly freeBytes: number };

function parseWatermark(text: string, key: string): Watermark {
  const match = /^(\d+(?:\.\d+)?)(%?)$/.exec(text);
  if (!match) return { freeBytes: parseBytes(text, key) };
  const usedRatio = Number(match[1]) / (match[2] ? 100 : 1);
  if (usedRatio <= 1) return { usedRatio };
  throw illegalArgument(`failed to parse setting [${key}] with value [${text}]: it must be between 0% and 100%`);
}

function watermarkSettings(name: string, fallback: string, headroom: string): WatermarkSettings {
  const key = `${ALLOCATION}.disk.watermark.${name}`;
  return {
    level: setting(key, fallback, 'dynamic', parseWatermark),
    maxHeadroom: setting(`${key}.max_headroom`, headroom, 'dynamic', parseBytes),
  };
}

export interface WatermarkSettings {
  readonly level: Setting<Watermark>;
  /** On a large disk, this much free space is enough whatever the ratio says. */
  readonly maxHeadroom: Setting<number>;
}

function parseReplicaRange(text: string, key: string): { min: number; max: number } | undefined {
  if (text === 'false') return undefined;
  const match = /^(\d+)-(\d+|all)$/.exec(text);
  const range = match && { min: Number(match[1]), max: match[2] === 'all' ? Infinity : Number(match[2]) };
  if (range && range.min <= range.max) return range;
  throw illegalArgument(`failed to parse [${key}] from value: [${text}]`);
}

function parseTiers(text: string): Tier[] {
  return splitList(text).map((name) => {
    const tier = TIERS.find((known) => known === name);
    if (tier) return tier;
    throw illegalArgument(`invalid tier names found in [${text}] allowed values are [${TIERS.join(', ')}]`);
  });
}

export const numberOfReplicas = integerSetting('index.number_of_replicas', 1, 'dynamic');
export const autoExpandReplicas = setting('index.auto_expand_replicas', 'false', 'dynamic', parseReplicaRange);
export const readOnlyAllowDelete = booleanSetting('index.blocks.read_only_allow_delete', false, 'dynamic');
export const indexPriority = integerSetting('index.priority', 1, 'dynamic');
export const nodeLeftDelay = durationSetting('index.unassigned.node_left.delayed_timeout', '1m', 'dynamic');
export const maxRetries = integerSetting('index.allocation.max_retries', 5, 'dynamic');
export const indexShardsPerNode = integerSetting(
  'index.routing.allocation.total_shards_per_node',
  -1,
  'dynamic',
  NO_LIMIT,
);
export const indexAllocation = choiceSetting('index.routing.allocation.enable', 'all', 'dynamic', ALLOCATION_MODES);
export const indexRebalance = choiceSetting('index.routing.rebalance.enable', 'all', 'dynamic', REBALANCE_MODES);
export const tierPreference = setting('index.routing.allocation.include._tier_preference', '', 'dynamic', parseTiers);
export const indexFilters = filterSettings('index.routing.allocation');

export const indexSettings: readonly Setting<unknown>[] = [
  numberOfReplicas,
  autoExpandReplicas,
  readOnlyAllowDelete,
  indexPriority,
  nodeLeftDelay,
  maxRetries,
  indexShardsPerNode,
  indexAllocation,
  indexRebalance,
  tierPreference,
  ...Object.values(indexFilters),
];

export const maxShardsPerNode = integerSetting('cluster.max_shards_per_node', 1000, 'dynamic', { min: 1 });
export const clusterShardsPerNode = integerSetting(`${ALLOCATION}.total_shards_per_node`, -1, 'dynamic', NO_LIMIT);
export const clusterAllocation = choiceSetting(`${ALLOCATION}.enable`, 'all', 'dynamic', ALLOCATION_MODES);
export const clusterRebalance = choiceSetting('cluster.routing.rebalance.enable', 'all', 'dynamic', REBALANCE_MODES);
export const allowRebalance = choiceSetting(`${ALLOCATION}.allow_rebalance`, 'always', 'dynamic', [
  'always',
  'indices_primaries_active',
  'indices_all_active',
]);
export const concurrentRebalance = integerSetting(`${ALLOCATION}.cluster_concurrent_rebalance`, 2, 'dynamic', NO_LIMIT);
export const concurrentRecoveries = integerSetting(`${ALLOCATION}.node_concurrent_recoveries`, 2, 'dynamic');
export const incomingRecoveries = integerSetting(`${ALLOCATION}.node_concurrent_incoming_recoveries`, 2, 'dynamic');
export const outgoingRecoveries = integerSetting(`${ALLOCATION}.node_concurrent_outgoing_recoveries`, 2, 'dynamic');
export const primaryRecoveries = integerSetting(`${ALLOCATION}.node_initial_primaries_recoveries`, 32, 'dynamic');
/** For the indices that set no delay of their own. */
export const clusterNodeLeftDelay = durationSetting(`${ALLOCATION}.node_left.delayed_timeout`, '1m', 'dynamic');
/** Node names. */
export const restartingNodes = listSetting(`${ALLOCATION}.restarting_nodes`, [], 'dynamic');
export const clusterFilters = filterSettings(ALLOCATION);
export const awarenessAttributes = listSetting(`${ALLOCATION}.awareness.attributes`, [], 'dynamic');
export const forcedAwareness = listFamily(`${ALLOCATION}.awareness.force.*.values`);
export const diskThresholds = booleanSetting(`${ALLOCATION}.disk.threshold_enabled`, true, 'dynamic');
export const lowWatermark = watermarkSettings('low', '85%', '200gb');
export const highWatermark = watermarkSettings('high', '90%', '150gb');
export const floodStage = watermarkSettings('flood_stage', '95%', '100gb');
export const reportInterval = durationSetting('cluster.info.update.interval', '10s', 'dynamic');

export const clusterSettings: readonly Setting<unknown>[] = [
  maxShardsPerNode,
  clusterShardsPerNode,
  clusterAllocation,
  clusterRebalance,
  allowRebalance,
  concurrentRebalance,
  concurrentRecoveries,
  incomingRecoveries,
  outgoingRecoveries,
  primaryRecoveries,
  clusterNodeLeftDelay,
  restartingNodes,
  ...Object.values(clusterFilters),
  awarenessAttributes,
  forcedAwareness,
  diskThresholds,
  ...[lowWatermark, highWatermark, floodStage].flatMap(({ level, maxHeadroom }) => [level, maxHeadroom]),
  reportInterval,
];
