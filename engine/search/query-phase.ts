import { ShardAggregator } from './aggregations/shard-aggregator.ts';
import type { Collector, Ranking } from './collect/collector.ts';
import { collectorFor } from './collect/collector-for.ts';
import { Tally, visitMatches } from './collect/matches.ts';
import { countAndRank, rankAfresh, wholeOf } from './collect/rank.ts';
import { checkSearch } from './limits.ts';
import { ALL, bool, matchesDependOnScoring, NONE, type Plan } from './plan.ts';
import { Profiler } from './profile.ts';
import { describePlan } from './query/describe-plan.ts';
import { DEFAULT_RESCORE_WINDOW, type Rescoring, rescore } from './rescore.ts';
import type { ShardQueryResult } from './result.ts';
import type { Searcher } from './searcher.ts';
import { DEFAULT_SEARCH_TIMEOUT } from './settings.ts';
import type { ShardSearch } from './shard-search.ts';
import { runSuggesters } from './suggest/run-suggesters.ts';
import { keepWhere } from './weights/computed-weight.ts';
import type { Weight } from './weights/weight.ts';

const NO_HITS: Ranking = { docs: [], scores: [], maxScore: Number.NaN };

/** `rescorings` is for a caller that has to explain the scores. */
export function runQuery(search: ShardSearch, rescorings?: Rescoring[]): ShardQueryResult {
  const { searcher, request, sortKeys } = search;
  const { guard } = searcher;
  checkSearch(request, searcher.settings);
  const wanted = request.size === 0 ? 0 : request.from + request.size;
  const windows = wanted === 0 ? [] : (request.rescore ?? []).map((each) => each.windowSize ?? DEFAULT_RESCORE_WINDOW);
  const capacity = Math.max(wanted, ...windows);
  guard.limitTo(request.timeout ?? DEFAULT_SEARCH_TIMEOUT.get(searcher.clusterSettings));
  // Compiling a query expands its fuzzy terms, which may itself use the time up.
  let plan = NONE;
  guard.whileTimeLasts(() => {
    plan = search.plan;
  });
  const collector = collectorFor(searcher, request, sortKeys, capacity, search.shardRequest.after, plan);
  const profiler = request.profile ? new Profiler(searcher) : undefined;
  if (collector) profiler?.watch(collector);
  const tally = new Tally(request.trackTotalHits);
  // A scroll aggregates and suggests with its first page only, and a run to explain rescoring not at all.
  const aggregates = !search.shardRequest.after && !rescorings;
  const aggregator =
    aggregates && request.aggregations ? ShardAggregator.open(request.aggregations, search, profiler) : undefined;
  let end: number | undefined;
  let ranking: Ranking | undefined;
  let terminatedEarly = false;

  guard.whileTimeLasts(() => {
    const matches = withMinScore(plan, request.minScore);
    const hits = search.postFilter ? bool({ must: [matches], filter: [withBoostsKept(search.postFilter)] }) : matches;
    const ranksByScore = collector?.needsScores ?? false;
    // Hits and aggregations take a pass each, and have to see the same matches.
    const bothScore =
      aggregator !== undefined && (ranksByScore || aggregator.needsScores) && matchesDependOnScoring(matches);
    const weight = searcher.weigh(hits, ranksByScore || bothScore, { profiler });
    if (request.terminateAfter) {
      end = endOfFirst(request.terminateAfter, weight, searcher, tally);
      terminatedEarly = end !== undefined;
      if (collector) rankBefore(end ?? Number.POSITIVE_INFINITY, weight, searcher, collector);
    } else {
      countAndRank(weight, searcher.segments, tally, collector, guard);
    }
    ranking = collector?.finish() ?? NO_HITS;
    if (windows.length > 0) ranking = rescore(search, ranking, wanted, rescorings);
    aggregator?.collect(matches, end, bothScore);
  });
  const aggregations = aggregator?.finish();
  const suggest = aggregates && request.suggest ? runSuggesters(request.suggest, search) : undefined;

  const { docs, scores, sortValues, collapseKeys, maxScore } = ranking ?? collector?.finish() ?? NO_HITS;
  return {
    docs,
    scores,
    sortValues,
    collapseKeys,
    maxScore,
    total: tally.count,
    totalIsLowerBound: tally.isOver,
    sortTypes: sortKeys?.map((key) => key.type),
    timedOut: guard.timedOut,
    // A scroll goes on after the last hit of its page, so no hit may be left unfetched.
    timeLeft: request.scroll ? undefined : guard.timeLeft,
    terminatedEarly,
    aggregations,
    suggest,
    profile: profiler?.report(collector),
  };
}

function withMinScore(plan: Plan, minScore: number | undefined): Plan {
  if (minScore === undefined) return plan;
  const least = Math.fround(minScore);
  return keepWhere(plan, `min_score(${minScore})`, () => (_doc, score) => score >= least);
}

/** A post filter's boosts count towards a `min_score` in it, as those of a condition do and those of a filter do not. */
function withBoostsKept(filter: Plan): Plan {
  if (!matchesDependOnScoring(filter)) return filter;
  return { ...keepWhere(ALL, describePlan(filter), (_segment, [matches]) => matches), conditions: [filter] };
}

/** Counts up to `limit` matches, and gives the shard's number for the next one, if there is one. */
function endOfFirst(limit: number, weight: Weight, { segments, guard }: Searcher, tally: Tally): number | undefined {
  let end: number | undefined;
  for (const segment of segments) {
    const scorer = end === undefined ? weight.scorer(segment) : undefined;
    if (!scorer) continue;
    visitMatches(scorer, segment, segment.docCount, guard, ({ docs, size }) => {
      const room = limit - tally.count;
      tally.count += Math.min(room, size);
      if (size > room) end = segment.base + docs[room];
      return end === undefined;
    });
  }
  return end;
}

function rankBefore(end: number, weight: Weight, { segments, guard }: Searcher, collector: Collector): void {
  for (const segment of segments) {
    const to = Math.min(segment.docCount, end - segment.base);
    if (to > 0) rankAfresh(weight, { ...wholeOf(segment), to }, collector, guard);
  }
}
