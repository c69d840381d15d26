import type { PageReader } from '../file/page-reader.ts';
import type { Compression, StoredEntry } from '../footer.ts';
import { readNumbers } from '../kernels/packed.ts';
import { CODECS } from './codecs.ts';
import { MAX_BLOCK_DOCS } from './stored-writer.ts';

export interface StoredBlock {
  readonly firstDoc: number;
  readonly docCount: number;
  readonly address: number;
  readonly end: number;
}

/** The records of one block: that of its document `i` is `bytes[ends[i - 1] ?? 0, ends[i])`. */
export interface Records {
  readonly bytes: Buffer;
  readonly ends: Int32Array;
}

/** Blocks with more than this are not kept. */
const MAX_KEPT_BYTES = 256 * 1024;

const ends = new Int32Array(MAX_BLOCK_DOCS);
const bounds = Buffer.alloc(16);

/** The block that this thread last read from. Asked for twice running, it is inflated whole and kept, for scrolls. */
let recent: { readonly reader: StoredReader; readonly block: StoredBlock; records?: Records } | undefined;

export class StoredReader {
  readonly compression: Compression;
  readonly blockCount: number;
  readonly #file: PageReader;
  readonly #directory: number;

  constructor(file: PageReader, { compression, blockCount, directory }: StoredEntry) {
    this.#file = file;
    this.#directory = directory;
    this.compression = compression;
    this.blockCount = blockCount;
  }

  /** A copy. */
  record(doc: number): Buffer {
    if (recent?.reader === this && doc >= recent.block.firstDoc) {
      const index = doc - recent.block.firstDoc;
      if (index < recent.block.docCount) {
        recent.records ??= this.inflate(recent.block);
        const { records } = recent;
        return Buffer.from(records.bytes.subarray(index === 0 ? 0 : records.ends[index - 1], records.ends[index]));
      }
    }
    const block = this.block(this.#find(doc));
    const index = doc - block.firstDoc;
    const address = readNumbers(this.#file, block.address, block.docCount, ends);
    recent = ends[block.docCount - 1] <= MAX_KEPT_BYTES ? { reader: this, block } : undefined;
    const start = index === 0 ? 0 : ends[index - 1];
    return CODECS[this.compression].read(this.#file, address, block.end, start, ends[index]);
  }

  block(index: number): StoredBlock {
    const firstDoc = this.#firstDocOf(index);
    const docCount = this.#firstDocOf(index + 1) - firstDoc;
    this.#file.copy(this.#directory + 4 * (this.blockCount + 1) + 8 * index, 16, bounds, 0);
    return { firstDoc, docCount, address: bounds.readDoubleLE(0), end: bounds.readDoubleLE(8) };
  }

  inflate({ docCount, address, end }: StoredBlock): Records {
    const compressed = readNumbers(this.#file, address, docCount, ends);
    const bytes = CODECS[this.compression].read(this.#file, compressed, end, 0, ends[docCount - 1]);
    return { bytes, ends: ends.slice(0, docCount) };
  }

  /** Whether the block was closed for its size, and not because its segment ended. */
  isFull({ docCount, address }: StoredBlock): boolean {
    readNumbers(this.#file, address, docCount, ends);
    return docCount === MAX_BLOCK_DOCS || ends[docCount - 1] >= CODECS[this.compression].blockBytes;
  }

  compressed({ address, end }: StoredBlock): Buffer {
    return this.#file.read(address, end - address);
  }

  #find(doc: number): number {
    let low = 0;
    for (let high = this.blockCount - 1; low < high; ) {
      const middle = (low + high + 1) >>> 1;
      if (this.#firstDocOf(middle) <= doc) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  #firstDocOf(block: number): number {
    return this.#file.int32(this.#directory + 4 * block);
  }
}
