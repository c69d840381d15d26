import type { Long } from '../../base/json.ts';
import { NO_FLOAT64S, NO_INT32S } from '../arrays.ts';
import { setBits } from '../bits.ts';
import type { PageReader } from '../file/page-reader.ts';
import {
  countNumbersBelow,
  INTEGERS,
  markNumbers,
  NUMBERS,
  PICKS,
  pickNumbers,
  unpackNumbers,
} from '../kernels/kernels.ts';
import { loadRun, readNumbers } from '../kernels/packed.ts';
import {
  BLOCK_MASK,
  BLOCK_SHIFT,
  COLUMN_BLOCK,
  exactLong,
  HAS_RESIDUALS,
  HAS_STARTS,
  residualOf,
} from './column-layout.ts';
import type { ColumnBlocks } from './column-reader.ts';

const ONE_EACH: Int32Array = Int32Array.from({ length: COLUMN_BLOCK + 1 }, (_, slot) => slot);
const NONE_EACH: Int32Array = new Int32Array(COLUMN_BLOCK + 1);

/** Holds one decoded block of a column. It moves in any direction, and moving may replace its arrays. */
export class ColumnCursor {
  /** The nearest doubles. Those of the document in `slot = doc & 1023` are at [starts[slot], starts[slot + 1]). */
  values = NO_FLOAT64S;
  starts = NONE_EACH;
  /** Each document of the block has exactly one value, which is `values[slot]`. */
  oneEach = false;
  /** Where the values of the document last sought begin. They ascend. */
  start = 0;
  readonly #file: PageReader;
  readonly #blocks: ColumnBlocks;
  readonly #segmentDocCount: number;
  #block = -1;
  #pickedBlock = -1;
  #ownStarts = NO_INT32S;
  #residuals = NO_INT32S;
  #hasResiduals = false;

  constructor(file: PageReader, blocks: ColumnBlocks, segmentDocCount: number) {
    this.#file = file;
    this.#blocks = blocks;
    this.#segmentDocCount = segmentDocCount;
  }

