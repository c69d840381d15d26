import { looksBeyondMatches, mayMatch } from './can-match.ts';
import type { Explanation } from './explanation.ts';
import { fetchHits } from './fetch/fetch-hits.ts';
import { gatherStatistics } from './gather-statistics.ts';
import { describePlan } from './query/describe-plan.ts';
import { runQuery } from './query-phase.ts';
import { finishSearch, mergeShardResults } from './reduce.ts';
import type { ShardSearchRequest, TermStatistics } from './request.ts';
import type { RankedDocs, SearchOutcome, ShardQueryResult } from './result.ts';
import { ShardSearch } from './shard-search.ts';
import type { SearchRuntime, ShardView } from './shard-view.ts';

/** False only where the shard certainly adds nothing to the answer. It reads no postings. */
export function canMatchPhase(view: ShardView, request: ShardSearchRequest, runtime: SearchRuntime): boolean {
  const search = new ShardSearch(view, request, runtime);
  return looksBeyondMatches(request.request) || mayMatch(search.plan, search.searcher.segments);
}

export function dfsPhase(view: ShardView, request: ShardSearchRequest, runtime: SearchRuntime): TermStatistics {
  const search = new ShardSearch(view, request, runtime);
  return gatherStatistics([search.plan, ...search.rescorePlans], search.searcher);
}

export function queryPhase(view: ShardView, request: ShardSearchRequest, runtime: SearchRuntime): ShardQueryResult {
  return runQuery(new ShardSearch(view, request, runtime));
}

/** The JSON text of each hit. */
export function fetchPhase(
  view: ShardView,
  request: ShardSearchRequest,
  docs: RankedDocs,
  runtime: SearchRuntime,
): string[] {
  return fetchHits(new ShardSearch(view, request, runtime), docs);
}

/** The whole answer to a search of this shard alone. */
export function queryAndFetchPhase(
  view: ShardView,
  request: ShardSearchRequest,
  runtime: SearchRuntime,
): SearchOutcome {
  const search = new ShardSearch(view, request, runtime);
  const { shardPosition } = request;
  const results: ShardQueryResult[] = [];
  results[shardPosition] = runQuery(search);
  const page = mergeShardResults(request.request, results);
  const docs = page.toFetch[shardPosition];
  const fetched: string[][] = [];
  if (docs) fetched[shardPosition] = fetchHits(search, docs, runtime.elapsed());
  return finishSearch(page, fetched);
}

/** `doc` is a number in the concatenation of the shard's segments. */
export function explainPhase(
  view: ShardView,
  request: ShardSearchRequest,
  doc: number,
  runtime: SearchRuntime,
): Explanation {
  const { searcher, plan } = new ShardSearch(view, request, runtime);
  const segment = searcher.segmentOf(doc);
  return searcher.weigh(plan, true).explain(segment, doc - segment.base);
}

/** Throws if the query is not valid for the shard, and otherwise describes what would run. */
export function validatePhase(view: ShardView, request: ShardSearchRequest, runtime: SearchRuntime): string {
  return describePlan(new ShardSearch(view, request, runtime).plan);
}
