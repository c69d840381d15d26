import { isDeepStrictEqual } from 'node:util';
import type { JsonObject } from '../../base/json.ts';
import { parentStream } from '../../cluster/metadata/lookup.ts';
import { beyondFilter, lacksPrivilege } from '../../cluster/security/grant.ts';
import { mayUse } from '../../cluster/security/viewer.ts';
import type { ClusterState, IndexMetadata } from '../../cluster/state.ts';
import type { Aggregations } from '../../search/aggregations/aggregation.ts';
import type { TermsOptions } from '../../search/aggregations/buckets/terms-aggregator.ts';
import type { SearchRequest } from '../../search/request.ts';
import type { SearchShard } from '../search/actions.ts';
import type { ScopedShard } from '../search/search-shards.ts';

/** An API key that searches through a filtered alias must learn nothing of the documents outside the filter. */
export function isConfined({ viewer }: ClusterState, shards: readonly SearchShard[]): boolean {
  return viewer !== undefined && shards.some(({ aliasFilter }) => aliasFilter);
}

export function refuseIfConfined(state: ClusterState, shards: readonly SearchShard[], action: string): void {
  if (state.viewer && isConfined(state, shards)) throw beyondFilter(state.viewer.grant, action);
}

/** Refuses the parts of a search that read a shard's terms or statistics, which no filter narrows. */
export function checkConfinedSearch(state: ClusterState, shards: readonly SearchShard[], request: SearchRequest): void {
  if (!isConfined(state, shards)) return;
  const refuse = (action: string): void => refuseIfConfined(state, shards, action);
  if (request.profile) refuse('profile a search');
  if (request.suggest) refuse('ask for suggestions');
  if (listsUnmatchedTerms(request.aggregations)) refuse('aggregate terms with a [min_doc_count] of 0');
  if (asksForExplanation(request)) refuse('explain scores');
}

/** A point in time's id comes from the client, so its shards and filters are checked against the key at each use. */
export function checkHeldShards(state: ClusterState, shards: readonly ScopedShard[]): void {
  if (!state.viewer) return;
  const permitted = new Map<IndexMetadata, (JsonObject | undefined)[]>();
  for (const { id, filters } of shards) {
    const index = state.indices.get(id.index);
    const ways = index?.uuid === id.uuid ? permitted.getOrInsertComputed(index, () => waysTo(state, index)) : [];
    const isOwn = (filter: JsonObject): boolean => ways.some((way) => isDeepStrictEqual(way, filter));
    if (!ways.includes(undefined) && !(filters?.length && filters.every(isOwn))) {
      throw lacksPrivilege(state.viewer.grant, 'read', id.index);
    }
  }
}

/** The filter of each name by which the key may read the index. */
function waysTo(state: ClusterState, index: IndexMetadata): (JsonObject | undefined)[] {
  if (mayUse(state, index.name, 'read')) return [undefined];
  const aliases = [...index.aliases, ...(parentStream(state, index.name)?.aliases ?? [])];
  return aliases.filter(([name]) => mayUse(state, name, 'read')).map(([, { filter }]) => filter);
}

function listsUnmatchedTerms(aggregations: Aggregations | undefined): boolean {
  return (aggregations?.collecting ?? []).some(
    ({ type, options, children }) =>
      (type === 'terms' && (options as TermsOptions).minDocCount === 0) || listsUnmatchedTerms(children),
  );
}

/** Hits are asked for by the request itself, by inner hits at any depth of a query, and by `top_hits`. */
function asksForExplanation(part: unknown): boolean {
  if (typeof part !== 'object' || part === null) return false;
  return (part as Partial<SearchRequest>).fetch?.explain === true || Object.values(part).some(asksForExplanation);
}
