import type { RankedDocs } from '../result.ts';
import type { Batch } from '../scorers/batch.ts';
import type { SearchSegment } from '../search-segment.ts';

/** Keeps the best of the matches that it is shown. */
export interface Collector {
  readonly needsScores: boolean;
  /** A match still to come that scores this or less would not be kept. */
  readonly floor: number;
  /** The batches that follow belong to this segment, and ascend until the next call. */
  enter(segment: SearchSegment): void;
  /** A document from `from` on, or END, before which none would be kept. */
  skipTo(from: number): number;
  /** May change the batch. */
  collect(batch: Batch): void;
  /** Ends the collection. */
  finish(): RankedDocs & { readonly maxScore: number };
}
