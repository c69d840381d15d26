import type { Settings } from '../../base/setting.ts';
import type { ForceMergeOptions } from '../copy.ts';
import type { SegmentInfo } from '../manifest.ts';
import { deletesAllowed, expungeDeletesAllowed, floorSegment, maxMergedSegment, segmentsPerTier } from '../settings.ts';

const MAX_WIDENING = 4;
const MAX_TIDIED_BYTES = 256 * 2 ** 20;

type Segments = readonly SegmentInfo[];

/**
 * A tiered policy: a shard may have so many segments of each order of size, and past that the most even run of them is
 * merged, which rewrites each byte about once a tier. Only neighbours merge, so documents keep their order.
 */
export function findMerge(segments: Segments, settings: Settings): Segments | undefined {
  const perTier = segmentsPerTier.get(settings);
  const floor = Math.max(floorSegment.get(settings), 1);
  const maxBytes = maxMergedSegment.get(settings);
  const growing = segments.filter((segment) => liveBytes(segment) < maxBytes / 2);
  const excess = growing.length - allowedCount(sum(growing, liveBytes), perTier, floor);
  if (excess > 0) {
    // Merges never slow writes down, so when they fall behind they take more at once, which is less work in all.
    const width = Math.min(perTier + excess - 1, MAX_WIDENING * perTier);
    const runs = growing.map((_, start) => takeUpTo(growing.slice(start, start + width), maxBytes));
    return minBy(runs.slice(0, 1 - width), (run) => cost(run, floor));
  }
  const wasted = sum(segments, deletedBytes);
  if (wasted < floor || 100 * wasted <= deletesAllowed.get(settings) * sum(segments, fileBytes)) return undefined;
  return [minBy(segments, (segment) => -deletedBytes(segment))];
}

/**
 * For a shard at rest, since a search pays for each segment however small: the longest run that is cheap to merge. No
 * segment may be over two thirds of it, or each trickle of writes would have the same bytes rewritten.
 */
export function findTidyingMerge(segments: Segments, settings: Settings): Segments | undefined {
  const maxBytes = Math.min(MAX_TIDIED_BYTES, maxMergedSegment.get(settings));
  const floor = floorSegment.get(settings);
  let best: Segments | undefined;
  for (let start = 0; start < segments.length; start++) {
    for (let end = start + 1, total = 0, largest = 0; end <= segments.length; end++) {
      total += liveBytes(segments[end - 1]);
      largest = Math.max(largest, liveBytes(segments[end - 1]));
      if (total > maxBytes) break;
      if (total >= floor && 3 * largest <= 2 * total && end - start > (best?.length ?? 1))
        best = segments.slice(start, end);
    }
  }
  return best;
}

/** The next merge towards what was asked, or none once it holds. */
export function findForcedMerge(
  segments: Segments,
  options: ForceMergeOptions,
  settings: Settings,
): Segments | undefined {
  const { maxSegments, onlyExpungeDeletes } = options;
  if (!onlyExpungeDeletes && (maxSegments === undefined || maxSegments < 1)) return findMerge(segments, settings);
  const length = onlyExpungeDeletes ? 0 : segments.length - (maxSegments ?? 1) + 1;
  if (length > 1) {
    const runs = Array.from({ length: segments.length - length + 1 }, (_, at) => segments.slice(at, at + length));
    return minBy(runs, (run) => sum(run, liveBytes));
  }
  const allowed = onlyExpungeDeletes ? expungeDeletesAllowed.get(settings) : 0;
  const wasteful = segments.find(({ deletedCount, docCount }) => 100 * deletedCount > allowed * docCount);
  return wasteful && [wasteful];
}

function allowedCount(totalBytes: number, perTier: number, floor: number): number {
  let allowed = 0;
  let left = totalBytes;
  let tierBytes = floor;
  for (; left > perTier * tierBytes; tierBytes *= perTier) {
    allowed += perTier;
    left -= perTier * tierBytes;
  }
  return Math.max(allowed + Math.ceil(left / tierBytes), perTier);
}

/** Lower for a run that is even, small, and has deletes to reclaim; evenness counts most. */
function cost(run: Segments, floor: number): number {
  const floored = (segment: SegmentInfo): number => Math.max(liveBytes(segment), floor);
  const skew = Math.max(...run.map(floored)) / sum(run, floored);
  const live = sum(run, liveBytes);
  return skew * live ** 0.05 * (live / sum(run, fileBytes)) ** 2;
}

function takeUpTo(segments: Segments, maxBytes: number): Segments {
  let total = 0;
  return segments.filter((segment) => {
    total += liveBytes(segment);
    return total <= maxBytes;
  });
}

const fileBytes = ({ file }: SegmentInfo): number => file.size;
const deletedBytes = ({ file, deletedCount, docCount }: SegmentInfo): number => (file.size * deletedCount) / docCount;
const liveBytes = (segment: SegmentInfo): number => fileBytes(segment) - deletedBytes(segment);

function sum(segments: Segments, measure: (segment: SegmentInfo) => number): number {
  return segments.reduce((total, segment) => total + measure(segment), 0);
}

function minBy<T>(candidates: readonly T[], measure: (candidate: T) => number): T {
  return candidates.reduce((best, candidate) => (measure(candidate) < measure(best) ? candidate : best));
}
