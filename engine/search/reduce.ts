import { illegalArgument } from '../base/errors.ts';
import { type JsonOutputObject, RawJson, shortestFloat } from '../base/json.ts';
import { aggregationsJson } from './aggregations/outcome.ts';
import { reduceAggregations } from './aggregations/reduction.ts';
import { BY_SCORE, compareSortValues } from './hit-order.ts';
import type { SearchRequest, SortValue, TermStatistics } from './request.ts';
import type { RankedDocs, SearchOutcome, ShardQueryResult } from './result.ts';
import { mergeSuggestions, suggestionsJson } from './suggest/merge-suggestions.ts';

/** The hits to return, before they are fetched. */
export interface Page {
  /** By shard position. A shard with no hit on the page has no entry. */
  readonly toFetch: readonly (RankedDocs | undefined)[];
  /** In their final order. */
  readonly hits: readonly ShardHit[];
  readonly summary: Omit<SearchOutcome, 'hits' | 'collapseKeys'>;
}

interface ShardHit {
  readonly shardPosition: number;
  readonly doc: number;
  readonly score: number;
  /** The sort values, or else the score alone. */
  readonly values: readonly SortValue[];
  readonly collapseKey: SortValue | undefined;
}

export function mergeStatistics(shards: readonly TermStatistics[]): TermStatistics {
  const fields = Map.groupBy(
    shards.flatMap((shard) => shard.fields),
    ({ field }) => field,
  );
  const terms = Map.groupBy(
    shards.flatMap((shard) => shard.terms),
    ({ key }) => key,
  );
  return {
    fields: Array.from(fields, ([field, parts]) => ({
      field,
      docCount: sumOf(parts, (part) => part.docCount),
      tokenCount: sumOf(parts, (part) => part.tokenCount),
    })),
    terms: Array.from(terms, ([key, parts]) => ({ key, docFreq: sumOf(parts, (part) => part.docFreq) })),
  };
}

/** `results` is by shard position, with no entry for a shard that failed or was skipped. */
export function mergeShardResults(request: SearchRequest, results: readonly (ShardQueryResult | undefined)[]): Page {
  const answered = results.filter((result) => result !== undefined);
  requireComparable(request, answered);
  const ranked: ShardHit[] = [];
  results.forEach((result, shardPosition) => {
    if (result) for (const hit of hitsOf(result, shardPosition)) ranked.push(hit);
  });
  const sorts = request.sort ?? BY_SCORE;
  // The sort is stable, so ties stay in the order of shards, and of each shard's own ranking.
  if (answered.length > 1) ranked.sort((a, b) => compareSortValues(sorts, a.values, b.values));
  const hits = (request.collapse ? firstOfEachGroup(ranked) : ranked).slice(request.from, request.from + request.size);

  const timeLeft = leastTimeLeft(answered);
  const byShard: ShardHit[][] = [];
  for (const hit of hits) {
    byShard[hit.shardPosition] ??= [];
    byShard[hit.shardPosition].push(hit);
  }
  const toFetch = byShard.map((own) => ({
    docs: own.map((hit) => hit.doc),
    scores: own.map((hit) => hit.score),
    sortValues: request.sort && own.map((hit) => hit.values),
    timeLeft,
  }));
  const last = request.scroll ? hits.at(-1) : undefined;
  const summary = {
    ...summarize(request, answered),
    last: last && { values: last.values, shardPosition: last.shardPosition, doc: last.doc },
  };
  return { toFetch, hits, summary };
}

/** `fetched` is by shard position. The hits that a shard failed to fetch, or had no time for, are left out. */
export function finishSearch(page: Page, fetched: readonly (readonly string[] | undefined)[]): SearchOutcome {
  const taken = fetched.map(() => 0);
  const hits: string[] = [];
  const collapseKeys: SortValue[] = [];
  for (const { shardPosition, collapseKey } of page.hits) {
    const text = fetched[shardPosition]?.[taken[shardPosition]++];
    if (text === undefined) continue;
    hits.push(text);
    if (collapseKey !== undefined) collapseKeys.push(collapseKey);
  }
  const isCutShort = page.toFetch.some(
    (ranked, at) => ranked?.timeLeft !== undefined && (fetched[at] ?? ranked.docs).length < ranked.docs.length,
  );
  const timedOut = page.summary.timedOut || isCutShort;
  return { ...page.summary, timedOut, hits, collapseKeys: collapseKeys.length > 0 ? collapseKeys : undefined };
}