  load(block: number): void {
    if (block !== this.#block) this.#decode(block);
  }

  /** Returns how many values the document has. */
  seek(doc: number): number {
    this.load(doc >>> BLOCK_SHIFT);
    const slot = doc & BLOCK_MASK;
    this.start = this.starts[slot];
    return this.starts[slot + 1] - this.start;
  }

  /** The exact value behind `values[index]` in a column of longs. */
  longAt(index: number): Long {
    return exactLong(this.values[index], this.residualAt(index));
  }

  /** What the exact value exceeds `values[index]` by. */
  residualAt(index: number): number {
    return this.#hasResiduals ? this.#residuals[index] : 0;
  }

  /** One value for each of `count` ascending documents, or NaN. It need not load their blocks. */
  read(docs: Int32Array, count: number, out: Float64Array, pick: 'min' | 'max' = 'min'): void {
    for (let index = 0; index < count; ) {
      const block = docs[index] >>> BLOCK_SHIFT;
      const last = docs[index] | BLOCK_MASK;
      const areFew = index + PICKS.length >= count || docs[index + PICKS.length] > last;
      if (areFew && this.#shouldPick(block)) {
        index = this.#pick(block, docs, index, count, out);
        continue;
      }
      this.load(block);
      const { values, starts } = this;
      if (this.oneEach) {
        for (; index < count && docs[index] <= last; index++) out[index] = values[docs[index] & BLOCK_MASK];
        continue;
      }
      for (; index < count && docs[index] <= last; index++) {
        const start = starts[docs[index] & BLOCK_MASK];
        const end = starts[(docs[index] & BLOCK_MASK) + 1];
        out[index] = start === end ? Number.NaN : values[pick === 'min' ? start : end - 1];
      }
    }
  }

  /** As `read`, for the `count` documents from `first` on, of which none has several values. */
  readRun(first: number, count: number, out: Float64Array): void {
    for (let doc = first, end = 0; doc < first + count; doc = end) {
      const block = doc >>> BLOCK_SHIFT;
      end = Math.min(first + count, (doc | BLOCK_MASK) + 1);
      if (end - doc === COLUMN_BLOCK && this.#unpackIfPlain(block)) {
        out.set(NUMBERS, doc - first);
        continue;
      }
      this.load(block);
      const { values, starts } = this;
      for (let at = doc - first, slot = doc & BLOCK_MASK; at < end - first; at++, slot++) {
        out[at] = starts[slot] === starts[slot + 1] ? Number.NaN : values[starts[slot]];
      }
    }
  }

  /** Counts the values of a block where no document has several. What it returns holds until the next kernel runs. */
  counterOf(block: number): (limit: number) => number {
    const count = this.#blocks.docCounts[block];
    if (!this.#unpackIfPlain(block)) {
      this.load(block);
      NUMBERS.set(this.values.subarray(0, count));
    }
    return (limit) => countNumbersBelow(count, limit);
  }

  /**
   * Sets bit `doc - base` for each document in [from, to) that has a value in [min, max]. An absent bound is open, and
   * `base` is a multiple of 32.
   */
  markRange(min: Long | undefined, max: Long | undefined, from: number, to: number, bits: Int32Array, base: number) {
    const low = Number(min ?? Number.NEGATIVE_INFINITY);
    const high = Number(max ?? Number.POSITIVE_INFINITY);
    const lowResidual = residualOf(min ?? 0);
    const highResidual = residualOf(max ?? 0);
    const { docCounts, mins, maxes } = this.#blocks;
    for (let start = from, end = 0; start < to; start = end) {
      const block = start >>> BLOCK_SHIFT;
      end = Math.min(to, (start | BLOCK_MASK) + 1);
      if (docCounts[block] === 0 || maxes[block] < low || mins[block] > high) continue;
      if (docCounts[block] === this.#spanOf(block) && mins[block] > low && maxes[block] < high) {
        setBits(bits, start - base, end - base);
        continue;
      }
      if (lowResidual === 0 && highResidual === 0 && this.#unpackIfPlain(block)) {
        markNumbers(end - block * COLUMN_BLOCK, low, high);
        copyMarks(start, end, bits, base);
        continue;
      }
      this.load(block);
      const { values, starts } = this;
      for (let doc = start; doc < end; doc++) {
        for (let index = starts[doc & BLOCK_MASK]; index < starts[(doc & BLOCK_MASK) + 1]; index++) {
          const value = values[index];
          if (value < low || (value === low && this.residualAt(index) < lowResidual)) continue;
          if (value > high || (value === high && this.residualAt(index) > highResidual)) break;
          bits[(doc - base) >>> 5] |= 1 << doc;
        }
      }
    }
  }

  /** A block that is asked for a second time is worth decoding. */
  #shouldPick(block: number): boolean {
    if (block === this.#block || block === this.#pickedBlock || this.#blocks.docCounts[block] === 0) return false;
    return (this.#file.int32(this.#blocks.addresses[block]) & HAS_STARTS) === 0;
  }

  /** Reads a few documents of a block where each has one value, and returns the index of the first beyond it. */
  #pick(block: number, docs: Int32Array, from: number, count: number, out: Float64Array): number {
    let end = from;
    for (; end < count && docs[end] >>> BLOCK_SHIFT === block; end++) PICKS[end - from] = docs[end] & BLOCK_MASK;
    loadRun(this.#file, this.#blocks.addresses[block] + 1);
    pickNumbers(this.#spanOf(block), end - from);
    for (let index = from; index < end; index++) out[index] = PICKS[index - from];
    this.#pickedBlock = block;
    return end;
  }

  /** If each document of the block has one value, which a double holds exactly, leaves them in NUMBERS. */
  #unpackIfPlain(block: number): boolean {
    const { docCounts, addresses } = this.#blocks;
    if (docCounts[block] === 0 || (this.#file.int32(addresses[block]) & (HAS_STARTS | HAS_RESIDUALS)) !== 0)
      return false;
    loadRun(this.#file, addresses[block] + 1);
    unpackNumbers(this.#spanOf(block));
    return true;
  }

  #decode(block: number): void {
    this.#block = -1;
    this.oneEach = false;
    this.starts = NONE_EACH;
    if (this.#blocks.docCounts[block] > 0) this.#decodeValues(this.#blocks.addresses[block], this.#spanOf(block));
    this.#block = block;
  }

  #decodeValues(blockAddress: number, span: number): void {
    const file = this.#file;
    const flags = file.int32(blockAddress);
    let address = blockAddress + 1;
    let size = span;
    if (flags & HAS_STARTS) {
      if (this.#ownStarts === NO_INT32S) this.#ownStarts = new Int32Array(COLUMN_BLOCK + 1);
      size = file.int32(address);
      address = readNumbers(file, address + 4, span, this.#ownStarts);
      this.starts = this.#ownStarts.fill(size, span);
    } else {
      this.oneEach = true;
      this.starts = ONE_EACH;
    }
    if (size > this.values.length) this.values = new Float64Array(Math.max(size, 2 * this.values.length));
    address = readNumbers(file, address, size, this.values);
    this.#hasResiduals = (flags & HAS_RESIDUALS) !== 0;
    if (!this.#hasResiduals) return;
    if (size > this.#residuals.length) this.#residuals = new Int32Array(this.values.length);
    readNumbers(file, address, size, this.#residuals);
  }

  #spanOf(block: number): number {
    return Math.min(COLUMN_BLOCK, this.#segmentDocCount - block * COLUMN_BLOCK);
  }
}

/** Adds the bits that `markNumbers` has left for the documents [from, to) of one block. */
function copyMarks(from: number, to: number, bits: Int32Array, base: number): void {
  const last = (to - 1) >>> 5;
  for (let word = from >>> 5, mask = -1 << from; word <= last; word++, mask = -1) {
    bits[word - (base >>> 5)] |= INTEGERS[word % (COLUMN_BLOCK / 32)] & mask & (word === last ? -1 >>> -to : -1);
  }
}
