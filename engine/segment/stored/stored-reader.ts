import { borrowBytes, lowerBound, release } from '../arrays.ts';
import type { PageReader } from '../file/page-reader.ts';
import type { Compression, StoredEntry } from '../footer.ts';
import { readIntegers } from '../kernels/packed.ts';
import { ScanKernel } from '../kernels/scan-kernel.ts';
import { CODECS } from './codecs.ts';
import { RUN_DOCS } from './stored-writer.ts';

export interface StoredBlock {
  readonly firstDoc: number;
  readonly docCount: number;
  readonly address: number;
  readonly end: number;
}

interface Directory {
  readonly firstDocs: Int32Array;
  readonly addresses: Float64Array;
}

const lengths = new Int32Array(RUN_DOCS);

/** Reads what a `StoredWriter` wrote. */
export class StoredReader {
  readonly compression: Compression;
  readonly blockCount: number;
  readonly #file: PageReader;
  readonly #directory: number;
  #known: Directory | undefined;

  constructor(file: PageReader, { compression, blockCount, directory }: StoredEntry) {
    this.#file = file;
    this.#directory = directory;
    this.compression = compression;
    this.blockCount = blockCount;
  }

  /** A copy. */
  record(doc: number): Buffer {
    const block = this.block(lowerBound(this.#readDirectory().firstDocs, 1, this.blockCount, doc + 1) - 1);
    const kernel = this.compression === 'default' ? ScanKernel.existing(this.#file.memory) : undefined;
    return kernel?.record(this.#file, block, doc - block.firstDoc) ?? this.#copyOut(block, doc);
  }

  #copyOut(block: StoredBlock, doc: number): Buffer {
    const slot = (doc - block.firstDoc) % RUN_DOCS;
    let start = this.#readRun(block, doc - block.firstDoc - slot);
    for (let before = 0; before < slot; before++) start += lengths[before];
    return this.#plain(block, start, start + lengths[slot]);
  }

  block(index: number): StoredBlock {
    const { firstDocs, addresses } = this.#readDirectory();
    const firstDoc = firstDocs[index];
    return {
      firstDoc,
      docCount: firstDocs[index + 1] - firstDoc,
      address: addresses[index],
      end: addresses[index + 1],
    };
  }

  /** `visit` must neither keep the bytes nor read records itself. */
  forEachRecord(block: StoredBlock, visit: (doc: number, bytes: Buffer, start: number, end: number) => void): void {
    const bytes = this.#plain(block, 0, this.#file.int32(block.address));
    for (let index = 0, start = 0; index < block.docCount; index++) {
      if (index % RUN_DOCS === 0) this.#readRun(block, index);
      const end = start + lengths[index % RUN_DOCS];
      visit(block.firstDoc + index, bytes, start, end);
      start = end;
    }
    release(bytes);
  }

  /** A block under half its full size is better joined with its neighbours. */
  isWorthCopying({ address }: StoredBlock): boolean {
    return 2 * this.#file.int32(address) >= CODECS[this.compression].blockBytes;
  }

  compressed({ address, end }: StoredBlock): Buffer {
    const bytes = borrowBytes(end - address);
    this.#file.copy(address, bytes.length, bytes, 0);
    return bytes;
  }

  /** Fills `lengths` from the run that begins with the block's document `first`, and returns where its records start. */
  #readRun({ address, docCount }: StoredBlock, first: number): number {
    const run = address + 8 + 8 * (first / RUN_DOCS);
    readIntegers(this.#file, address + this.#file.int32(run + 4), Math.min(RUN_DOCS, docCount - first), 0, lengths);
    return this.#file.int32(run);
  }

  #plain({ address, end }: StoredBlock, from: number, to: number): Buffer {
    return CODECS[this.compression].read(this.#file, address + this.#file.int32(address + 4), end, from, to);
  }

  #readDirectory(): Directory {
    if (this.#known) return this.#known;
    const firstDocs = new Int32Array(this.blockCount + 1);
    const addresses = new Float64Array(this.blockCount + 1);
    this.#file.copy(this.#directory, firstDocs.byteLength, new Uint8Array(firstDocs.buffer), 0);
    this.#file.copy(this.#directory + firstDocs.byteLength, addresses.byteLength, new Uint8Array(addresses.buffer), 0);
    this.#known = { firstDocs, addresses };
    return this.#known;
  }
}
