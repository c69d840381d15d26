import { grown, NO_FLOAT64S, NO_INT32S } from '../arrays.ts';
import { ByteWriter } from '../file/byte-writer.ts';
import type { PageWriter } from '../file/page-writer.ts';
import type { Compression, StoredEntry } from '../footer.ts';
import { writeNumbers } from '../kernels/packed.ts';
import { CODECS } from './codecs.ts';

export const MAX_BLOCK_DOCS = 1024;

/**
 * Writes a record for each document, in order.
 *
 *     block       where each record ends | the records, compressed
 *     directory   each block's first document (i32) | each block's address (f64); both with one more for the end
 */
export class StoredWriter {
  readonly compression: Compression;
  readonly #out: PageWriter;
  readonly #records = new ByteWriter();
  #ends = NO_INT32S;
  #count = 0;
  #firstDocs = NO_INT32S;
  #addresses = NO_FLOAT64S;
  #blockCount = 0;
  #docCount = 0;

  constructor(out: PageWriter, compression: Compression) {
    this.#out = out;
    this.compression = compression;
  }

  add(bytes: Uint8Array, start: number, end: number): void {
    if (this.#count === this.#ends.length) this.#ends = grown(this.#ends, 0);
    this.#records.append(bytes, start, end);
    this.#ends[this.#count++] = this.#records.length;
    if (this.#count === MAX_BLOCK_DOCS || this.#records.length >= CODECS[this.compression].blockBytes) this.#close();
  }

  /** A whole block of another segment with the same compression. */
  addBlock(block: Uint8Array, docCount: number): void {
    this.#close();
    this.#enter(docCount);
    this.#out.array(block);
  }

  finish(): StoredEntry {
    this.#close();
    const blockCount = this.#blockCount;
    this.#enter(0);
    const directory = this.#out.array(this.#firstDocs.subarray(0, blockCount + 1));
    this.#out.array(this.#addresses.subarray(0, blockCount + 1));
    return { compression: this.compression, blockCount, directory };
  }

  #close(): void {
    if (this.#count === 0) return;
    this.#enter(this.#count);
    writeNumbers(this.#out, this.#ends, this.#count);
    CODECS[this.compression].compress(this.#out, this.#records.bytes, this.#records.length);
    this.#out.drain();
    this.#records.length = 0;
    this.#count = 0;
  }

  #enter(docCount: number): void {
    if (this.#blockCount === this.#firstDocs.length) {
      this.#firstDocs = grown(this.#firstDocs, 0);
      this.#addresses = grown(this.#addresses, 0);
    }
    this.#firstDocs[this.#blockCount] = this.#docCount;
    this.#addresses[this.#blockCount++] = this.#out.address;
    this.#docCount += docCount;
  }
}
