import { listSequence } from '../../../segment/kernels/sequence.ts';
import type { Guard } from '../../guard.ts';
import { WINDOW } from '../../scorers/batch.ts';
import type { SearchSegment } from '../../search-segment.ts';
import { type MemoryBudget, NO_DOUBLES, NO_INTEGERS } from './memory-budget.ts';

/**
 * Documents of one segment in parallel arrays, each with the bucket of the parent aggregation that it fell in. A document
 * comes once for each such bucket, and documents never descend.
 */
export interface Rows {
  readonly segment: SearchSegment;
  readonly size: number;
  readonly docs: Int32Array;
  /** Whether each document is the one after that of the row before. It may say no where they are. */
  readonly isRun: boolean;
  readonly buckets: Int32Array;
  /** The bucket of every row, or MIXED where that is not known to be one. */
  readonly soleBucket: number;
  /** Every bucket is below this. */
  readonly bucketCount: number;
  /** Meaningful only if the run needs scores. */
  readonly scores: Float64Array;
}

export const MIXED = -1;

const ROOT_BUCKETS = new Int32Array(WINDOW);
/** A few documents are quicker to pick from a column, whether or not they are consecutive. */
const SHORTEST_RUN = 64;

export function rootRows(segment: SearchSegment, docs: Int32Array, scores: Float64Array, size: number): Rows {
  const isRun = size >= SHORTEST_RUN && docs[size - 1] - docs[0] === size - 1;
  return { segment, size, docs, isRun, buckets: ROOT_BUCKETS, soleBucket: 0, bucketCount: 1, scores };
}

/** The same documents in other buckets. */
export function regrouped(
  rows: Rows,
  buckets: Int32Array,
  bucketCount: number,
  soleBucket = soleOf(bucketCount),
): Rows {
  const { segment, size, docs, isRun, scores } = rows;
  return { segment, size, docs, isRun, buckets, soleBucket, bucketCount, scores };
}

function soleOf(bucketCount: number): number {
  return bucketCount === 1 ? 0 : MIXED;
}

/** Small enough that a step's arrays stay in the processor's cache. */
const STEP = 2048;

/** Every document of a range, without scores. */
export function* rowsBetween(segment: SearchSegment, from: number, to: number, guard: Guard): Generator<Rows> {
  const docs = new Int32Array(Math.min(STEP, to - from));
  for (let start = from; start < to; start += STEP) {
    const size = Math.min(STEP, to - start);
    listSequence(start, size, docs);
    guard.spend(size);
    yield rootRows(segment, docs, NO_SCORES, size);
  }
}

const NO_SCORES = new Float64Array(STEP);

/** Rows in the making. It is used again for each batch. */
export class RowBuffer {
  size = 0;
  readonly #memory: MemoryBudget;
  #docs = NO_INTEGERS;
  #buckets = NO_INTEGERS;
  #scores = NO_DOUBLES;

  constructor(memory: MemoryBudget) {
    this.#memory = memory;
  }

  push(doc: number, bucket: number, score: number): void {
    const at = this.size++;
    if (at === this.#docs.length) {
      const length = Math.max(64, 2 * at);
      this.#docs = this.#memory.grow(this.#docs, length);
      this.#buckets = this.#memory.grow(this.#buckets, length);
      this.#scores = this.#memory.grow(this.#scores, length);
    }
    this.#docs[at] = doc;
    this.#buckets[at] = bucket;
    this.#scores[at] = score;
  }

  /** Gives the rows, which hold until the next `push`, and starts afresh. */
  take(segment: SearchSegment, bucketCount: number): Rows {
    const { size } = this;
    const [docs, buckets, scores] = [this.#docs, this.#buckets, this.#scores];
    this.size = 0;
    return { segment, size, docs, isRun: false, buckets, soleBucket: soleOf(bucketCount), bucketCount, scores };
  }
}
