import type { Settings } from '../base/setting.ts';
import { arePlainAggregations } from './aggregations/plain-aggregations.ts';
import type { Query } from './query/query.ts';
import type { MatchOptions } from './query/text/match-options.ts';
import type { BoolQuery } from './query/types/bool.ts';
import type { ConstantScoreQuery } from './query/types/constant-score.ts';
import type { DisMaxQuery } from './query/types/dis-max.ts';
import type { QueryStringQuery } from './query/types/query-string.ts';
import type { TermQuery } from './query/types/term.ts';
import type { FetchRequest, SearchRequest, ShardSearchRequest, Sort } from './request.ts';
import { LOW_LEVEL_CANCELLATION } from './settings.ts';

/** In values and characters. */
const MAX_SIZE = 1024;
const MAX_HITS = 100;

const PLAIN_OPTIONS = new Set<keyof SearchRequest>([
  'query',
  'from',
  'size',
  'sort',
  'searchAfter',
  'trackScores',
  'trackTotalHits',
  'totalAsInteger',
  'timeout',
  'statsGroups',
  'fetch',
  'aggregations',
]);
const PLAIN_FETCH_OPTIONS = new Set<keyof FetchRequest>(['source', 'storedFields', 'version', 'seqNoPrimaryTerm']);

/** What starts a wildcard, a regular expression or a fuzzy term in a query string. */
const PATTERN_SYNTAX = /[*?/~]/;

const always = (): boolean => true;
const isExact = ({ fuzzy }: MatchOptions): boolean => fuzzy?.fuzziness === undefined;
const hasNoPatterns = ({ text }: QueryStringQuery): boolean => !PATTERN_SYNTAX.test(text);

const PLAIN_QUERIES: Readonly<Record<string, ((query: never) => boolean) | undefined>> = {
  bool: ({ must, filter, should, mustNot }: BoolQuery) =>
    [must, filter, should, mustNot].every((clauses) => clauses.every(isPlainQuery)),
  constant_score: ({ filter }: ConstantScoreQuery) => isPlainQuery(filter),
  dis_max: ({ queries }: DisMaxQuery) => queries.every(isPlainQuery),
  exists: always,
  ids: always,
  match: isExact,
  match_all: always,
  match_phrase: always,
  multi_match: isExact,
  query_string: hasNoPatterns,
  range: always,
  simple_query_string: hasNoPatterns,
  term: ({ ignoreCase }: TermQuery) => !ignoreCase,
  terms: always,
};

/**
 * Whether the search can be stopped at short notice from start to end: it is small, and takes none of the steps that
 * run long between two looks at the cancellation flag, such as a script, an automaton or an index's own analysis.
 */
export function isPlainSearch(
  { request, aliasFilter, clusterSettings = {} }: ShardSearchRequest,
  indexSettings: Settings,
): boolean {
  const { query, sort, size, fetch, aggregations } = request;
  return (
    hasOnly(request, PLAIN_OPTIONS) &&
    hasOnly(fetch, PLAIN_FETCH_OPTIONS) &&
    size <= MAX_HITS &&
    roomAfter(aliasFilter, roomAfter(request, MAX_SIZE)) >= 0 &&
    isPlainQuery(query) &&
    isPlainQuery(aliasFilter) &&
    (sort?.every(isPlainSort) ?? true) &&
    (aggregations === undefined || arePlainAggregations(aggregations)) &&
    !hasOwnAnalysis(indexSettings) &&
    LOW_LEVEL_CANCELLATION.get(clusterSettings)
  );
}

function isPlainQuery(query: Query | undefined): boolean {
  return query === undefined || (PLAIN_QUERIES[query.type]?.(query as never) ?? false);
}

function isPlainSort(sort: Sort): boolean {
  return sort.by === 'field' ? sort.nested === undefined : sort.by === 'score' || sort.by === 'doc';
}

function hasOnly<T extends object>(options: T, allowed: ReadonlySet<keyof T>): boolean {
  for (const key in options) if (!allowed.has(key) && options[key] !== undefined) return false;
  return true;
}

/** Negative if the value does not fit. A long list is not followed to its end. */
function roomAfter(value: unknown, room: number): number {
  if (value === undefined) return room;
  let left = room - (typeof value === 'string' ? value.length : 1);
  if (typeof value !== 'object' || value === null) return left;
  if (Array.isArray(value)) for (let at = 0; at < value.length && left >= 0; at++) left = roomAfter(value[at], left);
  else for (const key in value) left = roomAfter(value[key as keyof object], left);
  return left;
}

const ownAnalysis = new WeakMap<Settings, boolean>();

function hasOwnAnalysis(settings: Settings): boolean {
  return ownAnalysis.getOrInsertComputed(settings, () =>
    Object.keys(settings).some((key) => key.startsWith('index.analysis.')),
  );
}
