import type { Guard } from '../guard.ts';
import { batches } from '../scorers/batch.ts';
import { NO_FLOOR, type Scorer } from '../scorers/scorer.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Weight } from '../weights/weight.ts';
import type { Collector, DocRange } from './collector.ts';
import { STEP_COST, type Tally } from './matches.ts';
import { scanWords } from './scan-words.ts';
import { TopScores } from './top-scores.ts';

/** A segment with more candidates than this is worth counting and ranking in separate passes. */
const MANY = 2048;

/**
 * Counts the matches up to the tally's limit and shows the collector all that it could keep. Counting has to see every
 * match while ranking gains by skipping most, so whatever can be counted without looking is counted first.
 */
export function countAndRank(
  weight: Weight,
  segments: readonly SearchSegment[],
  tally: Tally,
  collector: Collector | undefined,
  guard: Guard,
): void {
  const uncounted = countUnseen(weight, segments, tally);
  const top = collector instanceof TopScores ? collector : undefined;
  const words = top || (!collector && uncounted.size > 0 && !tally.isOver) ? weight.words() : undefined;
  if (words && scanWords(words, segments, uncounted, tally, top, guard)) return;
  const toSchedule: SearchSegment[] = [];
  for (const segment of segments) {
    guard.check();
    if (!tally.isOver && uncounted.has(segment) && !countBySplit(weight, segment, tally, guard)) {
      const scorer = weight.scorer(segment);
      if (!scorer) continue;
      if (collector && !countsApart(scorer, segment, tally, collector)) {
        rankRange(scorer, wholeOf(segment), collector, guard, tally);
        continue;
      }
      tally.addMatches(scorer, segment, guard);
    }
    if (collector?.schedule) toSchedule.push(segment);
    else if (collector) rankAfresh(weight, wholeOf(segment), collector, guard);
  }
  if (!collector?.schedule) return;
  for (const range of collector.schedule(toSchedule, weight)) rankAfresh(weight, range, collector, guard);
}

export function rankAfresh(weight: Weight, range: DocRange, collector: Collector, guard: Guard): void {
  const scorer = weight.scorer(range.segment);
  if (scorer) rankRange(scorer, range, collector, guard);
}

export function wholeOf(segment: SearchSegment): DocRange {
  return { segment, from: 0, to: segment.docCount, accepted: segment.accepted };
}

/** While there is a tally that is not yet over its limit, nothing is skipped, and every match is added to it. */
export function rankRange(scorer: Scorer, range: DocRange, collector: Collector, guard: Guard, tally?: Tally): void {
  const { to, accepted } = range;
  const batch = batches.take();
  collector.enter(range.segment);
  for (let { from } = range; from < to; ) {
    const counting = tally !== undefined && !tally.isOver;
    if (!counting) from = collector.skipTo(from, to);
    if (from >= to) break;
    from = scorer.fill(from, to, batch, counting ? NO_FLOOR : collector.floor);
    const { size } = batch;
    if (size > 0) {
      if (accepted) batch.keepBits(accepted);
      if (counting) tally.count += batch.size;
      collector.collect(batch);
    }
    guard.spend(size + STEP_COST);
  }
  batches.give(batch);
}

/** Adds to the tally what the weight knows offhand, and returns the segments that are left to count. */
function countUnseen(weight: Weight, segments: readonly SearchSegment[], tally: Tally): Set<SearchSegment> {
  const uncounted = new Set<SearchSegment>();
  let least = 0;
  for (const segment of segments) {
    if (tally.isOver) break;
    const { docCount, acceptedCount } = segment;
    const count = weight.count(segment);
    if (count === docCount) {
      tally.count += acceptedCount;
    } else if (count === 0 || (count !== undefined && acceptedCount === docCount)) {
      tally.count += count;
    } else {
      uncounted.add(segment);
      if (Number.isFinite(tally.limit)) least += Math.max(0, weight.leastCount(segment) - (docCount - acceptedCount));
    }
  }
  if (tally.count + least > tally.limit) tally.count += least;
  return uncounted;
}

function countBySplit(weight: Weight, segment: SearchSegment, tally: Tally, guard: Guard): boolean {
  const split = segment.accepted ? undefined : weight.splitCount(segment);
  if (!split) return false;
  tally.count += split.known;
  tally.addMatches(split.rest, segment, guard);
  return true;
}

function countsApart(scorer: Scorer, segment: SearchSegment, tally: Tally, collector: Collector): boolean {
  if (collector.schedule) return scorer.cost > MANY && scorer.effort < 8;
  return scorer.cost > 2 * MANY && scorer.prefersBits(segment.docCount) && tally.limit - tally.count > MANY;
}
