import { NO_INT32S, slabInt32s } from '../arrays.ts';
import type { PageReader } from '../file/page-reader.ts';
import { integersSize, readIntegers, unzigzag } from '../kernels/packed.ts';
import { BLOCK_SIZE, expectedOffsetGap } from './postings-layout.ts';

const CHUNK_SHIFT = 7;
const CHUNK_MASK = BLOCK_SIZE - 1;

/** Reads the occurrences of single documents of one block. It decodes only the chunks that hold them. */
export class PositionsReader {
  readonly #file: PageReader;
  readonly #hasOffsets: boolean;
  /** How many occurrences the block has before each document. */
  readonly #starts = slabInt32s(BLOCK_SIZE + 1);
  readonly #gaps = slabInt32s(BLOCK_SIZE);
  #startErrors = NO_INT32S;
  #lengths = NO_INT32S;
  #positions = slabInt32s(16);
  #offsets = NO_INT32S;
  #blockAddress = 0;
  #total = 0;
  /** The chunk in `#gaps`, and the address after its gaps. */
  #chunk = -1;
  #afterGaps = 0;
  #offsetsChunk = -1;
  #pace = 0;

  constructor(file: PageReader, hasOffsets: boolean) {
    this.#file = file;
    this.#hasOffsets = hasOffsets;
  }

  enterBlock(address: number, freqs: Int32Array, count: number): void {
    const starts = this.#starts;
    let total = 0;
    for (let index = 0; index < count; index++) {
      total += freqs[index];
      starts[index + 1] = total;
    }
    this.#total = total;
    this.#blockAddress = address;
    this.#chunk = -1;
    this.#offsetsChunk = -1;
  }

  positionsAt(index: number): Int32Array {
    const first = this.#starts[index];
    const end = this.#starts[index + 1];
    if (end - first > this.#positions.length) this.#positions = slabInt32s(2 * (end - first));
    const positions = this.#positions;
    const gaps = this.#gaps;
    for (let at = first, position = 0; at < end; at++) {
      if (at >>> CHUNK_SHIFT !== this.#chunk) this.#loadGaps(at >>> CHUNK_SHIFT);
      position += gaps[at & CHUNK_MASK];
      positions[at - first] = position;
    }
    return positions;
  }

  offsetsAt(index: number): Int32Array {
    const first = this.#starts[index];
    const end = this.#starts[index + 1];
    if (2 * (end - first) > this.#offsets.length) this.#offsets = slabInt32s(4 * (end - first));
    const offsets = this.#offsets;
    for (let at = first, start = 0; at < end; at++) {
      if (at >>> CHUNK_SHIFT !== this.#offsetsChunk) this.#loadOffsets(at >>> CHUNK_SHIFT);
      const slot = at & CHUNK_MASK;
      start = (start + expectedOffsetGap(this.#gaps[slot], this.#pace) + unzigzag(this.#startErrors[slot])) | 0;
      offsets[2 * (at - first)] = start;
      offsets[2 * (at - first) + 1] = start + this.#lengths[slot];
    }
    return offsets;
  }

  #loadGaps(chunk: number): void {
    const continues = this.#chunk >= 0 && this.#chunk < chunk;
    let address = continues ? this.#skipOffsets(this.#afterGaps) : this.#blockAddress;
    for (let skipped = continues ? this.#chunk + 1 : 0; skipped < chunk; skipped++) {
      address = this.#skipOffsets(address + integersSize(this.#file, address, BLOCK_SIZE));
    }
    this.#afterGaps = readIntegers(this.#file, address, this.#sizeOf(chunk), 0, this.#gaps);
    this.#chunk = chunk;
    this.#offsetsChunk = -1;
  }

  #loadOffsets(chunk: number): void {
    if (chunk !== this.#chunk) this.#loadGaps(chunk);
    if (this.#lengths === NO_INT32S) {
      this.#startErrors = slabInt32s(BLOCK_SIZE);
      this.#lengths = slabInt32s(BLOCK_SIZE);
    }
    const header = this.#file.int32(this.#afterGaps);
    const lengths = readIntegers(this.#file, this.#afterGaps + 2, this.#sizeOf(chunk), 0, this.#startErrors);
    readIntegers(this.#file, lengths, this.#sizeOf(chunk), (header >>> 8) & 0xff, this.#lengths);
    this.#pace = header & 0xff;
    this.#offsetsChunk = chunk;
  }

  /** Of a full chunk. */
  #skipOffsets(address: number): number {
    if (!this.#hasOffsets) return address;
    const lengths = address + 2 + integersSize(this.#file, address + 2, BLOCK_SIZE);
    return lengths + integersSize(this.#file, lengths, BLOCK_SIZE);
  }

  #sizeOf(chunk: number): number {
    return Math.min(BLOCK_SIZE, this.#total - (chunk << CHUNK_SHIFT));
  }
}
