import { type ErrorRecord, toErrorRecord } from '../../base/errors.ts';
import { resolveWrite } from '../../cluster/metadata/targets.ts';
import { documentsMoved } from '../../replication/fence-check.ts';
import type { RoutingContext } from '../node-context.ts';
import type { BulkItem } from './bulk.ts';
import { multiGet } from './multi-get.ts';

/**
 * After a part of `index` has been cut over, of the writes that waited at the fence, refuses those whose name still
 * leads there although their document has left. The refusals are by place in `items`.
 */
export async function refuseMovedDocuments(
  node: RoutingContext,
  index: string,
  items: readonly BulkItem[],
): Promise<Map<number, ErrorRecord>> {
  const { state } = node.cluster;
  const moved = state.indices.get(index)?.lastFence?.moved;
  if (!moved || !state.indices.has(moved.to)) return new Map();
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
