import { parseQuery } from './query/parse-query.ts';
import type { BoolQuery } from './query/types/bool.ts';
import { hitsJson } from './reduce.ts';
import type { Collapse, InnerHitsRequest, SearchRequest, SortValue } from './request.ts';
import type { SearchOutcome } from './result.ts';

const DEFAULT_CONCURRENT_SEARCHES = 5;

/**
 * Adds the inner hits of a collapsed search. A group's members lie on any shard, so each takes a search of its own. The
 * shards have ended each hit with an `inner_hits` object, into which the groups go.
 */
export async function expandGroups(
  request: SearchRequest,
  outcome: SearchOutcome,
  search: (request: SearchRequest) => Promise<SearchOutcome>,
): Promise<SearchOutcome> {
  const { collapse } = request;
  const { collapseKeys } = outcome;
  if (!collapse || !collapseKeys) return outcome;
  const hits = [...outcome.hits];
  const waiting = collapseKeys.entries();
  const work = async (): Promise<void> => {
    for (const [index, key] of waiting) {
      for (const innerHits of collapse.innerHits) {
        const group = await search(groupRequest(request, collapse, innerHits, key));
        const member = `${JSON.stringify(innerHits.name ?? collapse.field)}:{"hits":${hitsJson(group, request)}}`;
        const opened = hits[index].slice(0, -2);
        hits[index] = `${opened}${opened.endsWith('{') ? '' : ','}${member}}}`;
      }
    }
  };
  const concurrency = Math.min(hits.length, collapse.concurrentGroupSearches ?? DEFAULT_CONCURRENT_SEARCHES);
  await Promise.all(Array.from({ length: concurrency }, work));
  return { ...outcome, hits };
}

function groupRequest(
  { query, postFilter, indicesBoost, timeout, pit, totalAsInteger }: SearchRequest,
  { field }: Collapse,
  { from, size, sort, trackScores, collapse, fetch }: InnerHitsRequest,
  key: SortValue,
): SearchRequest {
  const inGroup = parseQuery(key === null ? { bool: { must_not: { exists: { field } } } } : { term: { [field]: key } });
  const members: BoolQuery = { type: 'bool', must: query ? [query] : [], filter: [inGroup], should: [], mustNot: [] };
  const inherited = { postFilter, indicesBoost, timeout, pit, totalAsInteger };
  const trackTotalHits = Number.POSITIVE_INFINITY;
  return { ...inherited, query: members, from, size, sort, trackScores, collapse, fetch, trackTotalHits };
}
