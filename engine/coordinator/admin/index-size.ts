import type { IndexSize } from '../../cluster/metadata/rollover-conditions.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import { refreshShard } from '../../replication/actions.ts';
import type { RoutingContext } from '../node-context.ts';
import { broadcast } from './broadcast.ts';
import { surveyCopies } from './copy-survey.ts';

/** It refreshes first, so that every acknowledged document counts. A primary that is away counts as empty. */
export async function measureIndex(node: RoutingContext, index: IndexMetadata): Promise<IndexSize> {
  await broadcast(node, [index], refreshShard, {});
  const copies = await surveyCopies(node, [index]);
  const stats = copies.flatMap(({ copy, figures }) => (copy.primary && figures?.stats) || []);
  const docs = stats.map((shard) => shard.docs.count);
  const bytes = stats.map((shard) => shard.storeBytes);
  return {
    docs: docs.reduce((total, count) => total + count, 0),
    bytes: bytes.reduce((total, count) => total + count, 0),
    largestShardDocs: Math.max(0, ...docs),
    largestShardBytes: Math.max(0, ...bytes),
  };
}
