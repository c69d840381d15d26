import { slabInt32s } from '../arrays.ts';
import type { PageWriter } from '../file/page-writer.ts';
import { writeIntegers } from '../kernels/packed.ts';
import { BLOCK_SIZE } from './postings-layout.ts';

/** Writes the positions of one block of documents, as gaps in chunks of 128. Gaps start afresh with each document. */
export class PositionsWriter {
  readonly #out: PageWriter;
  readonly #gaps = slabInt32s(BLOCK_SIZE);
  #count = 0;
  #lastPosition = 0;

  constructor(out: PageWriter) {
    this.#out = out;
  }

  startDocument(): void {
    this.#lastPosition = 0;
  }

  add(position: number): void {
    if (this.#count === BLOCK_SIZE) this.closeChunk();
    this.#gaps[this.#count++] = position - this.#lastPosition;
    this.#lastPosition = position;
  }

  closeChunk(): void {
    if (this.#count === 0) return;
    writeIntegers(this.#out, this.#gaps, this.#count, 0);
    this.#count = 0;
    this.#out.drain();
  }
}
