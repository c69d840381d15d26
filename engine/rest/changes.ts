import { illegalArgument } from '../base/errors.ts';
import { type JsonOutputObject, RawJson } from '../base/json.ts';
import { decodeCursor, encodeCursor, type FeedPage, readFeed } from '../coordinator/changes/feed.ts';
import { type Route, route } from './route.ts';

const DEFAULT_SIZE = 1000;
const MAX_SIZE = 10_000;

export const changesRoutes: readonly Route[] = [
  route(['GET'], ['/{index}/_changes'], (request) => {
    const cursor = request.string('cursor');
    const start = request.choice('from', ['earliest', 'now']);
    const size = request.integer('size') ?? DEFAULT_SIZE;
    if (cursor !== undefined && start) throw illegalArgument('[from] cannot be used with [cursor]');
    if (size < 0 || size > MAX_SIZE) throw illegalArgument(`[size] must be from 0 to ${MAX_SIZE}, but was [${size}]`);
    const from = cursor === undefined ? (start ?? 'earliest') : decodeCursor(cursor);
    const feed = { target: request.required('index'), from, size, withSources: request.boolean('_source') ?? true };
    return async (node) => {
      const page = await readFeed(node, feed, request.signal);
      const changes = page.changes.map((change) => changeJson(page.index, change));
      return { cursor: encodeCursor(page.cursor), lag: page.lag, changes };
    };
  }),
];

function changeJson(index: string, change: FeedPage['changes'][number]): JsonOutputObject {
  return {
    op: change.isDelete ? 'delete' : 'index',
    _index: index,
    _shard: change.shard,
    _id: change.id,
    _routing: change.routing,
    _version: change.version,
    _seq_no: change.seqNo,
    _primary_term: change.primaryTerm,
    timestamp: change.time,
    _source: change.source && new RawJson(new TextDecoder().decode(change.source)),
  };
}
