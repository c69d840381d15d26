import type { Timer } from '../../base/clock.ts';
import { isError, toErrorRecord } from '../../base/errors.ts';
import type { Viewer } from '../../cluster/security/viewer.ts';
import type { HitPosition } from '../../search/request.ts';
import type { SearchOutcome } from '../../search/result.ts';
import { defineAction } from '../../transport/transport.ts';
import { callWhileMember } from '../member-call.ts';
import type { NodeContext } from '../node-context.ts';
import { type OnBehalf, owns, viewedBy } from '../security/key-view.ts';
import { contextMissing } from './contexts.ts';
import { decodeHomeId, encodeHomeId } from './home-id.ts';
import { closePointInTime, openPointInTime, type PointInTime } from './point-in-time.ts';
import { resolveReferences } from './references.ts';
import { allowsPartialResults, type Search, searchHeld } from './search.ts';
import type { SearchResult } from './search-phases.ts';
import { searchFailed } from './shard-failures.ts';

/** A scroll is a point in time and a place in it. The node that opened it keeps the place, and the id names that node. */
interface Scroll {
  readonly owner: Viewer | undefined;
  search: Search;
  /** Counted once, by the first page. */
  total?: SearchOutcome['total'];
  readonly pointInTime: PointInTime;
  readonly now: number;
  keepAlive: number;
  after?: HitPosition;
  expiry?: Timer;
  /** Pages are served one at a time, so that none is given twice. */
  turn: Promise<unknown>;
}

export interface ScrollPage extends SearchResult {
  readonly scrollId: string;
}

const openAction = defineAction<OnBehalf & { readonly search: Search; readonly keepAlive: number }, ScrollPage>(
  'scroll/open',
);
const nextAction = defineAction<OnBehalf & { readonly id: string; readonly keepAlive?: number }, SearchResult>(
  'scroll/next',
);
/** Answers with the number of shards freed. Without an id, it clears all that the viewer owns. */
const clearAction = defineAction<OnBehalf & { readonly id?: string }, number>('scroll/clear');

export function openScroll(
  node: NodeContext,
  search: Search,
  keepAlive: number,
  signal?: AbortSignal,
): Promise<ScrollPage> {
  const { viewer } = node.cluster.state;
  return callWhileMember(node, node.cluster.node.id, openAction, { search, keepAlive, viewer }, { signal });
}

export async function continueScroll(
  node: NodeContext,
  scrollId: string,
  keepAlive: number | undefined,
  signal?: AbortSignal,
): Promise<ScrollPage> {
  const { home, id } = decodeHomeId('scroll', scrollId);
  const { nodes, viewer } = node.cluster.state;
  if (!nodes.has(home)) throw scrollMissing(id);
  return { ...(await callWhileMember(node, home, nextAction, { id, keepAlive, viewer }, { signal })), scrollId };
}

/** Returns the number of shards freed. */
export async function clearScrolls(node: NodeContext, scrollIds: readonly string[] | 'all'): Promise<number> {
  const targets =
    scrollIds === 'all'
      ? Array.from(node.cluster.state.nodes.keys(), (home) => ({ home, id: undefined }))
      : scrollIds.map((scrollId) => decodeHomeId('scroll', scrollId));
  const freed = targets.map(({ home, id }) =>
    callWhileMember(node, home, clearAction, { id, viewer: node.cluster.state.viewer }).catch((error) => {
      if (isError(error, 'node_not_connected_exception')) return 0;
      throw error;
    }),
  );
  return (await Promise.all(freed)).reduce((sum, count) => sum + count, 0);
}

/** Keeps the scrolls that this node opened. */
export function serveScrolls(node: NodeContext): void {
  const { transport, clock, cluster } = node;
  const scrolls = new Map<string, Scroll>();

  const clear = (id: string): Promise<number> | number => {
    const scroll = scrolls.get(id);
    if (!scroll) return 0;
    scrolls.delete(id);
    scroll.expiry?.cancel();
    return closePointInTime(node, scroll.pointInTime, 'scroll');
  };

  const nextPage = async (
    scroll: Scroll,
    keepAlive: number,
    signal: AbortSignal | undefined,
  ): Promise<SearchResult> => {
    const { search, pointInTime, now, after } = scroll;
    const { id } = pointInTime;
    const page = searchHeld(
      viewedBy(node, scroll.owner),
      search,
      { pointInTime, now, after, terms: { id, kind: 'scroll', keepAlive } },
      { signal },
    );
    scroll.keepAlive = keepAlive;
    scroll.expiry?.cancel();
    scroll.expiry = clock.after(keepAlive, () => scrolls.delete(id));
    const result = await page;
    scroll.after = result.outcome.last ?? after;
    scroll.total ??= result.outcome.total;
    scroll.search = { ...search, request: { ...search.request, trackTotalHits: -1 } };
    return { ...result, outcome: { ...result.outcome, total: scroll.total } };
  };

  transport.handle(openAction, async ({ search: given, keepAlive, viewer: owner }, { signal }) => {
    const viewed = viewedBy(node, owner);
    const search = { ...given, request: await resolveReferences(viewed, given.request) };
    const allowPartialResults = allowsPartialResults(cluster.state, search);
    const { pointInTime } = await openPointInTime(viewed, search, { kind: 'scroll', keepAlive, allowPartialResults });
    const scroll: Scroll = { owner, search, pointInTime, now: clock.now(), keepAlive, turn: Promise.resolve() };
    scrolls.set(pointInTime.id, scroll);
    try {
      return {
        ...(await nextPage(scroll, keepAlive, signal)),
        scrollId: encodeHomeId('scroll', { home: cluster.node.id, id: pointInTime.id }),
      };
    } catch (error) {
      await clear(pointInTime.id);
      throw error;
    }
  });

  transport.handle(nextAction, ({ id, keepAlive, viewer }, { signal }) => {
    const scroll = scrolls.get(id);
    if (!scroll || !owns(viewer, scroll.owner)) throw scrollMissing(id);
    const page = scroll.turn.then(() => nextPage(scroll, keepAlive ?? scroll.keepAlive, signal));
    scroll.turn = Promise.allSettled([page]);
    return page;
  });

  transport.handle(clearAction, async ({ id, viewer }) => {
    const ids = id === undefined ? [...scrolls.keys()] : [id];
    const freed = await Promise.all(ids.filter((each) => owns(viewer, scrolls.get(each)?.owner)).map(clear));
    return freed.reduce((sum, count) => sum + count, 0);
  });
}

/** Elasticsearch reports this as a failure of the shards, and clients know it in that shape. */
function scrollMissing(id: string): Error {
  const failure = { shard: undefined, node: undefined, error: toErrorRecord(contextMissing(id)) };
  return searchFailed('query', 'all shards failed', [failure]);
}
