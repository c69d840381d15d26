import type { SegmentReader } from '../segment-reader.ts';

/** A segment that is being merged. */
export interface MappedSource {
  readonly reader: SegmentReader;
  /** The new number of each document, or DROPPED. */
  readonly docMap: Int32Array;
  readonly hasDeletes: boolean;
}

/** Called between small steps of work. It throws to abandon the merge. */
export type Checkpoint = () => void;
