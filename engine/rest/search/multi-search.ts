import { illegalArgument, validationFailed } from '../../base/errors.ts';
import { isJsonObject, type JsonObject, type JsonOutputObject, parseJson } from '../../base/json.ts';
import { describeJson, ObjectReader } from '../../base/object-reader.ts';
import { splitList } from '../../base/setting.ts';
import type { ClusterState } from '../../cluster/state.ts';
import { parsePreference } from '../../coordinator/search/preference.ts';
import type { Search } from '../../coordinator/search/search.ts';
import { errorReply } from '../error-reply.ts';
import { parseWildcardStates } from '../index-selection.ts';
import { Lines } from '../lines.ts';
import { asTask } from '../request-task.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, type Route, route } from '../route.ts';
import { answerSearch } from './search.ts';
import {
  checkPointInTime,
  parseSearchBody,
  readExecution,
  readReplyOptions,
  readScope,
  readShardConcurrency,
  SEARCH_TYPES,
} from './search-parameters.ts';

type Header = Omit<Search, 'request'>;

const DEFAULT_CONCURRENCY = 8;

export const multiSearchRoutes: readonly Route[] = [
  route(['GET', 'POST'], ['/_msearch', '/{index}/_msearch'], (request) =>
    parseMultiSearch(request, 'indices:data/read/msearch', (line, toSearch) => {
      const search = toSearch(line);
      return () => search;
    }),
  ),
];

/** What `parseLine` throws fails the request. What its result throws fails only that search. */
export function parseMultiSearch(
  request: RestRequest,
  action: string,
  parseLine: (line: JsonObject, toSearch: (body: JsonObject) => Search) => (state: ClusterState) => Search,
): Operation {
  readShardConcurrency(request);
  const reply = readReplyOptions(request);
  const defaults = { ...readScope(request), ...readExecution(request) };
  const namedQueryScores = request.boolean('include_named_queries_score');
  const concurrency = request.integer('max_concurrent_searches') ?? DEFAULT_CONCURRENCY;
  if (concurrency < 1) throw illegalArgument('maxConcurrentSearchRequests must be positive');
  const searches = Array.from(headersAndBodies(request.requiredBytes()), ([headerLine, line]) => {
    const header = parseHeader(headerLine, defaults);
    return parseLine(line, (body) =>
      checkPointInTime({ ...header, request: parseSearchBody(body, reply, { namedQueryScores }), body }),
    );
  });
  if (searches.length === 0) throw validationFailed('no requests added');

  return (node) =>
    asTask(node, request, action, async (signal) => {
      const start = node.clock.elapsed();
      const responses: JsonOutputObject[] = [];
      const queue = searches.entries();
      const drain = async (): Promise<void> => {
        for (const [place, searchIn] of queue) {
          signal.throwIfAborted();
          try {
            responses[place] = {
              ...(await answerSearch(node, searchIn(node.cluster.state), reply, signal)),
              status: 200,
            };
          } catch (error) {
            responses[place] = errorReply(error);
          }
        }
      };
      await Promise.all(Array.from({ length: Math.min(concurrency, searches.length) }, drain));
      return { took: Math.round(node.clock.elapsed() - start), responses };
    });
}

/** A blank line where a header belongs is an empty header. */
function* headersAndBodies(content: Buffer): Generator<[header: JsonObject, body: JsonObject]> {
  const lines = new Lines(content);
  const read = (): JsonObject => {
    const json = lines.blank ? {} : parseJson(lines.bytes());
    if (isJsonObject(json)) return json;
    throw illegalArgument(`line [${lines.number}] must be an object, but was ${describeJson(json)}`);
  };
  while (lines.next()) {
    const { blank, number } = lines;
    const header = read();
    if (lines.nextFilled()) yield [header, read()];
    else if (!blank) throw illegalArgument(`the header on line [${number}] has no search after it`);
  }
}

function parseHeader(json: JsonObject, defaults: Header): Header {
  const reader = new ObjectReader(json, 'msearch header', 'illegal_argument_exception');
  const list = (key: string): string[] | undefined => reader.strings(key)?.flatMap(splitList);
  const searchType = reader.choice('search_type', SEARCH_TYPES);
  const states = list('expand_wildcards');
  const { selection } = defaults;
  reader.boolean('request_cache');
  const header: Header = {
    ...defaults,
    selection: {
      ...selection,
      expressions: list('index') ?? list('indices') ?? selection.expressions,
      ignoreUnavailable: reader.boolean('ignore_unavailable') ?? selection.ignoreUnavailable,
      allowNoIndices: reader.boolean('allow_no_indices') ?? selection.allowNoIndices,
      expandWildcards: states ? parseWildcardStates(states) : selection.expandWildcards,
    },
    routing: list('routing') ?? defaults.routing,
    preference: parsePreference(reader.string('preference')) ?? defaults.preference,
    dfs: searchType ? searchType === 'dfs_query_then_fetch' : defaults.dfs,
    allowPartialResults: reader.boolean('allow_partial_search_results') ?? defaults.allowPartialResults,
  };
  reader.finish();
  return header;
}
