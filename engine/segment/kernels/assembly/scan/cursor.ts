import { BIT_SET, decodeDocs } from '../documents';
import { addToEach, unpack } from '../packing';
import { gatherInverses } from './norms';
import { read } from './pages';
import { BLOCK_SIZE, END, SKIPS_ROOM, Skips } from './skips';

// A cursor's arrays follow its fields, and those of its `Positions`. Each has room to spare at its end.
const ARRAY_BYTES: u32 = 4 * (128 + 16);
export const DOCS: u32 = 512;
export const FREQS: u32 = DOCS + ARRAY_BYTES;
export const INVERSES: u32 = FREQS + ARRAY_BYTES;
export const SCORES: u32 = INVERSES + ARRAY_BYTES;
/** For a bit set: how many documents come before each of its 64-bit words. */
const RANKS: u32 = SCORES + ARRAY_BYTES;
const ENCODED: u32 = RANKS + 64;
/** Blocks that are asked for in close succession are read this many bytes at a time, which hides the memory's latency. */
const READ_AHEAD: u32 = 4096;
const CLOSE: u32 = 384;
const SKIPS: u32 = ENCODED + READ_AHEAD + 128;
export const CURSOR_ROOM: u32 = SKIPS + SKIPS_ROOM;

// What has been decoded of the loaded block.
const LISTED: u32 = 1;
const COUNTED: u32 = 2;
const SCORED: u32 = 4;
const RANKED: u32 = 8;

export const ABSENT: i32 = -1;

/** One term's documents, forwards only. A block is loaded when a document in it is asked for. */
@unmanaged
export class Cursor extends Skips {
  docFreq: i32;
  /** The last document that the loaded block answers for. */
  loadedLast: i32;
  /** Where in that block the last search ended. */
  index: i32;
  /** The block as it is stored. */
  encoded: usize;
  /** Where the block is a bit set, its size, and the document of its first bit. */
  bitBytes: u32;
  firstBit: i32;
  private hasFreqs: bool;
  private decoded: u32;
  private freqs: usize;
  /** The range of the file that ENCODED holds, and the end of the block before. */
  private heldFrom: u64;
  private heldTo: u64;
  private previousEnd: u64;

  @inline
  get base(): usize {
    return changetype<usize>(this);
  }

  start(head: usize, address: u64, length: u64, headLength: u32, docFreq: i32, hasFreqs: bool): void {
    this.open(this.base + SKIPS, head, address, length, headLength, docFreq);
    this.docFreq = docFreq;
    this.hasFreqs = hasFreqs;
    this.loadedLast = -1;
    this.heldTo = this.previousEnd = 0;
  }

  /** For a term whose one document is in the dictionary. */
  hold(doc: i32, freq: i32): void {
    store<i32>(this.base, doc, DOCS);
    store<i32>(this.base, freq, FREQS);
    this.enterList(1);
    this.decoded |= COUNTED;
  }

  /** Loads the first block that ends at or after the document. Past the last, that is an empty one. */
  load(doc: i32): void {
    if (doc <= this.loadedLast) return;
    this.toBlock(doc);
    if (this.blockLast === END) {
      this.enterList(0);
      return;
    }
    const end = this.address + this.length;
    if (end > this.heldTo) {
      const isClose = this.previousEnd !== 0 && this.address - this.previousEnd < CLOSE;
      const length = isClose ? min(READ_AHEAD, this.lengthOnwards()) : this.length;
      read(this.address, length, this.base + ENCODED);
      this.heldFrom = this.address;
      this.heldTo = this.address + length;
    }
    this.previousEnd = end;
    const encoded = this.base + ENCODED + usize(this.address - this.heldFrom);
    this.encoded = encoded;
    const header = u32(load<u8>(encoded));
    // Without a skip table, only listing a block tells where it ends.
    if (header < BIT_SET || this.docFreq <= BLOCK_SIZE) {
      this.freqs = decodeDocs(encoded, this.size, this.previousDoc, this.base + DOCS);
      this.enterList(this.size);
      return;
    }
    this.loadedLast = this.blockLast;
    this.bitBytes = header - BIT_SET;
    this.firstBit = (this.previousDoc + 1) & ~7;
    this.freqs = encoded + 1 + this.bitBytes;
    this.decoded = 0;
  }

