import { illegalArgument, validationFailed } from '../../base/errors.ts';
import { isJsonArray, type JsonObject, type JsonValue } from '../../base/json.ts';
import { parsePreference } from '../../coordinator/search/preference.ts';
import type { Search } from '../../coordinator/search/search.ts';
import type { SearchScope } from '../../coordinator/search/search-shards.ts';
import { parseSearchRequest, type SearchRequestOptions } from '../../search/parse/search-request.ts';
import type { ReplyOptions } from '../../search/reduce.ts';
import type { SearchRequest } from '../../search/request.ts';
import { readSourceParameters } from '../documents/source-option.ts';
import { parseSelection } from '../index-selection.ts';
import type { RestRequest } from '../rest-request.ts';

export const SEARCH_TYPES = ['query_then_fetch', 'dfs_query_then_fetch'] as const;

/** URL parameters that stand for the body's key of the same name, which takes them as text. */
const BODY_PARAMETERS = ['from', 'size', 'timeout', 'terminate_after', 'track_total_hits'];
const BODY_FLAGS = ['explain', 'version', 'seq_no_primary_term', 'track_scores'];
const BODY_LISTS = ['stored_fields', 'docvalue_fields', 'stats'];

export function readScope(request: RestRequest): SearchScope {
  return {
    selection: parseSelection(request),
    routing: request.list('routing'),
    preference: parsePreference(request.string('preference')),
  };
}

export function readReplyOptions(request: RestRequest): ReplyOptions {
  return { totalAsInteger: request.boolean('rest_total_hits_as_int'), typedKeys: request.boolean('typed_keys') };
}

/** How to run a search, as opposed to what it asks. */
export function readExecution(request: RestRequest): Omit<Search, keyof SearchScope | 'request'> {
  const preFilterShardSize = request.integer('pre_filter_shard_size');
  if (preFilterShardSize !== undefined && preFilterShardSize < 1)
    throw illegalArgument('preFilterShardSize must be >= 1');
  return {
    dfs: request.choice('search_type', SEARCH_TYPES) === 'dfs_query_then_fetch',
    allowPartialResults: request.boolean('allow_partial_search_results'),
    preFilterShardSize,
  };
}

/** A node works through a search's shards one after another, so every valid limit on their concurrency holds. */
export function readShardConcurrency(request: RestRequest): void {
  if ((request.integer('max_concurrent_shard_requests') ?? 1) < 1)
    throw illegalArgument('maxConcurrentShardRequests must be >= 1');
}

/** Reads a whole search from the URL and `body`. */
export function readSearch(
  request: RestRequest,
  body: JsonObject | undefined,
  reply: ReplyOptions,
  scroll = false,
): Search {
  const namedQueryScores = request.boolean('include_named_queries_score');
  const whole = withUrlParameters(request, body);
  const parsed = parseSearchBody(whole, reply, { scroll, namedQueryScores });
  // No results are cached, so a search always gets what `false` asks for; `true` only permits a cache.
  if (request.boolean('request_cache') && scroll) {
    throw validationFailed('[request_cache] cannot be used in a scroll context');
  }
  return checkPointInTime({ ...readScope(request), ...readExecution(request), request: parsed, body: whole });
}

/** `rest_total_hits_as_int` has no way to say "at least", so it needs an exact total or none. */
export function parseSearchBody(body: JsonObject, reply: ReplyOptions, options?: SearchRequestOptions): SearchRequest {
  if (!reply.totalAsInteger) return parseSearchRequest(body, options);
  const request = parseSearchRequest(
    { ...body, track_total_hits: body.track_total_hits ?? true },
    { ...options, totalAsInteger: true },
  );
  if (request.trackTotalHits === -1 || request.trackTotalHits === Number.POSITIVE_INFINITY) return request;
  throw illegalArgument(
    `[rest_total_hits_as_int] cannot be used if the tracking of total hits is not accurate, got ${request.trackTotalHits}`,
  );
}

/** A point in time has chosen its shards already. */
export function checkPointInTime(search: Search): Search {
  const { request, selection, routing, preference } = search;
  if (!request.pit) return search;
  if (selection.expressions.length > 0) {
    throw validationFailed('[indices] cannot be used with point in time. Do not specify any index with point in time.');
  }
  if (routing) throw validationFailed('[routing] cannot be used with point in time');
  if (preference) throw validationFailed('[preference] cannot be used with point in time');
  return search;
}

/** `?q=` and its options, as a query. */
export function readUrlQuery(request: RestRequest): JsonObject | undefined {
  const query = request.string('q');
  if (query === undefined) return undefined;
  return {
    query_string: {
      query,
      default_field: request.string('df'),
      default_operator: request.string('default_operator'),
      analyzer: request.string('analyzer'),
      analyze_wildcard: request.boolean('analyze_wildcard'),
      lenient: request.boolean('lenient'),
    },
  };
}

/** A parameter in the URL wins over the body's, but for `sort`, which adds to it. */
function withUrlParameters(request: RestRequest, body: JsonObject = {}): JsonObject {
  if (!request.hasQueryString) return body;
  const merged: Record<string, JsonValue | undefined> = { ...body };
  const override = (key: string, value: JsonValue | undefined): void => {
    if (value !== undefined) merged[key] = value;
  };
  for (const key of BODY_PARAMETERS) override(key, request.string(key));
  for (const key of BODY_FLAGS) override(key, request.boolean(key));
  for (const key of BODY_LISTS) override(key, request.list(key));
  override('query', readUrlQuery(request));
  override('suggest', urlSuggester(request));
  override('_source', readSourceParameters(request));
  const sort = urlSort(request);
  const own = body.sort ?? [];
  override('sort', sort && [...(isJsonArray(own) ? own : [own]), ...sort]);
  return merged;
}

/** `?suggest_field=` and its options, as a term suggester that is named for the field. */
function urlSuggester(request: RestRequest): JsonObject | undefined {
  const field = request.string('suggest_field');
  if (field === undefined) return undefined;
  const term = { field, size: request.string('suggest_size'), suggest_mode: request.string('suggest_mode') };
  return { [field]: { text: request.string('suggest_text') ?? request.string('q'), term } };
}

export function urlSort(request: RestRequest): JsonValue[] | undefined {
  return request.list('sort')?.map(parseSortParameter);
}

function parseSortParameter(text: string): JsonValue {
  const colon = text.lastIndexOf(':');
  return colon < 0 ? text : { [text.slice(0, colon)]: text.slice(colon + 1) };
}
