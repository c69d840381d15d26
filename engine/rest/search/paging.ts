import { validationFailed } from '../../base/errors.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { splitList } from '../../base/setting.ts';
import { parseDuration } from '../../base/units.ts';
import { closePointInTime, openPointInTime } from '../../coordinator/search/point-in-time.ts';
import { decodePointInTime, encodePointInTime } from '../../coordinator/search/point-in-time-id.ts';
import { clearScrolls, continueScroll } from '../../coordinator/search/scroll.ts';
import { tallyJson } from '../../coordinator/search/shard-failures.ts';
import { asTask } from '../request-task.ts';
import { RestReply, type Route, route } from '../route.ts';
import { readScope } from './search-parameters.ts';
import { searchReply } from './search-reply.ts';

const SCROLL_PATHS = ['/_search/scroll', '/_search/scroll/{scroll_id}'];

export const pagingRoutes: readonly Route[] = [
  route(['GET', 'POST'], SCROLL_PATHS, (request) => {
    const inUrl = { id: request.string('scroll_id'), keepAlive: request.string('scroll') };
    const totalAsInteger = request.boolean('rest_total_hits_as_int');
    const body = new ObjectReader(request.json() ?? {}, 'scroll', 'illegal_argument_exception');
    const id = body.string('scroll_id') ?? inUrl.id;
    const keepAliveText = body.string('scroll') ?? inUrl.keepAlive;
    body.finish();
    if (!id) throw validationFailed('scrollId is missing');
    const keepAlive = keepAliveText === undefined ? undefined : parseDuration(keepAliveText, 'scroll');
    return (node) =>
      asTask(node, request, 'indices:data/read/scroll', async (signal) => {
        const start = node.clock.elapsed();
        const page = await continueScroll(node, id, keepAlive, signal);
        return { _scroll_id: id, ...searchReply(page, node.clock.elapsed() - start, { totalAsInteger }) };
      });
  }),

  route(['DELETE'], SCROLL_PATHS, (request) => {
    const inUrl = request.list('scroll_id');
    const body = new ObjectReader(request.json() ?? {}, 'clear scroll', 'illegal_argument_exception');
    const ids = body.strings('scroll_id')?.flatMap(splitList) ?? inUrl;
    body.finish();
    if (!ids?.length) throw validationFailed('no scroll ids specified');
    const all = ids.includes('_all');
    return async (node) => freedReply(await clearScrolls(node, all ? 'all' : ids), all);
  }),

  route(['POST'], ['/{index}/_pit'], (request) => {
    const scope = readScope(request);
    const keepAlive = request.duration('keep_alive');
    const allowPartialResults = request.boolean('allow_partial_search_results') ?? false;
    new ObjectReader(request.json() ?? {}, 'open point in time').finish();
    if (keepAlive === undefined) throw validationFailed('[keep_alive] is not specified');
    return async (node) => {
      const { pointInTime, failures } = await openPointInTime(node, scope, {
        kind: 'pit',
        keepAlive,
        allowPartialResults,
      });
      const shards = { total: pointInTime.shards.length, skipped: 0, failures };
      return { id: encodePointInTime(pointInTime), _shards: tallyJson(shards) };
    };
  }),

  route(['DELETE'], ['/_pit'], (request) => {
    const body = new ObjectReader(request.requiredJson(), 'close point in time', 'illegal_argument_exception');
    const pointInTime = decodePointInTime(body.string('id') ?? body.missing('id'));
    body.finish();
    return async (node) =>
      freedReply(await closePointInTime(node, pointInTime, 'pit'), pointInTime.shards.length === 0);
  }),
];

function freedReply(freed: number, noneIsFine: boolean): RestReply {
  return new RestReply(freed > 0 || noneIsFine ? 200 : 404, { json: { succeeded: true, num_freed: freed } });
}
