import { SherdError } from '../base/errors.ts';
import { maxShardsPerNode, numberOfReplicas } from './settings.ts';
import { type ClusterState, settingsOf } from './state.ts';

/** Refuses a change that opens more shard copies than `cluster.max_shards_per_node` allows. */
export function checkShardLimit(before: ClusterState, after: ClusterState): void {
  const dataNodes = [...after.nodes.values()].filter((node) => node.tiers.length > 0).length;
  const limit = maxShardsPerNode.get(settingsOf(after)) * dataNodes;
  const open = openCopies(before);
  const added = openCopies(after) - open;
  if (dataNodes === 0 || added <= 0 || open + added <= limit) return;
  throw new SherdError(
    'validation_exception',
    `Validation Failed: 1: this action would add [${added}] shards, but this cluster currently has [${open}]/[${limit}] maximum normal shards open;`,
  );
}

function openCopies({ indices }: ClusterState): number {
  let count = 0;
  for (const { state, shards, settings } of indices.values()) {
    if (state === 'open') count += shards.length * (1 + numberOfReplicas.get(settings));
  }
  return count;
}
