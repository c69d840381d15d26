import { crc32 } from 'node:zlib';
import type { ReadableFile } from '../../base/disk.ts';
import { checkHeader, corruptFile, HEADER_BYTES } from '../../base/record-file.ts';
import { copyBytes } from '../arrays.ts';
import { type BlockCache, type CacheKey, PAGE_BYTES } from '../block-cache.ts';
import { CHECKSUM_BYTES, SEALED_PAGE_BYTES, SEGMENT_FORMAT, sealOf } from './pages.ts';

/** The page that this thread last read from a file. A miss is served from here, where nothing can evict it. */
const fresh = Buffer.allocUnsafeSlow(SEALED_PAGE_BYTES);
const word = Buffer.alloc(4);

/** A segment's content, through the cache. No byte is handed out before its page's seal has been checked. */
export class PageReader implements CacheKey {
  readonly path: string;
  readonly size: number;
  readonly checksum: number;
  /** Of the content. */
  readonly length: number;
  readonly keyHigh: number;
  readonly keyLow: number;
  readonly #file: ReadableFile;
  readonly #cache: BlockCache;
  /** Where the page being read lies: the cache's bytes or `fresh`. */
  #source: Buffer = fresh;
  #isClosed = false;

  constructor(file: ReadableFile, path: string, cache: BlockCache) {
    this.#file = file;
    this.#cache = cache;
    this.path = path;
    this.size = file.size;
    const sealedBytes = file.size - CHECKSUM_BYTES;
    this.length = sealedBytes - Math.ceil(sealedBytes / SEALED_PAGE_BYTES) * CHECKSUM_BYTES;
    if (this.length <= HEADER_BYTES) throw corruptFile(path, 'it is cut short');
    file.read(word, sealedBytes);
    this.checksum = word.readUInt32LE();
    this.keyHigh = this.checksum | 0;
    this.keyLow = crc32(`${file.size} ${path}`) | 0;
    checkHeader(this.read(0, HEADER_BYTES), SEGMENT_FORMAT, path);
  }

  /** The same open file, through another cache. Close only the original. */
  through(cache: BlockCache): PageReader {
    return new PageReader(this.#file, this.path, cache);
  }

  /** Where the cache is a shared one. */
  get memory(): BlockCache['memory'] {
    return this.#cache.memory;
  }

  close(): void {
    if (!this.#isClosed) this.#file.close();
    this.#isClosed = true;
  }

  /** `onProbation` is for bytes whose neighbours are unlikely to be wanted: their page should not displace others. */
  copy(address: number, length: number, target: Uint8Array, targetStart: number, onProbation = false): void {
    if (!(address >= 0 && address + length <= this.length)) throw this.#outOfRange(address);
    let page = Math.floor(address / PAGE_BYTES);
    let offset = address - page * PAGE_BYTES;
    for (let done = 0; done < length; ) {
      const count = Math.min(length - done, PAGE_BYTES - offset);
      const start = this.#enter(page, onProbation) + offset;
      copyBytes(this.#source, start, start + count, target, targetStart + done);
      if (!this.#leave()) continue;
      done += count;
      offset = 0;
      page++;
    }
  }

  read(address: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    this.copy(address, length, bytes, 0);
    return bytes;
  }

  int32(address: number): number {
    const page = Math.floor(address / PAGE_BYTES);
    const offset = address - page * PAGE_BYTES;
    if (offset + 4 <= PAGE_BYTES && address + 4 <= this.length) {
      const at = this.#enter(page, false) + offset;
      const value = int32At(this.#source, at);
      if (this.#leave()) return value;
    }
    this.copy(address, 4, word, 0);
    return int32At(word, 0);
  }

  /** Picks `count` bytes at ascending offsets from an address. */
  gather(address: number, offsets: Int32Array, count: number, target: Uint8Array): void {
    for (let done = 0; done < count; ) {
      const page = Math.floor((address + offsets[done]) / PAGE_BYTES);
      const pageOffset = page * PAGE_BYTES - address;
      const limit = pageOffset + PAGE_BYTES;
      const origin = this.#enter(page, false) - pageOffset;
      const source = this.#source;
      let index = done;
      for (; index < count && offsets[index] < limit; index++) target[index] = source[origin + offsets[index]];
      if (this.#leave()) done = index;
    }
  }

  /** Returns where the page starts in `#source`. */
  #enter(page: number, onProbation: boolean): number {
    const start = this.#cache.find(this, page);
    if (start < 0) return this.#load(page, onProbation);
    this.#source = this.#cache.bytes;
    return start;
  }

  /** False if the page was evicted meanwhile, and must be read again. */
  #leave(): boolean {
    return this.#source === fresh || this.#cache.isIntact();
  }

  #load(page: number, onProbation: boolean): number {
    // The descriptor may belong to another file by now.
    if (this.#isClosed) throw new Error(`segment [${this.path}] is closed`);
    const length = Math.min(PAGE_BYTES, this.length - page * PAGE_BYTES);
    if (!(page >= 0 && length > 0)) throw this.#outOfRange(page * PAGE_BYTES);
    const sealed = fresh.subarray(0, length + CHECKSUM_BYTES);
    if (this.#file.read(sealed, page * SEALED_PAGE_BYTES) < sealed.length) {
      throw corruptFile(this.path, 'it is cut short');
    }
    if (sealOf(fresh.subarray(0, length), page) !== fresh.readInt32LE(length)) {
      throw corruptFile(this.path, `the checksum of page [${page}] does not match`);
    }
    this.#cache.store(this, page, fresh, length, onProbation);
    this.#source = fresh;
    return 0;
  }

  #outOfRange(address: number): Error {
    return corruptFile(this.path, `address [${address}] lies outside it`);
  }
}

function int32At(bytes: Buffer, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}
