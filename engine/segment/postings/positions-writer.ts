import { slabInt32s } from '../arrays.ts';
import type { PageWriter } from '../file/page-writer.ts';
import { writeIntegers } from '../kernels/packed.ts';
import { BLOCK_SIZE } from './postings-layout.ts';

/** Writes the positions of one block of documents, as gaps in chunks of 128. A document's first gap is from 0. */
export class PositionsWriter {
  readonly #out: PageWriter;
  readonly #gaps = slabInt32s(BLOCK_SIZE);
  #count = 0;

  constructor(out: PageWriter) {
    this.#out = out;
  }

  add(gap: number): void {
    if (this.#count === BLOCK_SIZE) this.closeChunk();
    this.#gaps[this.#count++] = gap;
  }

  addAll(gaps: Int32Array, from: number, to: number): void {
    const own = this.#gaps;
    for (let at = from; at < to; ) {
      if (this.#count === BLOCK_SIZE) this.closeChunk();
      let count = this.#count;
      for (const end = Math.min(to, at + BLOCK_SIZE - count); at < end; at++) own[count++] = gaps[at];
      this.#count = count;
    }
  }

  closeChunk(): void {
    if (this.#count === 0) return;
    writeIntegers(this.#out, this.#gaps, this.#count, 0);
    this.#count = 0;
    this.#out.drain();
  }
}
