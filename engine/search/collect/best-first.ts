import { COLUMN_BLOCK } from '../../segment/columns/column-reader.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Weight } from '../weights/weight.ts';
import type { DocRange } from './collector.ts';
import type { ColumnSieve } from './column-sieve.ts';

/** Each range takes a new scorer. Past this many, the order is evidently of no help, and ranges are no longer split. */
const MAX_SPLIT_RANGES = 48;
/** A span of this many blocks is worth a scorer to find out whether anything in it matches. */
const WORTH_A_LOOK = 16;

export interface Contest {
  sieveFor(segment: SearchSegment): ColumnSieve;
  /** Whether the collector has as many hits as it wants, and so a worst one to measure others by. */
  isFull(): boolean;
}

/**
 * Orders the documents of a field sort so that good hits come early and most blocks can then be skipped. Going forwards
 * through a log that is sorted newest first would see each document displace the one before. So segments are taken by their
 * best value, and each is halved, the better half first, down to single blocks.
 */
export function* bestFirst(segments: readonly SearchSegment[], weight: Weight, contest: Contest): Generator<DocRange> {
  let ranges = 0;

  function* visit(segment: SearchSegment, first: number, end: number, best: number): Generator<DocRange> {
    const sieve = contest.sieveFor(segment);
    if (!(best <= sieve.worst)) return;
    const from = first * COLUMN_BLOCK;
    const to = Math.min(segment.docCount, end * COLUMN_BLOCK);
    let splits = end - first > 1 && ranges < MAX_SPLIT_RANGES && best < sieve.worst;
    if (splits && end - first >= WORTH_A_LOOK && !contest.isFull()) {
      const scorer = weight.scorer(segment);
      if (!scorer || scorer.skipTo(from) >= to) return;
      splits = scorer.cost > COLUMN_BLOCK / 4;
    }
    if (!splits) {
      ranges++;
      yield { segment, from, to, accepted: segment.accepted };
      return;
    }
    const middle = (first + end) >>> 1;
    const left = sieve.bestAmong(first, middle);
    const right = sieve.bestAmong(middle, end);
    if (right < left) yield* visit(segment, middle, end, right);
    yield* visit(segment, first, middle, left);
    if (!(right < left)) yield* visit(segment, middle, end, right);
  }

  const candidates = segments.map((segment) => {
    const sieve = contest.sieveFor(segment);
    return { segment, blockCount: sieve.blockCount, best: sieve.bestAmong(0, sieve.blockCount) };
  });
  // Ordinals of different segments do not compare, but any order is a correct one.
  for (const { segment, blockCount, best } of candidates
    .filter(({ best }) => !Number.isNaN(best))
    .sort((a, b) => a.best - b.best || 0)) {
    yield* visit(segment, 0, blockCount, best);
  }
}
