import { lowerBound, NO_FLOAT32S, NO_FLOAT64S, NO_INT32S, slabFloat32s, slabFloat64s, slabInt32s } from '../arrays.ts';
import { ByteReader } from '../file/byte-reader.ts';
import type { PageReader } from '../file/page-reader.ts';
import type { Bm25 } from './bm25.ts';

const UNKNOWN = -1;

/** What a `SkipWriter` wrote, decoded. */
export class SkipTable {
  count = 0;
  /** Entry `i` covers the documents in (lastDocs[i], lastDocs[i + 1]]. */
  lastDocs = NO_INT32S;
  /** The lengths of the first parts of all entries before each, and of the second parts. */
  firstSums = NO_FLOAT64S;
  secondSums = NO_FLOAT64S;
  readonly #reader = new ByteReader();
  #impactStarts = NO_INT32S;
  #ceilings = NO_FLOAT32S;

  load(file: PageReader, address: number, length: number, count: number, previousDoc: number): void {
    if (count >= this.lastDocs.length) this.#allocate(count + 1);
    const reader = this.#reader;
    const { lastDocs, firstSums, secondSums } = this;
    reader.load(file, address, length);
    lastDocs[0] = previousDoc;
    for (let entry = 0; entry < count; entry++) {
      lastDocs[entry + 1] = lastDocs[entry] + reader.varint();
      firstSums[entry + 1] = firstSums[entry] + reader.varint();
      secondSums[entry + 1] = secondSums[entry] + reader.varint();
      this.#impactStarts[entry] = reader.at;
      this.#ceilings[entry] = UNKNOWN;
      const impactsLength = reader.varint();
      reader.at += impactsLength;
    }
    this.count = count;
  }

  /** The first entry that ends at or after the document, or `count`. */
  find(doc: number): number {
    return lowerBound(this.lastDocs, 1, this.count + 1, doc) - 1;
  }

  ceiling(entry: number, bm25: Bm25): number {
    if (this.#ceilings[entry] === UNKNOWN) this.#ceilings[entry] = this.#bestImpact(entry, bm25);
    return this.#ceilings[entry];
  }

  /** The highest ceiling among the entries that overlap [from, to). */
  maxScore(from: number, to: number, bm25: Bm25): number {
    let best = 0;
    for (let entry = this.find(from); entry < this.count && this.lastDocs[entry] + 1 < to; entry++) {
      best = Math.max(best, this.ceiling(entry, bm25));
    }
    return best;
  }

  #bestImpact(entry: number, bm25: Bm25): number {
    const reader = this.#reader;
    reader.at = this.#impactStarts[entry];
    const length = reader.varint();
    let best = 0;
    for (let norm = 0, freq = 0, end = reader.at + length; reader.at < end; ) {
      const code = reader.varint();
      norm += code >>> 1;
      freq += code & 1 ? reader.varint() : 1;
      best = Math.max(best, bm25.score(freq, norm));
    }
    return best;
  }

  #allocate(length: number): void {
    this.lastDocs = slabInt32s(length);
    this.firstSums = slabFloat64s(length);
    this.secondSums = slabFloat64s(length);
    this.#impactStarts = slabInt32s(length);
    this.#ceilings = slabFloat32s(length);
  }
}
