import { SherdError } from '../base/errors.ts';
import type { ClusterNode, ClusterState } from '../cluster/state.ts';
import type { Action } from '../transport/transport.ts';
import type { NodeContext } from './node-context.ts';

export interface CallOptions {
  /** What must stay true of the state, beside the node being a member, for the answer to be worth waiting for. */
  readonly wanted?: (state: ClusterState) => boolean;
  readonly signal?: AbortSignal;
}

/**
 * Calls a node for as long as it is in the cluster. A paused or cut-off node neither answers nor hangs up, so it is the
 * master's verdict, and no timer, that ends the wait.
 */
export async function callWhileMember<Request, Reply>(
  { cluster, transport }: Pick<NodeContext, 'cluster' | 'transport'>,
  nodeId: string,
  action: Action<Request, Reply>,
  request: Request,
  { wanted, signal }: CallOptions = {},
): Promise<Reply> {
  if (nodeId === cluster.node.id) return transport.send(cluster.node, action, request, { signal });
  const target = cluster.state.nodes.get(nodeId);
  if (!target) throw notConnected(nodeId, 'is not in the cluster');
  const giveUp = new AbortController();
  const unsubscribe = cluster.subscribe((state) => {
    if (!isMember(state, target)) giveUp.abort(notConnected(target.name, 'left the cluster'));
    else if (wanted && !wanted(state)) giveUp.abort(notConnected(target.name, 'no longer serves the shard'));
  });
  try {
    const either = signal ? AbortSignal.any([signal, giveUp.signal]) : giveUp.signal;
    return await transport.send(target, action, request, { signal: either });
  } finally {
    unsubscribe();
  }
}

function isMember(state: ClusterState, { id, incarnation }: ClusterNode): boolean {
  return state.nodes.get(id)?.incarnation === incarnation;
}

function notConnected(node: string, why: string): SherdError {
  return new SherdError('node_not_connected_exception', `node [${node}] ${why}`);
}
