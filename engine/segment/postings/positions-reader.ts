import { slabInt32s } from '../arrays.ts';
import type { PageReader } from '../file/page-reader.ts';
import { integersSize, readIntegers } from '../kernels/packed.ts';
import { BLOCK_SIZE } from './postings-layout.ts';

const CHUNK_SHIFT = 7;
const CHUNK_MASK = BLOCK_SIZE - 1;

/** Reads the occurrences of single documents of one block. It decodes only the chunks that hold them. */
export class PositionsReader {
  readonly #file: PageReader;
  /** How many occurrences the block has before each document. */
  readonly #starts = slabInt32s(BLOCK_SIZE + 1);
  readonly #gaps = slabInt32s(BLOCK_SIZE);
  #positions = slabInt32s(16);
  #blockAddress = 0;
  #total = 0;
  /** The chunk in `#gaps`, and the address after its gaps. */
  #chunk = -1;
  #afterGaps = 0;

  constructor(file: PageReader) {
    this.#file = file;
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

  gapChunk(chunk: number): Int32Array {
    if (chunk !== this.#chunk) this.#loadGaps(chunk);
    return this.#gaps;
  }

  #loadGaps(chunk: number): void {
    const continues = this.#chunk >= 0 && this.#chunk < chunk;
    let address = continues ? this.#afterGaps : this.#blockAddress;
    for (let skipped = continues ? this.#chunk + 1 : 0; skipped < chunk; skipped++) {
      address += integersSize(this.#file, address, BLOCK_SIZE);
    }
    this.#afterGaps = readIntegers(this.#file, address, this.#sizeOf(chunk), 0, this.#gaps);
    this.#chunk = chunk;
  }

  #sizeOf(chunk: number): number {
    return Math.min(BLOCK_SIZE, this.#total - (chunk << CHUNK_SHIFT));
  }
}
