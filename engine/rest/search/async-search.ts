import { errorJson, fromErrorRecord, validationFailed } from '../../base/errors.ts';
import type { JsonOutputObject } from '../../base/json.ts';
import {
  type AsyncStatus,
  deleteAsyncSearch,
  getAsyncSearch,
  submitAsyncSearch,
} from '../../coordinator/search/async-search.ts';
import { tallyJson } from '../../coordinator/search/shard-failures.ts';
import { describeRequest } from '../request-task.ts';
import type { RestRequest } from '../rest-request.ts';
import { RestReply, type Route, route } from '../route.ts';
import { SEARCH_ACTION } from './search.ts';
import { readReplyOptions, readSearch } from './search-parameters.ts';
import { searchReply } from './search-reply.ts';

const SECOND = 1000;
const DEFAULT_KEEP_ALIVE = 5 * 86_400 * SECOND;

export const asyncSearchRoutes: readonly Route[] = [
  route(['POST'], ['/_async_search', '/{index}/_async_search'], (request) => {
    const reply = readReplyOptions(request);
    const submission = {
      search: readSearch(request, request.json(), reply),
      reply,
      wait: request.duration('wait_for_completion_timeout') ?? SECOND,
      keepAlive: readKeepAlive(request) ?? DEFAULT_KEEP_ALIVE,
      keepOnCompletion: request.boolean('keep_on_completion') ?? false,
      task: {
        action: SEARCH_ACTION,
        opaqueId: request.header('x-opaque-id'),
        description: `async_search{${describeRequest(request)}}`,
      },
    };
    return async (node) => {
      const status = await submitAsyncSearch(node, submission);
      if (status.id === undefined && status.error) throw fromErrorRecord(status.error);
      return resultReply(status, node.clock.now());
    };
  }),

  route(['GET'], ['/_async_search/{id}'], (request) => {
    const id = request.required('id');
    const terms = { wait: request.duration('wait_for_completion_timeout') ?? 0, keepAlive: readKeepAlive(request) };
    const typedKeys = request.boolean('typed_keys');
    return async (node) => {
      const status = await getAsyncSearch(node, id, terms);
      return resultReply({ ...status, reply: { ...status.reply, typedKeys } }, node.clock.now());
    };
  }),

  route(['GET'], ['/_async_search/status/{id}'], (request) => {
    const id = request.required('id');
    const terms = { wait: 0, keepAlive: readKeepAlive(request) };
    return async (node) => {
      const status = await getAsyncSearch(node, id, terms);
      const completion = status.completionTime === undefined ? undefined : (status.error?.status ?? 200);
      return { ...statusJson(status), _shards: shardsJson(status), completion_status: completion };
    };
  }),

  route(['DELETE'], ['/_async_search/{id}'], (request) => {
    const id = request.required('id');
    return async (node) => {
      await deleteAsyncSearch(node, id);
      return { acknowledged: true };
    };
  }),
];

function readKeepAlive(request: RestRequest): number | undefined {
  const keepAlive = request.duration('keep_alive');
  if (keepAlive !== undefined && keepAlive < SECOND) throw validationFailed('[keep_alive] must be at least 1 second');
  return keepAlive;
}

function statusJson({ id, startTime, expirationTime, completionTime, result }: AsyncStatus): JsonOutputObject {
  const running = completionTime === undefined;
  return {
    id,
    is_partial: running || !result || result.outcome.timedOut || result.shards.failures.length > 0,
    is_running: running,
    start_time_in_millis: startTime,
    expiration_time_in_millis: expirationTime,
    completion_time_in_millis: completionTime,
  };
}

function shardsJson({ result, shardsDone, completionTime }: AsyncStatus): JsonOutputObject {
  const tally = tallyJson(result?.shards ?? { total: 0, skipped: 0, failures: [] });
  return completionTime === undefined ? { ...tally, successful: shardsDone } : tally;
}

function resultReply(status: AsyncStatus, now: number): RestReply {
  const { result, error, startTime, completionTime = now, reply } = status;
  const response = result && { ...searchReply(result, completionTime - startTime, reply), _shards: shardsJson(status) };
  return new RestReply(error?.status ?? 200, {
    json: { ...statusJson(status), response, error: error && errorJson(error) },
  });
}
