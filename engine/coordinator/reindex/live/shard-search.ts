import { fromErrorRecord } from '../../../base/errors.ts';
import type { JsonObject } from '../../../base/json.ts';
import type { ShardId } from '../../../cluster/routing.ts';
import type { ShardRequest } from '../../../replication/actions.ts';
import { copyNotHere } from '../../../replication/refusals.ts';
import { parseSearchRequest } from '../../../search/parse/search-request.ts';
import type { SearchOutcome } from '../../../search/result.ts';
import { defineAction } from '../../../transport/transport.ts';
import type { NodeContext, RoutingContext } from '../../node-context.ts';
import { callPrimary } from '../../primary-call.ts';
import { withStoredScripts } from '../../stored-scripts.ts';

export interface ShardSearch {
  readonly shardId: ShardId;
  readonly body: JsonObject;
  /** The copy must show the operations up to here. It may show later ones. */
  readonly atLeast: number;
  readonly now: number;
}

type Found = Pick<SearchOutcome, 'hits' | 'total'>;

const searchAction = defineAction<ShardSearch & ShardRequest, Found>('reindex/search');

/** Holds no snapshot from one call to the next, so a failover costs nothing but the wait. */
export function searchShard(node: RoutingContext, search: ShardSearch, signal: AbortSignal): Promise<Found> {
  return callPrimary(node, searchAction, search, { signal });
}

export function serveShardSearches(node: Pick<NodeContext, 'cluster' | 'transport' | 'shards' | 'pool'>): void {
  node.transport.handle(searchAction, async ({ shardId, body, atLeast, now }, { signal }) => {
    const request = withStoredScripts(node.cluster.state, { ...parseSearchRequest(body), ignoresWindow: true });
    const { snapshot } = node.shards.acquire(shardId);
    try {
      if (snapshot.manifest.seqNo < atLeast) throw copyNotHere(shardId);
      const target = { snapshot, request: { request, now, shardPosition: 0 } };
      const [result] = await node.pool.search('queryAndFetch', [target], signal);
      if (result.error) throw fromErrorRecord(result.error);
      return { hits: result.value.hits, total: result.value.total };
    } finally {
      snapshot.release();
    }
  });
}
