import { release } from '../arrays.ts';
import { ByteWriter } from '../file/byte-writer.ts';
import type { PageWriter } from '../file/page-writer.ts';
import type { Compression, StoredEntry } from '../footer.ts';
import { writeIntegers } from '../kernels/packed.ts';
import { CODECS } from './codecs.ts';

export const RUN_DOCS = 128;

/**
 * Writes a record for each document, in order. Addresses within a block count from its start, so it can be copied.
 *
 *     block       plain length | where the records start | runs | packed record lengths | the records, compressed
 *     run         for 128 documents: where its first record starts among the plain ones | where its lengths are
 *     directory   each block's first document (i32) | each block's address (f64); both with one more for the end
 */
export class StoredWriter {
  readonly compression: Compression;
  readonly #out: PageWriter;
  readonly #records = new ByteWriter();
  readonly #packedLengths = new ByteWriter();
  readonly #lengths = new Int32Array(RUN_DOCS);
  #runs: { readonly start: number; readonly lengths: number }[] = [];
  #count = 0;
  readonly #firstDocs = [0];
  readonly #addresses: number[];

  constructor(out: PageWriter, compression: Compression) {
    this.#out = out;
    this.#addresses = [out.address];
    this.compression = compression;
  }

  add(bytes: Uint8Array, start: number, end: number): void {
    const slot = this.#count++ % RUN_DOCS;
    if (slot === 0) this.#runs.push({ start: this.#records.length, lengths: this.#packedLengths.length });
    this.#lengths[slot] = end - start;
    this.#records.append(bytes, start, end);
    if (slot === RUN_DOCS - 1) writeIntegers(this.#packedLengths, this.#lengths, RUN_DOCS, 0);
    if (this.#records.length >= CODECS[this.compression].blockBytes) this.#close();
  }

  /** A whole block of another segment with the same compression. */
  addBlock(block: Uint8Array, docCount: number): void {
    this.#close();
    this.#out.array(block);
    this.#enter(docCount);
  }

  finish(): StoredEntry {
    this.#close();
    release(this.#records.bytes);
    const directory = this.#out.array(Int32Array.from(this.#firstDocs));
    this.#out.array(Float64Array.from(this.#addresses));
    return { compression: this.compression, blockCount: this.#firstDocs.length - 1, directory };
  }

  #close(): void {
    if (this.#count === 0) return;
    const out = this.#out;
    if (this.#count % RUN_DOCS > 0) writeIntegers(this.#packedLengths, this.#lengths, this.#count % RUN_DOCS, 0);
    const lengthsStart = 8 + 8 * this.#runs.length;
    out.int32(this.#records.length);
    out.int32(lengthsStart + this.#packedLengths.length);
    for (const { start, lengths } of this.#runs) {
      out.int32(start);
      out.int32(lengthsStart + lengths);
    }
    out.take(this.#packedLengths);
    CODECS[this.compression].compress(out, this.#records.bytes, this.#records.length);
    out.drain();
    this.#enter(this.#count);
    this.#records.length = 0;
    this.#runs = [];
    this.#count = 0;
  }

  #enter(docCount: number): void {
    this.#firstDocs.push(this.#firstDocs[this.#firstDocs.length - 1] + docCount);
    this.#addresses.push(this.#out.address);
  }
}
