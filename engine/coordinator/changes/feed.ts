import { illegalArgument, SherdError } from '../../base/errors.ts';
import { resolveGet } from '../../cluster/metadata/targets.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import { type Change, type ChangePage, readChanges } from '../../replication/change-log.ts';
import type { RoutingContext } from '../node-context.ts';
import { callPrimary } from '../primary-call.ts';

export interface FeedRequest {
  /** An index, or an unfiltered alias of one. */
  readonly target: string;
  readonly from: 'earliest' | 'now' | Cursor;
  readonly size: number;
  readonly withSources: boolean;
}

/** For each shard, the sequence number to go on from. Those name the same operations on every copy. */
export interface Cursor {
  readonly uuid: string;
  readonly next: readonly number[];
}

export interface FeedPage {
  readonly index: string;
  readonly changes: readonly (Change & { readonly shard: number })[];
  readonly cursor: Cursor;
  /** The operations that are logged past the cursor. */
  readonly lag: number;
}

export async function readFeed(node: RoutingContext, request: FeedRequest, signal?: AbortSignal): Promise<FeedPage> {
  const { from, size, withSources } = request;
  const { name, uuid, shards } = indexOf(node, request);
  const read = (shard: number, start: FeedRequest['from'] | number, limit: number): Promise<ChangePage> => {
    const position = typeof start === 'object' ? start.next[shard] : start;
    const shardId = { index: name, uuid, shard };
    return callPrimary(node, readChanges, { shardId, from: position, limit, withSources, retain: true }, { signal });
  };
  // The first round finds how far behind each shard is, so that the second can share `size` out fairly.
  const starts = await Promise.all(shards.map((_, shard) => read(shard, from, 0)));
  const limits = shareOut(size, starts.map(lagOf));
  const pages = await Promise.all(
    starts.map((start, shard) => (limits[shard] > 0 ? read(shard, start.next, limits[shard]) : start)),
  );
  return {
    index: name,
    changes: pages.flatMap(({ changes }, shard) => changes.map((change) => ({ ...change, shard }))),
    cursor: { uuid, next: pages.map(({ next }) => next) },
    lag: pages.reduce((sum, page) => sum + lagOf(page), 0),
  };
}

export function encodeCursor({ uuid, next }: Cursor): string {
  return Buffer.from(`${uuid}:${next.join(',')}`).toString('base64url');
}

export function decodeCursor(text: string): Cursor {
  const [, uuid, next] = /^([\w-]+):(\d{1,15}(?:,\d{1,15})*)$/.exec(Buffer.from(text, 'base64url').toString()) ?? [];
  if (next === undefined) throw illegalArgument('[cursor] is not one that the changes feed has given');
  return { uuid, next: next.split(',').map(Number) };
}

function indexOf({ cluster, clock }: RoutingContext, { target, from }: FeedRequest): IndexMetadata {
  const { index, alias } = resolveGet(cluster.state, target, undefined, clock.now());
  if (alias?.filter || alias?.searchRouting !== undefined) {
    throw illegalArgument(`alias [${target}] has a filter or routing, which the changes feed cannot apply`);
  }
  if (typeof from === 'string' || (from.uuid === index.uuid && from.next.length === index.shards.length)) return index;
  const reason = `the cursor is of another index than the [${index.name}] of today`;
  throw new SherdError('changes_cursor_expired_exception', reason, { details: { index: index.name } });
}

function lagOf({ lastSeqNo, next }: ChangePage): number {
  return lastSeqNo + 1 - next;
}

/** Equal shares, as far as each is wanted; what does not divide goes to those that want most. */
function shareOut(total: number, wanted: readonly number[]): number[] {
  const shares = wanted.map(() => 0);
  let left = total;
  for (const [served, at] of [...wanted.keys()].sort((a, b) => wanted[a] - wanted[b]).entries()) {
    shares[at] = Math.min(wanted[at], Math.floor(left / (wanted.length - served)));
    left -= shares[at];
  }
  return shares;
}
