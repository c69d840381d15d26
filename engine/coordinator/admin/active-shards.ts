import { type ActiveShardCount, waitForActiveShards } from '../../cluster/metadata/settings.ts';
import { isActive, withoutTargets } from '../../cluster/routing.ts';
import type { ClusterState } from '../../cluster/state.ts';
import type { NodeContext } from '../node-context.ts';

/** Tells whether every shard of the indices had enough active copies in time. Without `count`, each index's own applies. */
export async function awaitActiveShards(
  { cluster }: NodeContext,
  indices: readonly string[],
  count: ActiveShardCount | undefined,
  timeout: number,
): Promise<boolean> {
  const enough = (state: ClusterState): boolean => indices.every((name) => hasActiveShards(state, name, count));
  return (await cluster.waitFor(enough, { timeout })) !== undefined;
}

/** An index that was deleted meanwhile leaves nothing to wait for. */
function hasActiveShards(state: ClusterState, name: string, count: ActiveShardCount | undefined): boolean {
  const wanted = count ?? waitForActiveShards.get(state.indices.get(name)?.settings ?? {});
  return (state.routing.get(name)?.shards ?? [])
    .map(withoutTargets)
    .every((copies) => copies.filter(isActive).length >= (wanted === 'all' ? copies.length : wanted));
}