  /** The document's index in its block, or ABSENT. */
  @inline
  find(doc: i32): i32 {
    if (doc > this.loadedLast) this.load(doc);
    if (this.bitBytes === 0) {
      const index = this.leapTo(doc);
      return select(index, ABSENT, load<i32>(this.base + 4 * index, DOCS) === doc);
    }
    if (!(this.decoded & RANKED)) this.rankWords();
    const bit = u32(doc - this.firstBit);
    // Moves the document's bit to the top, which leaves those before it below.
    const word = load<u64>(this.encoded + 8 * (bit >> 6), 1) << u64(~bit);
    this.index = i32(load<u8>(this.base + (bit >> 6), RANKS)) + i32(popcnt(word << 1));
    return select(this.index, ABSENT, i64(word) < 0);
  }

  /** Cheaper than `find`, but leaves `index` unknown. */
  @inline
  has(doc: i32): bool {
    if (doc > this.loadedLast) this.load(doc);
    if (this.bitBytes === 0) return load<i32>(this.base + 4 * this.leapTo(doc), DOCS) === doc;
    return ((load<u8>(this.encoded + ((doc - this.firstBit) >> 3), 1) >> u8(doc & 7)) & 1) !== 0;
  }

  /** Fills DOCS with the document's block, and returns the first index that is not before it. */
  listFrom(doc: i32): i32 {
    this.load(doc);
    if (!(this.decoded & LISTED)) {
      decodeDocs(this.encoded, this.size, this.previousDoc, this.base + DOCS);
      this.enterList(this.size);
    }
    return this.leapTo(doc);
  }

  /** Fills FREQS. */
  countOccurrences(): void {
    if (this.decoded & COUNTED) return;
    this.decoded |= COUNTED;
    if (this.hasFreqs && this.blockLast !== END) unpack(this.freqs, this.size, this.base + FREQS);
    else memory.fill(this.base + FREQS, 0, 4 * this.size);
    addToEach(this.base + FREQS, this.size, 1);
  }

  /** Of the document at `index`. */
  @inline
  freq(): i32 {
    if (!(this.decoded & COUNTED)) this.countOccurrences();
    return load<i32>(this.base + 4 * this.index, FREQS);
  }

  /** Fills INVERSES and SCORES, for a block that is listed. */
  score(): void {
    if (this.decoded & SCORED) return;
    this.decoded |= SCORED;
    this.countOccurrences();
    gatherInverses(this.base + DOCS, this.size, this.base + INVERSES);
    const weights = f32x4.splat(this.weight);
    for (let at = this.base, end = at + 4 * this.size; at < end; at += 16) {
      const products = f32x4.mul(f32x4.convert_i32x4_s(v128.load(at, FREQS)), v128.load(at, INVERSES));
      v128.store(at, f32x4.sub(weights, f32x4.div(weights, f32x4.add(f32x4.splat(1), products))), SCORES);
    }
  }

  private rankWords(): void {
    this.decoded |= RANKED;
    for (let word: usize = 0, rank: u64 = 0; word < 11; word++) {
      store<u8>(this.base + word, rank, RANKS);
      rank += popcnt(load<u64>(this.encoded + 8 * word, 1));
    }
  }

  private enterList(size: i32): void {
    for (let at = this.base + 4 * size, end = at + 64; at < end; at += 16) v128.store(at, i32x4.splat(END), DOCS);
    this.loadedLast = this.blockLast;
    this.bitBytes = 0;
    this.index = 0;
    this.decoded = LISTED;
  }

  /** Compares sixteen documents at a time. */
  @inline
  private leapTo(doc: i32): i32 {
    let at = this.base + 4 * this.index;
    while (load<i32>(at, DOCS + 60) < doc) at += 64;
    const target = i32x4.splat(doc);
    const first = i16x8.narrow_i32x4_s(
      i32x4.lt_s(v128.load(at, DOCS), target),
      i32x4.lt_s(v128.load(at, DOCS + 16), target),
    );
    const second = i16x8.narrow_i32x4_s(
      i32x4.lt_s(v128.load(at, DOCS + 32), target),
      i32x4.lt_s(v128.load(at, DOCS + 48), target),
    );
    this.index = i32((at - this.base) >> 2) + popcnt(i8x16.bitmask(i8x16.narrow_i16x8_s(first, second)));
    return this.index;
  }
}
