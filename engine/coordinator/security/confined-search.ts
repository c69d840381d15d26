import { beyondFilter } from '../../cluster/security/grant.ts';
import type { ClusterState } from '../../cluster/state.ts';
import type { Aggregations } from '../../search/aggregations/aggregation.ts';
import type { TermsOptions } from '../../search/aggregations/buckets/terms-aggregator.ts';
import type { SearchRequest } from '../../search/request.ts';
import type { SearchShard } from '../search/actions.ts';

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
