import type { PageReader } from '../file/page-reader.ts';
import type { PageWriter } from '../file/page-writer.ts';
import type { FilterEntry } from '../footer.ts';
import { hashBytes, stir } from './hash-bytes.ts';

// A Bloom filter over a segment's ids, since most ids that a write looks up are in no segment. An id sets three bits in
// each word of one bucket of two words, and most absent ones are turned away by the first.

const IDS_PER_BUCKET = 6;
const SEED = 0x811c9dc5 | 0;

export class IdFilterWriter {
  readonly #words: Int32Array;

  constructor(idCount: number) {
    this.#words = new Int32Array(2 * Math.ceil(idCount / IDS_PER_BUCKET));
  }

  add(bytes: Uint8Array, start: number, end: number): void {
    const hash = hashBytes(bytes, start, end, SEED);
    const word = 2 * bucketOf(hash, this.#words.length >>> 1);
    const picks = stir(hash);
    this.#words[word] |= threeBits(picks);
    this.#words[word + 1] |= threeBits(picks >>> 15);
  }

  finish(out: PageWriter): FilterEntry {
    return { address: out.array(this.#words), bucketCount: this.#words.length >>> 1 };
  }
}

export function mayHoldId(file: PageReader, filter: FilterEntry, bytes: Uint8Array, length: number): boolean {
  const hash = hashBytes(bytes, 0, length, SEED);
  const address = filter.address + 8 * bucketOf(hash, filter.bucketCount);
  const picks = stir(hash);
  return (threeBits(picks) & ~file.int32(address)) === 0 && (threeBits(picks >>> 15) & ~file.int32(address + 4)) === 0;
}

function bucketOf(hash: number, bucketCount: number): number {
  return (hash >>> 1) % bucketCount;
}

function threeBits(picks: number): number {
  return (1 << picks) | (1 << (picks >>> 5)) | (1 << (picks >>> 10));
}
