import { isDeepStrictEqual } from 'node:util';
import {
  applySettingChanges,
  flattenSettings,
  type SettingChanges,
} from '../../../engine/cluster/metadata/settings-json.ts';
import { updateClusterSettings } from '../../../engine/cluster/metadata/update-settings.ts';
import { isActive } from '../../../engine/cluster/routing.ts';
import {
  awarenessAttributes,
  clusterFilters,
  clusterNodeLeftDelay,
  clusterShardsPerNode,
  restartingNodes,
} from '../../../engine/cluster/settings.ts';
import { type Shard, shardsOf, unassign, withShards } from '../../../engine/cluster/shard-changes.ts';
import { type ClusterNode, type ClusterState, withEntry } from '../../../engine/cluster/state.ts';
import type { SearchCluster } from '../../api/search-cluster.ts';
import { POD_ATTRIBUTE } from '../../resources/names.ts';
import { Blocked } from '../conditions.ts';
import { CLUSTER_KEY, declarationOf, declare, isEmpty, settingChanges } from '../declarations.ts';
import { withSettingFields } from '../spec-settings.ts';
import { restartingMembers } from './next-step.ts';
import type { Member } from './roster.ts';

/** Users keep `exclude._name` for themselves. */
const DRAINED_PODS = clusterFilters.exclude.key.replace('*', POD_ATTRIBUTE);

/** The settings that the spec declares, in force. */
export function withDeclaredSettings(
  state: ClusterState,
  { allocation, settings = {} }: SearchCluster['spec'],
): ClusterState {
  const wanted = withSettingFields(flattenSettings(settings), [
    [clusterShardsPerNode, 'allocation.maxShardsPerNode', allocation.maxShardsPerNode],
    [clusterNodeLeftDelay, 'allocation.nodeLeftDelay', allocation.nodeLeftDelay],
    [awarenessAttributes, 'allocation.awareness', allocation.awareness?.join(',')],
  ]);
  const reserved = [DRAINED_PODS, restartingNodes.key].find((key) => Object.hasOwn(wanted, key));
  if (reserved) throw new Blocked('Refused', `[${reserved}] cannot be in spec.settings, since the operator sets it`);
  const changes = changesFor(state, wanted, declarationOf(state, 'SearchCluster', CLUSTER_KEY)?.settings);
  const next = changes ? updateClusterSettings(state, changes) : state;
  return declare(next, CLUSTER_KEY, { kind: 'SearchCluster', settings: Object.keys(wanted).sort() });
}

/** Tells the allocator which nodes to empty. It follows from the roster alone, so undoing an edit undoes its drain. */
export function withDrains(state: ClusterState, roster: readonly Member[]): ClusterState {
  const names = (members: readonly Member[]): string | null => members.map(({ name }) => name).join(',') || null;
  const changes = changesFor(state, {
    [DRAINED_PODS]: names(roster.filter(({ leaving }) => leaving)),
    [restartingNodes.key]: names(restartingMembers(roster)),
  });
  if (!changes) return state;
  // Not through the command, which a read-only cluster would refuse.
  return {
    ...state,
    persistentSettings: applySettingChanges(state.persistentSettings, changes.persistent),
    transientSettings: applySettingChanges(state.transientSettings, changes.transient),
  };
}

export function withPlacedNodes(state: ClusterState, placed: (node: ClusterNode) => ClusterNode): ClusterState {
  return state.nodes
    .values()
    .map(placed)
    .filter((node) => !isDeepStrictEqual(node, state.nodes.get(node.id)))
    .reduce((next, node) => withEntry(next, 'nodes', node.id, node), state);
}

/** Promotes a replica in place of each primary on the node, while the node is still there to turn writes away. */
export function withoutPrimariesOn(state: ClusterState, { id, name }: ClusterNode, now: number): ClusterState {
  const info = {
    reason: 'NODE_LEFT',
    at: now,
    details: `node [${name}] is restarting`,
    failures: 0,
    lastNode: id,
  } as const;
  const demote = (shard: Shard): Shard => {
    const [primary, ...replicas] = shard.copies;
    return primary.node === id && isActive(primary) && replicas.some(isActive) ? unassign(shard, primary, info) : shard;
  };
  const changed = new Map<string, Shard[]>();
  for (const [index, routing] of state.routing) {
    const metadata = state.indices.get(index);
    if (metadata?.uuid === routing.uuid) changed.set(index, shardsOf(metadata, routing).map(demote));
  }
  return withShards(state, changed);
}

/** A transient setting would hide the persistent one, and so goes. */
function changesFor(
  state: ClusterState,
  wanted: SettingChanges,
  declared?: readonly string[],
): { persistent: SettingChanges; transient: SettingChanges } | undefined {
  const persistent = settingChanges(state.persistentSettings, wanted, declared);
  const transient = settingChanges(state.transientSettings, {}, Object.keys(wanted));
  return isEmpty(persistent) && isEmpty(transient) ? undefined : { persistent, transient };
}
