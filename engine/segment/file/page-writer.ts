import { crc32 } from 'node:zlib';
import type { WritableFile } from '../../base/disk.ts';
import { encodeHeader, HEADER_BYTES } from '../../base/record-file.ts';
import { release } from '../arrays.ts';
import { PAGE_BYTES } from '../block-cache.ts';
import { ByteWriter } from './byte-writer.ts';
import { CHECKSUM_BYTES, SEALED_PAGE_BYTES, SEGMENT_FORMAT, sealOf } from './pages.ts';

const WRITE_BYTES = 64 * PAGE_BYTES;

export interface WrittenFile {
  readonly size: number;
  /** The CRC32 that the file ends with. */
  readonly checksum: number;
}

/** Writes a segment's content from start to end. Structures append to it, and call `drain` between their blocks. */
export class PageWriter extends ByteWriter {
  readonly #file: Pick<WritableFile, 'write'>;
  readonly #sealed = new ByteWriter();
  #pageCount = 0;
  #size = 0;
  #checksum = 0;

  constructor(file: Pick<WritableFile, 'write'>) {
    super();
    this.#file = file;
    this.append(encodeHeader(SEGMENT_FORMAT), 0, HEADER_BYTES);
  }

  /** The address of the next byte. */
  get address(): number {
    return this.#pageCount * PAGE_BYTES + this.length;
  }

  drain(): void {
    if (this.length >= WRITE_BYTES) this.#writePages(this.length - (this.length % PAGE_BYTES));
  }

  /** Appends a whole array, which may be large, and returns its address. */
  array({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const { address } = this;
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    for (let start = 0; start < byteLength; start += WRITE_BYTES) {
      this.append(bytes, start, Math.min(byteLength, start + WRITE_BYTES));
      this.drain();
    }
    return address;
  }

  finish(): WrittenFile {
    this.#writePages(this.length);
    const trailer = Buffer.alloc(CHECKSUM_BYTES);
    trailer.writeUInt32LE(this.#checksum);
    this.#file.write(trailer);
    release(this.bytes, this.#sealed.bytes);
    return { size: this.#size + CHECKSUM_BYTES, checksum: this.#checksum };
  }

  #writePages(length: number): void {
    this.#sealed.reserve(length + Math.ceil(length / PAGE_BYTES) * (SEALED_PAGE_BYTES - PAGE_BYTES));
    const sealed = this.#sealed.bytes;
    let size = 0;
    for (let start = 0; start < length; start += PAGE_BYTES) {
      const page = this.bytes.subarray(start, Math.min(length, start + PAGE_BYTES));
      sealed.set(page, size);
      size = sealed.writeInt32LE(sealOf(page, this.#pageCount++), size + page.length);
    }
    const written = sealed.subarray(0, size);
    this.#checksum = crc32(written, this.#checksum);
    this.#file.write(written);
    this.#size += size;
    this.bytes.copyWithin(0, length, this.length);
    this.length -= length;
  }
}
