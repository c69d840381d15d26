import { type ErrorRecord, toErrorRecord } from '../../base/errors.ts';
import { resolveWrite } from '../../cluster/metadata/targets.ts';
import type { ShardId } from '../../cluster/routing.ts';
import { documentsMoved } from '../../replication/fence-check.ts';
import type { RoutingContext } from '../node-context.ts';
import type { BulkItem } from './bulk.ts';
import { multiGet } from './multi-get.ts';

/**
 * Of the writes that waited at a shard's fence since state `resolvedIn`, refuses those whose name has not followed their
 * document to its new index. The refusals are by place in `items`.
 */
export async function refuseMovedDocuments(
  node: RoutingContext,
  { index }: ShardId,
  resolvedIn: number,
  items: readonly BulkItem[],
): Promise<Map<number, ErrorRecord>> {
  const { state } = node.cluster;
  const moved = state.indices.get(index)?.lastCutover;
  if (!moved || moved.swappedIn <= resolvedIn || !state.indices.has(moved.to)) return new Map();
  const staying = items.flatMap(({ target, write: { id, routing } }, place) => {
    try {
      const resolved = resolveWrite(state, target, routing, node.clock.now());
      if (resolved?.index.name !== index) return [];
      return { place, target: moved.to, id, routing: moved.keptRouting ? resolved.routing : undefined };
    } catch {
      // The write meets the same error when it is sent again.
      return [];
    }
  });
  const refusal = toErrorRecord(documentsMoved(index, moved.to));
  const refusals = new Map<number, ErrorRecord>();
  for (const [at, { result }] of (await multiGet(node, staying)).entries()) {
    if (result.error ? result.error.status >= 500 : result.found)
      refusals.set(staying[at].place, result.error ?? refusal);
  }
  return refusals;
}
