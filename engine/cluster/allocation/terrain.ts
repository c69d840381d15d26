import { ownValue } from '../../base/json.ts';
import type { Settings } from '../../base/setting.ts';
import type { NodeReports } from '../report.ts';
import { awarenessAttributes, clusterFilters, forcedAwareness, indexFilters, tierPreference } from '../settings.ts';
import { type ClusterNode, type ClusterState, settingsOf } from '../state.ts';
import { filterRule, type NodeRule, tierRule } from './node-filters.ts';
import { type DiskLevel, diskLevel } from './watermarks.ts';

/** The nodes that filters and tiers leave to an index. Indices with the same filters and tiers share one. */
export interface Pool {
  readonly nodes: ReadonlySet<string>;
  readonly filter: NodeRule;
  readonly tier: NodeRule;
  /** For each awareness attribute, over how many of its values the copies of a shard are spread. */
  readonly zones: readonly { readonly attribute: string; readonly count: number }[];
}

/** What concerns every index alike: the nodes, how full their disks are, and the cluster's settings. */
export class Terrain {
  readonly settings: Settings;
  readonly dataNodes: readonly ClusterNode[];
  readonly diskLevels: ReadonlyMap<string, DiskLevel>;
  readonly #nodes: ClusterState['nodes'];
  readonly #poolsByRules = new Map<string, Pool>();
  readonly #poolsBySettings = new WeakMap<Settings, Pool>();

  constructor(state: ClusterState, reports: NodeReports) {
    this.settings = settingsOf(state);
    this.#nodes = state.nodes;
    this.dataNodes = [...state.nodes.values()].filter(({ tiers }) => tiers.length > 0);
    this.diskLevels = new Map(this.dataNodes.map(({ id }) => [id, diskLevel(reports.get(id)?.disk, this.settings)]));
  }

  describes(state: ClusterState, reports: NodeReports): boolean {
    if (state.nodes !== this.#nodes || settingsOf(state) !== this.settings) return false;
    return this.dataNodes.every(
      ({ id }) => diskLevel(reports.get(id)?.disk, this.settings) === this.diskLevels.get(id),
    );
  }

  poolOf(indexSettings: Settings): Pool {
    return this.#poolsBySettings.getOrInsertComputed(indexSettings, () => {
      const filters = Object.values(indexFilters).map((filter) => [...filter.get(indexSettings)]);
      const rules = JSON.stringify([filters, tierPreference.get(indexSettings)]);
      return this.#poolsByRules.getOrInsertComputed(rules, () => this.#newPool(indexSettings));
    });
  }

  #newPool(indexSettings: Settings): Pool {
    const byIndex = filterRule(indexFilters, indexSettings);
    const byCluster = filterRule(clusterFilters, this.settings);
    const refusals = new Map(this.dataNodes.map((node) => [node, byCluster(node) ?? byIndex(node)]));
    const filter: NodeRule = (node) => refusals.get(node);
    // A tier whose nodes are all being drained counts as gone, or its indices could never leave it.
    const staying = this.dataNodes.filter((node) => !byCluster(node));
    const tier = tierRule(indexSettings, staying);
    const nodes = this.dataNodes.filter((node) => !filter(node) && !tier(node));
    const forced = forcedAwareness.get(this.settings);
    const zones = awarenessAttributes.get(this.settings).map((attribute) => {
      const present = nodes.flatMap(({ attributes }) => ownValue(attributes, attribute) ?? []);
      return { attribute, count: new Set([...present, ...(forced.get(attribute) ?? [])]).size };
    });
    return { nodes: new Set(nodes.map(({ id }) => id)), filter, tier, zones };
  }
}
