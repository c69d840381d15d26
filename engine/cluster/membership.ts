import { illegalArgument } from '../base/errors.ts';
import type { Join } from './link.ts';
import type { ShardCopy, UnassignedInfo } from './routing.ts';
import { type Shard, shardsOf, unassign, withShards } from './shard-changes.ts';
import { type ClusterNode, type ClusterState, FORMAT_VERSION, withEntry, withoutEntry } from './state.ts';

const RECEIPTS_KEPT_MILLIS = 3_600_000;

export function checkJoin(state: ClusterState, { node, clusterName, clusterId }: Join): void {
  const refuse = (why: string): Error => illegalArgument(`node [${node.name}] may not join: ${why}`);
  if (clusterName !== state.clusterName) {
    throw refuse(`its cluster name is [${clusterName}], but this cluster is [${state.clusterName}]`);
  }
  if (clusterId !== undefined && clusterId !== state.clusterId) {
    throw refuse(`its data directory belongs to cluster [${clusterId}], but this cluster is [${state.clusterId}]`);
  }
  if (node.formatVersion < state.formatVersion) {
    throw refuse(`it supports format version [${node.formatVersion}], but the cluster writes [${state.formatVersion}]`);
  }
}

/** A node that has restarted loses its copies first, so that its primaries start again under new terms. */
export function withNode(state: ClusterState, node: ClusterNode, now: number): ClusterState {
  if (state.nodes.get(node.id)?.incarnation === node.incarnation) return state;
  let next = withEntry(withoutNode(state, node.id, 'it restarted', now), 'nodes', node.id, node);
  for (const [id, { updatedAt }] of next.receipts) {
    if (!next.nodes.has(id) && now - updatedAt > RECEIPTS_KEPT_MILLIS) next = withoutEntry(next, 'receipts', id);
  }
  return raiseFormatVersion(forgiveFailures(next));
}

export function withoutNode(state: ClusterState, nodeId: string, why: string, now: number): ClusterState {
  if (!state.nodes.has(nodeId)) return state;
  const details = `node_left [${nodeId}]: ${why}`;
  const info: UnassignedInfo = { reason: 'NODE_LEFT', at: now, details, failures: 0, lastNode: nodeId };
  return changeCopies(
    withoutEntry(state, 'nodes', nodeId),
    (copy) => copy.node === nodeId,
    (shard, [copy]) => (copy.state === 'unassigned' ? shard : unassign(shard, copy, info)),
  );
}

/** Gives the copies that have used up their retries a new set. */
export function forgiveFailures(state: ClusterState): ClusterState {
  const forgiven = (copy: ShardCopy): ShardCopy =>
    copy.state === 'unassigned' ? { ...copy, unassigned: { ...copy.unassigned, failures: 0 } } : copy;
  return changeCopies(
    state,
    (copy) => copy.state === 'unassigned' && copy.unassigned.failures > 0,
    (shard) => ({ ...shard, copies: shard.copies.map(forgiven) }),
  );
}

/** A node that is only restarting still has its say, through the copies that wait for it. */
function raiseFormatVersion(state: ClusterState): ClusterState {
  const supported = Math.min(FORMAT_VERSION, ...[...state.nodes.values()].map((node) => node.formatVersion));
  if (supported <= state.formatVersion) return state;
  const awaitsNode = ({ unassigned }: ShardCopy): boolean =>
    unassigned?.lastNode !== undefined && !state.nodes.has(unassigned.lastNode);
  const incomplete = [...state.routing.values()].some(({ shards }) => shards.flat().some(awaitsNode));
  return incomplete ? state : { ...state, formatVersion: supported };
}

/** Changes every shard that has matching copies. */
function changeCopies(
  state: ClusterState,
  matches: (copy: ShardCopy) => boolean,
  change: (shard: Shard, matching: ShardCopy[]) => Shard,
): ClusterState {
  const changed = new Map<string, Shard[]>();
  for (const [name, routing] of state.routing) {
    const index = state.indices.get(name);
    if (index?.uuid !== routing.uuid || !routing.shards.some((copies) => copies.some(matches))) continue;
    const shards = shardsOf(index, routing).map((shard) => {
      const matching = shard.copies.filter(matches);
      return matching.length > 0 ? change(shard, matching) : shard;
    });
    changed.set(name, shards);
  }
  return withShards(state, changed);
}
