import type { RankedDocs } from '../result.ts';
import type { Batch } from '../scorers/batch.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Weight } from '../weights/weight.ts';

export interface DocRange {
  readonly segment: SearchSegment;
  readonly from: number;
  readonly to: number;
  /** Where there is one, only these documents count. */
  readonly accepted: Int32Array | undefined;
}

export interface Ranking extends RankedDocs {
  /** NaN where there is none. */
  readonly maxScore: number;
}

/** Keeps the best of the matches that it is shown. */
export interface Collector {
  readonly needsScores: boolean;
  /** A match still to come that scores this or less would not be kept. */
  readonly floor: number;
  /**
   * Only on a collector that takes documents in any order: the ranges worth searching, the most promising first. Each is
   * searched before the next is asked for.
   */
  readonly schedule?: (segments: readonly SearchSegment[], weight: Weight) => Iterable<DocRange>;
  /** The batches that follow belong to this segment, and ascend until the next call. */
  enter(segment: SearchSegment): void;
  /** A document from `from` on, or one from `to` on, before which none would be kept. */
  skipTo(from: number, to: number): number;
  /** May change the batch. */
  collect(batch: Batch): void;
  /** Ends the collection. */
  finish(): Ranking;
}
