import { validationFailed } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import type { ByQueryRequest } from '../../coordinator/reindex/by-query.ts';
import { deletion, update } from '../../coordinator/reindex/rewrites.ts';
import { parseScript } from '../../script/script.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Route, route } from '../route.ts';
import { readScope, readUrlQuery, SEARCH_TYPES, urlSort } from '../search/search-parameters.ts';
import { parseBatchSearch, readByQuery, readScrollSize } from './by-query-parameters.ts';
import { byQueryTask, longTask } from './long-task.ts';

export const byQueryRoutes: readonly Route[] = [
  route(['POST'], ['/{index}/_update_by_query'], (request) => {
    const { script: scriptJson, ...body } = request.json() ?? {};
    const script = scriptJson === undefined ? undefined : parseScript(scriptJson);
    // A part of a document would be written back in place of the whole.
    if (body._source !== undefined) throw validationFailed('_source is not supported in this context');
    const byQuery = { ...readRequest(request, body), pipeline: request.string('pipeline') || undefined };
    const description = `update-by-query [${request.required('index')}]`;
    return longTask(request, 'indices:data/write/update/byquery', description, (node) =>
      byQueryTask(node, byQuery, update(node, script)),
    );
  }),

  route(['POST'], ['/{index}/_delete_by_query'], (request) => {
    const byQuery = readRequest(request, { ...request.json(), _source: false });
    if (!byQuery.search.request.query) throw validationFailed('query is missing');
    const description = `delete-by-query [${request.required('index')}]`;
    return longTask(request, 'indices:data/write/delete/byquery', description, (node) =>
      byQueryTask(node, byQuery, deletion),
    );
  }),
];

function readRequest(request: RestRequest, { conflicts, max_docs, size, ...search }: JsonObject): ByQueryRequest {
  const options = readByQuery(request, new ObjectReader({ conflicts, max_docs, size }, 'request'));
  const merged = {
    ...search,
    size: readScrollSize(request),
    query: readUrlQuery(request) ?? search.query,
    sort: urlSort(request) ?? search.sort,
    timeout: request.string('search_timeout') ?? search.timeout,
    terminate_after: request.string('terminate_after') ?? search.terminate_after,
    stats: request.list('stats') ?? search.stats,
  };
  const dfs = request.choice('search_type', SEARCH_TYPES) === 'dfs_query_then_fetch';
  return { ...options, search: { ...readScope(request), dfs, request: parseBatchSearch(merged, options) } };
}
