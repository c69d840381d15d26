import type { Guard } from '../../guard.ts';
import { WINDOW } from '../../scorers/batch.ts';
import type { SearchSegment } from '../../search-segment.ts';
import { type MemoryBudget, NO_DOUBLES, NO_INTEGERS } from './memory-budget.ts';

/**
 * Documents of one segment in parallel arrays, each with the bucket of the parent aggregation that it fell in. A document
 * comes once for each such bucket. Documents ascend within one bucket, but need not across buckets.
 */
export interface Rows {
  readonly segment: SearchSegment;
  readonly size: number;
  readonly docs: Int32Array;
  readonly buckets: Int32Array;
  /** Every bucket is below this. */
  readonly bucketCount: number;
  /** Meaningful only if the run needs scores. */
  readonly scores: Float64Array;
}

const ROOT_BUCKETS = new Int32Array(WINDOW);

export function rootRows(segment: SearchSegment, docs: Int32Array, scores: Float64Array, size: number): Rows {
  return { segment, size, docs, buckets: ROOT_BUCKETS, bucketCount: 1, scores };
}

/** The same documents in other buckets. */
export function regrouped({ segment, size, docs, scores }: Rows, buckets: Int32Array, bucketCount: number): Rows {
  return { segment, size, docs, buckets, bucketCount, scores };
}

/** Small enough that a step's arrays stay in the processor's cache. */
const STEP = 2048;

/** Every document of a range, without scores. */
export function* rowsBetween(segment: SearchSegment, from: number, to: number, guard: Guard): Generator<Rows> {
  const docs = new Int32Array(Math.min(STEP, to - from));
  for (let start = from; start < to; start += STEP) {
    const size = Math.min(STEP, to - start);
    countFrom(start, docs, size);
    guard.spend(size);
    yield rootRows(segment, docs, NO_SCORES, size);
  }
}

const NO_SCORES = new Float64Array(STEP);

export function countFrom(start: number, into: Int32Array, size: number): void {
  for (let at = 0; at < size; at++) into[at] = start + at;
}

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
    this.size = 0;
    return { segment, size, docs: this.#docs, buckets: this.#buckets, bucketCount, scores: this.#scores };
  }
}