export interface ReplyOptions {
  readonly totalAsInteger?: boolean;
  readonly typedKeys?: boolean;
}

/** The members of a search reply that follow `took`, `timed_out` and `_shards`. */
export function replySections(outcome: SearchOutcome, options: ReplyOptions = {}): JsonOutputObject {
  return {
    terminated_early: outcome.terminatedEarly,
    hits: new RawJson(hitsJson(outcome, options)),
    aggregations:
      outcome.aggregations === undefined ? undefined : aggregationsJson(outcome.aggregations, options.typedKeys),
    suggest: outcome.suggest && suggestionsJson(outcome.suggest, options.typedKeys),
    profile: outcome.profiles && { shards: outcome.profiles },
  };
}

/** The `hits` object of a search, of inner hits or of `top_hits`. */
export function hitsJson(
  { total, maxScore, hits }: Pick<SearchOutcome, 'total' | 'maxScore' | 'hits'>,
  { totalAsInteger }: ReplyOptions = {},
): string {
  let totalMember = '';
  if (totalAsInteger) totalMember = `"total":${total?.value ?? -1},`;
  else if (total) totalMember = `"total":{"value":${total.value},"relation":"${total.relation}"},`;
  return `{${totalMember}"max_score":${scoreJson(maxScore)},"hits":[${hits.join(',')}]}`;
}

export function scoreJson(score: number): string {
  if (Number.isNaN(score)) return 'null';
  if (!Number.isFinite(score)) return `"${score}"`;
  return Number.isInteger(score) && Math.abs(score) < 1e7 ? `${score}.0` : String(shortestFloat(score));
}

function hitsOf({ docs, scores, sortValues, collapseKeys }: RankedDocs, shardPosition: number): ShardHit[] {
  return docs.map((doc, rank) => ({
    shardPosition,
    doc,
    score: scores[rank],
    values: sortValues?.[rank] ?? [scores[rank]],
    collapseKey: collapseKeys?.[rank],
  }));
}

function leastTimeLeft(results: readonly ShardQueryResult[]): number | undefined {
  let least: number | undefined;
  for (const { timeLeft } of results) if (timeLeft !== undefined) least = Math.min(timeLeft, least ?? timeLeft);
  return least;
}

function firstOfEachGroup(hits: readonly ShardHit[]): ShardHit[] {
  return Array.from(Map.groupBy(hits, (hit) => hit.collapseKey).values(), ([first]) => first);
}

function requireComparable({ sort }: SearchRequest, results: readonly ShardQueryResult[]): void {
  const withHits = results.filter((result) => result.docs.length > 0);
  sort?.forEach((each, index) => {
    const types = new Set(withHits.map((result) => result.sortTypes?.[index]));
    if (types.size < 2) return;
    const field = each.by === 'field' ? each.field : each.by;
    throw illegalArgument(
      `Can't sort on field [${field}]; the field has incompatible sort types: [${[...types].join('] and [')}] across shards!`,
    );
  });
}

function summarize(request: SearchRequest, results: readonly ShardQueryResult[]): Page['summary'] {
  const matches = sumOf(results, (result) => result.total);
  const limit = request.trackTotalHits;
  const exact = matches <= limit && !results.some((result) => result.totalIsLowerBound);
  let maxScore = Number.NaN;
  for (const result of results) if (Number.isNaN(maxScore) || result.maxScore > maxScore) maxScore = result.maxScore;
  const suggested = request.suggest ? results.map((result) => result.suggest).filter((each) => each !== undefined) : [];
  const aggregated = request.aggregations ? results.flatMap((result) => result.aggregations ?? []) : [];
  return {
    total: limit < 0 ? undefined : { value: Math.min(matches, limit), relation: exact ? 'eq' : 'gte' },
    maxScore,
    timedOut: results.some((result) => result.timedOut),
    terminatedEarly: request.terminateAfter ? results.some((result) => result.terminatedEarly) : undefined,
    aggregations:
      request.aggregations && aggregated.length > 0 ? reduceAggregations(request.aggregations, aggregated) : undefined,
    suggest: request.suggest && suggested.length > 0 ? mergeSuggestions(request.suggest, suggested) : undefined,
    profiles: request.profile
      ? results.map((result) => result.profile).filter((each) => each !== undefined)
      : undefined,
  };
}

function sumOf<T>(items: readonly T[], amount: (item: T) => number): number {
  return items.reduce((sum, item) => sum + amount(item), 0);
}
