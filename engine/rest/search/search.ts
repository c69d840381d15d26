import { SherdError } from '../../base/errors.ts';
import type { JsonOutputObject, JsonValue } from '../../base/json.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import { namesRemote } from '../../coordinator/remote/remote-names.ts';
import { openScroll } from '../../coordinator/search/scroll.ts';
import { type Search, search } from '../../coordinator/search/search.ts';
import type { SearchResult } from '../../coordinator/search/search-phases.ts';
import { tallyJson } from '../../coordinator/search/shard-failures.ts';
import { parseSearchRequest } from '../../search/parse/search-request.ts';
import type { ReplyOptions } from '../../search/reduce.ts';
import { asTask } from '../request-task.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Route, route } from '../route.ts';
import { readReplyOptions, readScope, readSearch, readShardConcurrency, readUrlQuery } from './search-parameters.ts';
import { searchReply } from './search-reply.ts';

export const SEARCH_ACTION = 'indices:data/read/search';

export const searchRoutes: readonly Route[] = [
  route(['GET', 'POST'], ['/_search', '/{index}/_search'], (request) => {
    readShardConcurrency(request);
    const keepAlive = request.duration('scroll');
    const reply = readReplyOptions(request);
    const given = readSearch(request, request.json(), reply, keepAlive !== undefined);
    return (node) =>
      asTask(node, request, SEARCH_ACTION, (signal) => answerOrScroll(node, given, keepAlive, reply, signal));
  }),

  route(['GET', 'POST'], ['/_count', '/{index}/_count'], (request) => {
    const body = {
      query: readLoneQuery(request),
      min_score: request.string('min_score'),
      terminate_after: request.string('terminate_after'),
      size: 0,
      track_total_hits: true,
    };
    const given = { ...readScope(request), request: parseSearchRequest(body), body };
    return async (node) => {
      const { outcome, shards, clusters } = await asTask(node, request, SEARCH_ACTION, (signal) =>
        searchAnywhere(node, given, signal),
      );
      return {
        count: outcome.total?.value,
        terminated_early: outcome.terminatedEarly,
        _shards: tallyJson(shards),
        _clusters: clusters,
      };
    };
  }),
];

/** With a `keepAlive`, the answer is the first page of a scroll. */
export async function answerOrScroll(
  node: NodeContext,
  given: Search,
  keepAlive: number | undefined,
  reply: ReplyOptions,
  signal: AbortSignal,
): Promise<JsonOutputObject> {
  if (keepAlive === undefined) return answerSearch(node, given, reply, signal);
  const start = node.clock.elapsed();
  const page = await openScroll(node, given, keepAlive, signal);
  return { _scroll_id: page.scrollId, ...searchReply(page, node.clock.elapsed() - start, reply) };
}

export async function answerSearch(
  node: NodeContext,
  given: Search,
  reply: ReplyOptions,
  signal: AbortSignal,
): Promise<JsonOutputObject> {
  const start = node.clock.elapsed();
  const result = searchReply(await searchAnywhere(node, given, signal), node.clock.elapsed() - start, reply);
  return given.request.pit ? { pit_id: given.request.pit.id, ...result } : result;
}

export function searchAnywhere(node: NodeContext, given: Search, signal: AbortSignal): Promise<SearchResult> {
  if (!given.selection.expressions.some(namesRemote)) return search(node, given, { signal });
  return import('../../coordinator/remote/cross-cluster-search.ts').then(({ searchClusters }) =>
    searchClusters(node, given, signal),
  );
}

/** For the APIs whose body is a query and nothing else. */
export function readLoneQuery(request: RestRequest): JsonValue | undefined {
  const { query, ...rest } = request.json() ?? {};
  const [other] = Object.keys(rest);
  if (other !== undefined) throw new SherdError('parsing_exception', `request does not support [${other}]`);
  return readUrlQuery(request) ?? query;
}
