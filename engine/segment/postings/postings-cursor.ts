import { lowerBound, NO_FLOAT32S, NO_INT32S, slabFloat32s, slabInt32s } from '../arrays.ts';
import type { PageReader } from '../file/page-reader.ts';
import { ENCODED, INTEGERS, NORMS, SCORES, unpackDocs, unpackIntegers } from '../kernels/kernels.ts';
import { DEFAULT_NORM } from '../norms/length-norm.ts';
import type { Norms } from '../norms/norms-reader.ts';
import type { TermInfo } from '../terms/term-info.ts';
import type { Bm25 } from './bm25.ts';
import { markBitSet } from './mark-bit-set.ts';
import { PositionsReader } from './positions-reader.ts';
import { BLOCK_SIZE, END, type PostingsContent } from './postings-layout.ts';
import { BlockPlace, SkipIndex } from './skip-index.ts';

export { BLOCK_SIZE, END };

/** `advance` leaps by this many documents, so as many ENDs follow a block. */
const STRIDE = 16;

// What has been decoded of the block, besides its documents.
const FREQS = 1;
const SCORED = 2;
const POSITIONS = 4;

const peeked = new BlockPlace();

/**
 * One term's documents, a block at a time. It starts before the first block. Arrays are reused from block to block, and
 * all but the documents are decoded when first asked for. Scores and ceilings need the cursor to have a `Bm25`.
 */
export class PostingsCursor {
  docFreq = 0;
  /** The block's documents are `docs[0, count)`, and `docs[count]` is END. */
  readonly docs = slabInt32s(BLOCK_SIZE + STRIDE);
  count = 0;
  /** Where `advance` and `next` have got to, and its place in the block; -1 on entering a block by other means. */
  doc = -1;
  index = -1;
  readonly #file: PageReader;
  readonly #content: PostingsContent;
  readonly #norms: Norms | undefined;
  readonly #bm25: Bm25 | undefined;
  readonly #place = new BlockPlace();
  #freqs = NO_INT32S;
  #scores = NO_FLOAT32S;
  #positions: PositionsReader | undefined;
  #skipIndex: SkipIndex | undefined;
  /** Undefined for a term of one block. */
  #skips: SkipIndex | undefined;
  #blockCount = 0;
  #block = -1;
  /** The block that the arrays hold, and its size. */
  #decodedBlock = -1;
  #size = 0;
  #decodedParts = 0;
  #docsLength = 0;
  #onlyDoc = 0;
  #onlyFreq = 0;
  #onlyCeiling = -1;

  constructor(file: PageReader, content: PostingsContent, norms: Norms | undefined, bm25: Bm25 | undefined) {
    this.#file = file;
    this.#content = content;
    this.#norms = norms;
    this.#bm25 = bm25;
  }

  /** Starts over with any term of the same field. */
  reset(info: TermInfo): this {
    this.docFreq = info.docFreq;
    this.#blockCount = (info.docFreq + BLOCK_SIZE - 1) >>> 7;
    this.#leaveBlocks(-1, -1);
    this.#skips = undefined;
    if (this.#blockCount > 1) {
      this.#skipIndex ??= new SkipIndex(this.#file);
      this.#skips = this.#skipIndex;
      this.#skips.reset(info);
      return this;
    }
    const place = this.#place;
    place.previousDoc = -1;
    place.positionsAddress = info.address;
    place.address = info.address + info.length - info.headLength;
    place.length = info.headLength;
    this.#onlyDoc = info.onlyDoc;
    this.#onlyFreq = info.totalTermFreq;
    this.#onlyCeiling = -1;
    return this;
  }

  nextBlock(): boolean {
    return this.#moveTo(this.#block + 1);
  }

