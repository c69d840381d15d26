import type { TermCursor } from '../../../segment/terms/term-cursor.ts';
import { bytesToSortValue } from '../../hit-order.ts';
import type { SearchSegment } from '../../search-segment.ts';
import type { Searcher } from '../../searcher.ts';
import { SegmentCache } from '../../segment-cache.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { OBJECT_BYTES } from '../collect/memory-budget.ts';

const CACHE_BYTES = 64 * 2 ** 20;

/** How the terms of several segments interleave. A search that is stopped leaves it for the next to finish. */
interface Interleaving {
  count: number;
  /** By segment: the shard's ordinal for each of its own. These ascend. */
  readonly maps: readonly Int32Array[];
  /** By segment: how much of its map is filled in. */
  readonly filled: number[];
}

/** This thread's. */
const cache = new SegmentCache<Interleaving>(CACHE_BYTES, ({ maps }) =>
  maps.reduce((sum, map) => sum + map.byteLength, 0),
);

/** Numbers the distinct terms of a bytes column across a shard's segments, in their order, so that buckets need no strings. */
export class ShardOrdinals {
  readonly count: number;
  readonly #cursors: readonly (TermCursor | undefined)[];
  /** Absent where only one segment has terms, whose ordinals are then the shard's. */
  readonly #maps: readonly Int32Array[] | undefined;

  constructor(field: string, { searcher, memory }: AggregationScope) {
    const columns = searcher.segments.map(({ reader }) => reader.column(field));
    const sizes = columns.map((column) => column?.termCount ?? 0);
    const readers = searcher.segments.map(({ reader }) => reader);
    this.#cursors = columns.map((column) => column?.terms());
    this.count = sizes.reduce((sum, size) => sum + size, 0);
    if (sizes.filter((size) => size > 0).length <= 1) return;
    memory.spend(4 * this.count + OBJECT_BYTES * sizes.length);
    const name = JSON.stringify([field, ...readers.map(({ path }) => path)]);
    const known =
      cache.get(readers[0], name) ??
      cache.put(readers[0], name, {
        count: 0,
        maps: sizes.map((size) => new Int32Array(size)),
        filled: sizes.map(() => 0),
      });
    interleave(known, this.#cursors, searcher);
    this.count = known.count;
    this.#maps = known.maps;
  }

  /** Undefined where the segment's ordinals are the shard's, as they are when it has every term. */
  mapOf(segment: SearchSegment): Int32Array | undefined {
    const map = this.#maps?.[segment.ordinal];
    return map?.length === this.count ? undefined : map;
  }

  keyOf(ordinal: number): string {
    for (const [segment, cursor] of this.#cursors.entries()) {
      const map = this.#maps?.[segment];
      const own = map ? firstAtLeast(map.length, (at) => map[at] >= ordinal) : ordinal;
      if (!cursor || (map && map[own] !== ordinal)) continue;
      cursor.seekOrdinal(own);
      return bytesToSortValue(cursor.bytes.subarray(0, cursor.length));
    }
    throw new RangeError(`no term has the ordinal ${ordinal}`);
  }

  /** A key that the shard lacks gets a number halfway between those of its neighbours. */
  placeOf(key: string): number {
    const ordinal = firstAtLeast(this.count, (at) => this.keyOf(at) >= key);
    return ordinal < this.count && this.keyOf(ordinal) === key ? ordinal : ordinal - 0.5;
  }
}

/** The first index below `length` from which on the test holds, or `length`. */
function firstAtLeast(length: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Merges what is left of the dictionaries. `queue` holds the cursors that have terms left, the least term last. */
function interleave(state: Interleaving, cursors: readonly (TermCursor | undefined)[], { guard }: Searcher): void {
  const { maps, filled } = state;
  const queue: { cursor: TermCursor; segment: number }[] = [];
  const enqueue = (entry: (typeof queue)[number]): void => {
    if (filled[entry.segment] === maps[entry.segment].length) return;
    entry.cursor.seekOrdinal(filled[entry.segment]);
    queue.splice(
      firstAtLeast(queue.length, (at) => compareTerms(queue[at].cursor, entry.cursor) < 0),
      0,
      entry,
    );
  };
  for (const [segment, cursor] of cursors.entries()) if (cursor) enqueue({ cursor, segment });
  for (let least = queue.pop(); least; least = queue.pop()) {
    maps[least.segment][filled[least.segment]++] = state.count;
    if (queue.length === 0 || compareTerms(queue[queue.length - 1].cursor, least.cursor) !== 0) state.count++;
    enqueue(least);
    guard.spend(8);
  }
}

function compareTerms(a: TermCursor, b: TermCursor): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) if (a.bytes[at] !== b.bytes[at]) return a.bytes[at] - b.bytes[at];
  return a.length - b.length;
}
