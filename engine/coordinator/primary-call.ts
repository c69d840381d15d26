import { indexNotFound, isError, SherdError } from '../base/errors.ts';
import { indexClosed } from '../cluster/metadata/resolve.ts';
import { copiesOf, isActive, type ShardId } from '../cluster/routing.ts';
import type { ClusterState } from '../cluster/state.ts';
import { isRetryable, type ShardRequest } from '../replication/actions.ts';
import type { Action } from '../transport/transport.ts';
import { callWhileMember } from './member-call.ts';
import type { RoutingContext } from './node-context.ts';

export interface PrimaryCallOptions {
  /** For how many milliseconds to keep trying while the shard has no primary that answers; -1 is for ever. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
  /** Told of each failed attempt that may have run. */
  readonly onDoubt?: () => void;
}

export const DEFAULT_TIMEOUT = 60_000;
const RETRY_DELAY = 100;

/**
 * Sends an action to a shard's primary, and follows the primary through moves and failovers. An attempt that failed
 * may have run, so the action must be safe to repeat.
 */
export async function callPrimary<Request extends ShardRequest, Reply>(
  node: RoutingContext,
  action: Action<Request, Reply>,
  request: Omit<Request, 'stateVersion'> & Pick<ShardRequest, 'shardId'>,
  { timeout = DEFAULT_TIMEOUT, signal, onDoubt }: PrimaryCallOptions = {},
): Promise<Reply> {
  const { cluster, clock } = node;
  const { shardId } = request;
  const deadline = timeout < 0 ? Number.POSITIVE_INFINITY : clock.elapsed() + timeout;
  for (;;) {
    const { state } = cluster;
    const primary = primaryNode(state, shardId);
    let failure: unknown;
    if (primary !== undefined) {
      const term = termOf(state, shardId);
      // If the index is deleted meanwhile, the node's answer still tells whether the action ran.
      const wanted = (later: ClusterState): boolean => (termOf(later, shardId) ?? term) === term;
      try {
        const routed = { ...request, stateVersion: state.version } as Request;
        return await callWhileMember(node, primary, action, routed, { wanted, signal });
      } catch (error) {
        if (!isRetryable(error)) throw error;
        if (!isError(error, 'shard_not_found_exception')) onDoubt?.();
        failure = error;
      }
    }
    const left = deadline - clock.elapsed();
    if (left <= 0) throw unavailable(shardId, timeout, failure);
    await cluster.waitFor((later) => later !== state, { timeout: Math.min(left, RETRY_DELAY), signal });
  }
}

/** None while the primary is not active. */
function primaryNode(state: ClusterState, id: ShardId): string | undefined {
  const index = state.indices.get(id.index);
  const primary = copiesOf(state, id)?.[0];
  if (!index || !primary) throw indexNotFound(id.index);
  if (index.state === 'close') throw indexClosed(index);
  return isActive(primary) ? primary.node : undefined;
}

function termOf(state: ClusterState, { index, uuid, shard }: ShardId): number | undefined {
  const metadata = state.indices.get(index);
  return metadata?.uuid === uuid ? metadata.shards[shard].primaryTerm : undefined;
}

function unavailable({ index, shard }: ShardId, timeout: number, cause: unknown): unknown {
  if (isError(cause, 'unavailable_shards_exception')) return cause;
  const reason = `[${index}][${shard}] primary shard is not active Timeout: [${timeout}ms]`;
  return new SherdError('unavailable_shards_exception', reason, { cause });
}
