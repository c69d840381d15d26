import { slabInt32s } from '../arrays.ts';
import type { PageWriter } from '../file/page-writer.ts';
import { writeIntegers, zigzag } from '../kernels/packed.ts';
import { BLOCK_SIZE, expectedOffsetGap } from './postings-layout.ts';

/**
 * Writes the occurrences of one block of documents, in chunks of 128. Gaps start afresh with each document.
 *
 *     position gaps | [pace | shortest length | errors of the expected start gaps | lengths]
 */
export class PositionsWriter {
  readonly #out: PageWriter;
  readonly #hasOffsets: boolean;
  readonly #gaps = slabInt32s(BLOCK_SIZE);
  readonly #startGaps = slabInt32s(BLOCK_SIZE);
  readonly #lengths = slabInt32s(BLOCK_SIZE);
  #count = 0;
  #lastPosition = 0;
  #lastStart = 0;

  constructor(out: PageWriter, hasOffsets: boolean) {
    this.#out = out;
    this.#hasOffsets = hasOffsets;
  }

  startDocument(): void {
    this.#lastPosition = 0;
    this.#lastStart = 0;
  }

  add(position: number): void {
    if (this.#count === BLOCK_SIZE) this.closeChunk();
    this.#gaps[this.#count++] = position - this.#lastPosition;
    this.#lastPosition = position;
  }

  /** Of the position last added. */
  setOffsets(start: number, end: number): void {
    this.#startGaps[this.#count - 1] = start - this.#lastStart;
    this.#lengths[this.#count - 1] = end - start;
    this.#lastStart = start;
  }

  closeChunk(): void {
    if (this.#count === 0) return;
    writeIntegers(this.#out, this.#gaps, this.#count, 0);
    if (this.#hasOffsets) this.#writeOffsets(this.#count);
    this.#count = 0;
    this.#out.drain();
  }

  #writeOffsets(count: number): void {
    const gaps = this.#gaps;
    const startGaps = this.#startGaps;
    let positions = 0;
    let characters = 0;
    let shortest = 255;
    for (let index = 0; index < count; index++) {
      positions += gaps[index];
      characters += startGaps[index];
      shortest = Math.min(shortest, this.#lengths[index] >>> 0);
    }
    const pace = Math.max(0, Math.min(255, Math.round((16 * characters) / Math.max(1, positions))));
    for (let index = 0; index < count; index++) {
      startGaps[index] = zigzag((startGaps[index] - expectedOffsetGap(gaps[index], pace)) | 0);
    }
    this.#out.byte(pace);
    this.#out.byte(shortest);
    writeIntegers(this.#out, startGaps, count, 0);
    writeIntegers(this.#out, this.#lengths, count, shortest);
  }
}
