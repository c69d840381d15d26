import { toErrorRecord } from '../../base/errors.ts';
import { placedCopies } from '../../cluster/placed-copies.ts';
import { isActive, withoutTargets } from '../../cluster/routing.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import type { CopyCounts, ShardRequest } from '../../replication/actions.ts';
import type { Action } from '../../transport/transport.ts';
import type { RoutingContext } from '../node-context.ts';
import { callPrimary } from '../primary-call.ts';
import type { ShardFailure } from '../search/shard-failures.ts';

export interface BroadcastResult extends CopyCounts {
  readonly failures: readonly ShardFailure[];
}

/** Has each shard's primary run the action for all its copies. A shard with no primary anywhere is counted, and left. */
export async function broadcast<Options extends object>(
  node: RoutingContext,
  indices: readonly IndexMetadata[],
  action: Action<ShardRequest & Options, CopyCounts>,
  options: NoInfer<Options>,
): Promise<BroadcastResult> {
  const failures: ShardFailure[] = [];
  const primaries = placedCopies(node.cluster.state, indices).filter(({ copy }) => copy.primary);
  const counts = await Promise.all(
    primaries.map(async ({ shardId, copy, siblings }): Promise<CopyCounts> => {
      const total = withoutTargets(siblings).length;
      // One that has never started holds nothing yet.
      if (copy.state === 'unassigned' || (!isActive(copy) && copy.source === 'empty'))
        return { total, successful: 0, failed: 0 };
      try {
        return await callPrimary(node, action, { ...options, shardId } as ShardRequest & Options);
      } catch (error) {
        failures.push({ shard: shardId, node: copy.node, error: toErrorRecord(error) });
        return { total, successful: 0, failed: total };
      }
    }),
  );
  const sum = (key: keyof CopyCounts): number => counts.reduce((total, count) => total + count[key], 0);
  return { total: sum('total'), successful: sum('successful'), failed: sum('failed'), failures };
}