  /** Moves, either way, to the first block that ends at or after the target. False if there is none. */
  seekBlock(target: number): boolean {
    if (this.count > 0 && target <= this.docs[this.count - 1] && target > this.#place.previousDoc) return true;
    if (this.#skips !== undefined) return this.#moveTo(this.#skips.find(target));
    return this.#moveTo(target <= this.#lastOfOnlyBlock() ? 0 : 1);
  }

  /** Moves on to the first document from the target on, and returns it or END. */
  advance(target: number): number {
    if (this.doc >= target) return this.doc;
    if (!this.seekBlock(target)) return END;
    const { docs } = this;
    const next = this.index + 1;
    this.index = docs[next] >= target ? next : leapTo(docs, next + 1, target);
    this.doc = docs[this.index];
    return this.doc;
  }

  /** Advances, and returns how many documents are below the target. No earlier target may have been beyond it. */
  countBefore(target: number): number {
    return this.advance(target) === END ? this.docFreq : this.#block * BLOCK_SIZE + this.index;
  }

  next(): number {
    if (this.index + 1 >= this.count && !this.nextBlock()) return END;
    this.doc = this.docs[++this.index];
    return this.doc;
  }

  freqs(): Int32Array {
    if (!(this.#decodedParts & FREQS)) this.#decodeFreqs();
    return this.#freqs;
  }

  scores(): Float32Array {
    if (this.#decodedParts & SCORED) return this.#scores;
    if (this.#scores === NO_FLOAT32S) this.#scores = slabFloat32s(BLOCK_SIZE);
    if (this.#norms) this.#norms.gather(this.docs, this.#size, NORMS);
    else NORMS.fill(DEFAULT_NORM);
    INTEGERS.set(this.freqs());
    this.#scorer().scoreInKernel(this.#size);
    this.#scores.set(SCORES);
    this.#decodedParts |= SCORED;
    return this.#scores;
  }

  /** Cheaper than `scores` for a few documents of a block. */
  scoreAt(index: number): number {
    if (this.#decodedParts & SCORED) return this.#scores[index];
    return this.#scorer().score(this.freqs()[index], this.#norms?.get(this.docs[index]) ?? DEFAULT_NORM);
  }

  /** The first `freqs()[index]` entries count, until the next call. */
  positionsAt(index: number): Int32Array {
    return this.#positionsReader().positionsAt(index);
  }

  /** The block's positions as they are stored, for copying: one chunk of 128 gaps. */
  gapChunk(chunk: number): Int32Array {
    return this.#positionsReader().gapChunk(chunk);
  }

  /** The end of the block that `seekBlock(from)` would move to, or END. Like the ceilings, it leaves the cursor be. */
  blockEnd(from: number): number {
    if (this.#skips !== undefined) return this.#skips.blockEnd(from);
    const last = this.#lastOfOnlyBlock();
    return from <= last ? last + 1 : END;
  }

  /** No document in [from, to) scores more. */
  maxScore(from: number, to: number): number {
    if (this.#skips !== undefined) return this.#skips.maxScore(from, to, this.#scorer());
    if (from > this.#lastOfOnlyBlock() || to <= this.docs[0]) return 0;
    if (this.#onlyCeiling < 0) {
      const scores = this.scores();
      for (let index = 0; index < this.#size; index++) this.#onlyCeiling = Math.max(this.#onlyCeiling, scores[index]);
    }
    return this.#onlyCeiling;
  }

  /** A document from `from` on, or END, before which none scores more than the floor. */
  skipUncompetitive(from: number, floor: number): number {
    if (this.#skips !== undefined) return this.#skips.skipUncompetitive(from, floor, this.#scorer());
    return from <= this.#lastOfOnlyBlock() && this.maxScore(from, END) > floor ? from : END;
  }

  /** Sets bit `doc - base` for each document in [from, to). `base` is a multiple of 32. The cursor may stay put. */
  mark(from: number, to: number, bits: Int32Array, base: number): void {
    const skips = this.#skips;
    for (let block = skips === undefined ? 0 : skips.find(from); block < this.#blockCount; block++) {
      if (skips !== undefined && block !== this.#decodedBlock) {
        skips.locate(block, peeked);
        if (peeked.previousDoc + 1 >= to) return;
        if (markBitSet(this.#file, peeked, from, to, bits, base)) continue;
      }
      this.#moveTo(block);
      const { docs, count } = this;
      const end = docs[count - 1] < to ? count : lowerBound(docs, 0, count, to);
      for (let index = docs[0] >= from ? 0 : lowerBound(docs, 0, end, from); index < end; index++) {
        bits[(docs[index] - base) >>> 5] |= 1 << docs[index];
      }
      if (end < count) return;
    }
  }

  #moveTo(block: number): boolean {
    if (block >= this.#blockCount) {
      this.#leaveBlocks(this.#blockCount, END);
      return false;
    }
    if (block !== this.#decodedBlock) this.#decodeDocs(block);
    if (block !== this.#block) {
      this.index = -1;
      this.doc = -1;
    }
    this.#block = block;
    this.count = this.#size;
    return true;
  }

  #leaveBlocks(block: number, doc: number): void {
    this.#block = block;
    this.#decodedBlock = -1;
    this.doc = doc;
    this.index = -1;
    this.count = 0;
    this.docs[0] = END;
  }

  #lastOfOnlyBlock(): number {
    if (this.#decodedBlock !== 0) this.#decodeDocs(0);
    return this.docs[this.#size - 1];
  }

  #decodeDocs(block: number): void {
    const place = this.#place;
    const size = Math.min(BLOCK_SIZE, this.docFreq - block * BLOCK_SIZE);
    if (this.docFreq === 1) {
      this.docs[0] = this.#onlyDoc;
    } else {
      this.#skips?.locate(block, place);
      this.#file.copy(place.address, place.length, ENCODED, 0);
      this.#docsLength = unpackDocs(size, place.previousDoc);
      this.docs.set(INTEGERS);
    }
    for (let index = size; index < size + STRIDE; index++) this.docs[index] = END;
    this.#size = size;
    this.#decodedBlock = block;
    this.#decodedParts = 0;
  }

  #decodeFreqs(): void {
    if (this.#freqs === NO_INT32S) this.#freqs = slabInt32s(BLOCK_SIZE).fill(1);
    if (this.docFreq === 1) {
      this.#freqs[0] = this.#onlyFreq;
    } else if (this.#content.hasFreqs) {
      const { address, length } = this.#place;
      this.#file.copy(address + this.#docsLength, length - this.#docsLength, ENCODED, 0);
      unpackIntegers(this.#size, 1);
      this.#freqs.set(INTEGERS);
    }
    this.#decodedParts |= FREQS;
  }

  #positionsReader(): PositionsReader {
    if (!this.#content.hasPositions) throw new TypeError('the field was indexed without positions');
    this.#positions ??= new PositionsReader(this.#file);
    if (!(this.#decodedParts & POSITIONS)) {
      this.#positions.enterBlock(this.#place.positionsAddress, this.freqs(), this.#size);
      this.#decodedParts |= POSITIONS;
    }
    return this.#positions;
  }

  #scorer(): Bm25 {
    if (this.#bm25 === undefined) throw new TypeError('the cursor was opened without a scorer');
    return this.#bm25;
  }
}

/** The first index from `from` on with a document that is not below the target. The last steps take no branches. */
function leapTo(docs: Int32Array, from: number, target: number): number {
  let index = from;
  while (docs[index + STRIDE - 1] < target) index += STRIDE;
  index += 8 & ((docs[index + 7] - target) >> 31);
  index += 4 & ((docs[index + 3] - target) >> 31);
  index += 2 & ((docs[index + 1] - target) >> 31);
  return index + ((docs[index] - target) >>> 31);
}
