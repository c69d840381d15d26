import { isError, SherdError } from '../../base/errors.ts';
import { isFenced } from '../../cluster/reindex/fence.ts';
import type { ShardId } from '../../cluster/routing.ts';
import type { ClusterState } from '../../cluster/state.ts';
import { shardName } from '../../replication/refusals.ts';
import type { RoutingContext } from '../node-context.ts';
import { DEFAULT_TIMEOUT } from '../primary-call.ts';

export interface FencedCall<Reply> {
  /** The state in which the request's names led to the shard. */
  readonly state: ClusterState;
  readonly shardId: ShardId;
  readonly timeout: number | undefined;
  /** A write calls `onDoubt` if an attempt that failed may have been applied. */
  readonly send: (resolvedIn: number, onDoubt: () => void) => Promise<Reply>;
  /** Starts over from the names, with the milliseconds that are left. */
  readonly resolveAgain: (timeout: number) => Promise<Reply>;
}

/** Calls a shard, unless a cutover or a rollover has fenced it off: the request then waits here for the outcome. */
export async function pastAnyFence<Reply>({ cluster, clock }: RoutingContext, call: FencedCall<Reply>): Promise<Reply> {
  const { state, shardId, timeout = DEFAULT_TIMEOUT } = call;
  const began = clock.elapsed();
  let isInDoubt = false;
  const onDoubt = (): void => {
    isInDoubt = true;
  };
  try {
    if (!isFenced(state, shardId)) return await call.send(state.version, onDoubt);
  } catch (error) {
    // This node, or the call, may have been so slow that the index has been left behind and deleted by now.
    const fencedIn = cluster.state.tombstones.get(shardId.uuid)?.fencedIn ?? 0;
    const isCleanedUp = isError(error, 'index_not_found_exception') && fencedIn > state.version;
    if (!isCleanedUp && !isError(error, 'shard_fenced_exception')) throw error;
    if (isCleanedUp && isInDoubt) {
      const reason = `${shardName(shardId)} was replaced and deleted before it told whether it had taken the write`;
      throw new SherdError('unavailable_shards_exception', reason);
    }
  }
  const left = (): number => (timeout < 0 ? timeout : Math.max(timeout - (clock.elapsed() - began), 0));
  const isPast = (later: ClusterState): boolean => later.version > state.version && !isFenced(later, shardId);
  if (await cluster.waitFor(isPast, { timeout: left() })) return call.resolveAgain(left());
  const reason = `${shardName(shardId)} is being cut over to another index. Timeout: [${timeout}ms]`;
  throw new SherdError('unavailable_shards_exception', reason);
}
