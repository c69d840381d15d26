import type { ShardQueryResult } from '../../search/result.ts';
import type { NodeContext } from '../node-context.ts';
import { type Search, search } from '../search/search.ts';
import type { ShardTally } from '../search/shard-failures.ts';

/** What one cluster adds to a search of several: each shard's result, unmerged, and the hits that might make the page. */
export interface ClusterShare {
  readonly shards: ShardTally;
  readonly results: readonly { readonly result: ShardQueryResult; readonly hits: ReadonlyMap<number, string> }[];
}

/** The page of all the clusters lies within the first `from + size` hits of each, so one round trip is enough. */
export async function searchShare(node: NodeContext, given: Search, signal: AbortSignal): Promise<ClusterShare> {
  const { from, size } = given.request;
  let results: ClusterShare['results'] = [];
  const { shards } = await search(
    node,
    { ...given, request: { ...given.request, from: 0, size: from + size } },
    {
      signal,
      onFetched(queried, { toFetch }, fetched) {
        results = queried.flatMap((result, at) => {
          const hits = fetched[at]?.map((text, rank) => [toFetch[at]?.docs[rank] ?? -1, text] as const);
          return result ? { result, hits: new Map(hits) } : [];
        });
      },
    },
  );
  return { shards, results };
}
