import { BIT_SET, decodeDocs } from '../documents';
import { pick, unpack } from '../packing';
import { Block, Blocks } from './blocks';
import { findCeilings, freqBoundOf, LAST_EXACT } from './frequency-map';
import { CANDIDATE, close, FOUND, FREQ, ITEM, starts } from './lists';
import { BLOCK_SIZE, END, OPEN_END } from './postings';
import { SKIPS_ROOM } from './skips';

// A cursor's arrays follow its skip table. Each has room to spare at both ends.
export const ARRAY_BYTES: u32 = 4 * (BLOCK_SIZE + 16);
const DOCS: u32 = SKIPS_ROOM + 16;
/** Each less one, as they are stored. */
const FREQS: u32 = DOCS + ARRAY_BYTES;
/** For a bit set: how many documents come before each of its 64-bit words. */
const RANKS: u32 = FREQS + ARRAY_BYTES;
export const CURSOR_ROOM: u32 = RANKS + 16;

const ABSENT: i32 = -1;
/** For this many documents of a block, picking their frequencies out beats unpacking all. */
const FEW: u32 = 2;
/** Packed zeros: the frequencies of a field that stores none. */
const NO_FREQS: usize = memory.data(16);

/** Looks a list's documents up in one term. The items that fall in one block are a run. */
@unmanaged
export class Cursor extends Blocks {
  block: Block;
  /** Where the block's packed frequencies are. */
  freqs: usize;
  /** Otherwise the block is a bit set. */
  private isListed: bool;

  /** Appends the documents of a block that hold the term at least so often, with their frequencies. Returns the new end. */
  list(entry: i32, leastFreq: i32, end: usize): usize {
    const block = this.fetch(entry);
    const freqs = decodeDocs(block.encoded, block.size, block.previous, this.base + DOCS);
    unpack(this.postings.hasFreqs ? freqs : NO_FREQS, block.size, this.base + FREQS);
    for (let at = this.base, stop = at + 4 * block.size; at < stop; at += 4) {
      const freq = load<i32>(at, FREQS) + 1;
      store<i32>(end, load<i32>(at, DOCS));
      store<i32>(end, freq, FREQ);
      end += ITEM * u32(freq >= leastFreq);
    }
    return close(end);
  }

  /** Keeps the items whose documents hold the term, or else those whose documents lack it. Returns the new end. */
  keep(list: usize, end: usize, holding: bool): usize {
    if (this.postings.map === 0) return this.keepByBlocks(list, end, holding);
    findCeilings(this.postings.map, list, end);
    let kept = list;
    for (let at = list; at < end; at += ITEM) {
      v128.store(kept, v128.load(at));
      kept += ITEM * (u32(load<u32>(at, FOUND) !== 0) ^ u32(!holding));
    }
    return close(kept);
  }

  /** Likewise, without the term's map. */
  keepByBlocks(list: usize, end: usize, holding: bool): usize {
    const flip = u32(!holding);
    let kept = list;
    this.rewind(list, end);
    for (let at = list; at < end; ) {
      let doc = load<i32>(at);
      const block = this.enter(doc);
      const last = block.last;
      if (this.isListed) {
        const docs = this.base + DOCS;
        const low = inline.always(pivots(docs));
        const high = inline.always(pivots(docs + 256));
        do {
          const target = i32x4.splat(doc);
          const equal = inline.always(lanesEqual(docs + 64 * inline.always(pivotsBelow(low, high, target)), target));
          v128.store(kept, v128.load(at));
          kept += ITEM * (u32(equal !== 0) ^ flip);
          at += ITEM;
          doc = load<i32>(at);
        } while (doc <= last);
      } else {
        const bits = block.encoded + 1 - ((block.previous + 1) >> 3);
        do {
          v128.store(kept, v128.load(at));
          kept += ITEM * (((u32(load<u8>(bits + (doc >> 3))) >> (doc & 7)) & 1) ^ flip);
          at += ITEM;
          doc = load<i32>(at);
        } while (doc <= last);
      }
    }
    return close(kept);
  }

  /** Sets each item's FOUND to how often its document holds the term. */
  findFreqs(list: usize, end: usize): void {
    if (this.postings.map === 0) {
      this.findInBlocks(list, end);
      return;
    }
    findCeilings(this.postings.map, list, end);
    // Only a phrase has starts, so their list is free for the items that the map leaves inexact.
    let inexact = starts;
    for (let at = list; at < end; at += ITEM) {
      store<i32>(inexact, load<i32>(at));
      store<usize>(inexact, at, CANDIDATE);
      inexact += ITEM * u32(load<i32>(at, FOUND) > LAST_EXACT);
    }
    this.findInBlocks(starts, close(inexact));
    for (let at = starts; at < inexact; at += ITEM) store<i32>(load<usize>(at, CANDIDATE), load<i32>(at, FOUND), FOUND);
  }

  /** Likewise, but it may be more, where that spares reading a block. */
  boundFreqs(list: usize, end: usize): void {
    if (this.postings.map === 0) {
      this.findInBlocks(list, end);
      return;
    }
    findCeilings(this.postings.map, list, end);
    for (let at = list; at < end; at += ITEM) store<i32>(at, freqBoundOf(load<u32>(at, FOUND)), FOUND);
  }

  private findInBlocks(list: usize, end: usize): void {
    this.rewind(list, end);
    const base = this.base;
    store<i32>(base + 4 * ABSENT, -1, FREQS);
    for (let at = list; at < end; ) {
      const runEnd = this.placeRun(at);
      if (runEnd - at > FEW * ITEM) {
        unpack(this.freqs, this.block.size, base + FREQS);
        for (; at < runEnd; at += ITEM) store<i32>(at, load<i32>(base + 4 * load<i32>(at, FOUND), FREQS) + 1, FOUND);
      }
      for (; at < runEnd; at += ITEM) {
        const index = load<i32>(at, FOUND);
        store<i32>(at, index === ABSENT ? 0 : pick(this.freqs, this.block.size, index) + 1, FOUND);
      }
    }
  }

  /** Before a pass over a list. */
  rewind(list: usize, end: usize): void {
    if (end > list) this.cover(list, end);
    this.block = this.first;
  }

  /** Enters an item's block, and sets FOUND, for the run from there, to the index in the block or ABSENT. Returns its end. */
  placeRun(at: usize): usize {
    let doc = load<i32>(at);
    const block = this.enter(doc);
    const base = this.base;
    const last = block.last;
    if (this.isListed) {
      const low = inline.always(pivots(base + DOCS));
      const high = inline.always(pivots(base + DOCS + 256));
      do {
        const target = i32x4.splat(doc);
        const from = 16 * inline.always(pivotsBelow(low, high, target));
        const equal = inline.always(lanesEqual(base + DOCS + 4 * from, target));
        store<i32>(at, select<i32>(from + ctz(equal), ABSENT, equal), FOUND);
        at += ITEM;
        doc = load<i32>(at);
      } while (doc <= last);
      return at;
    }
    const bits = block.encoded + 1;
    const firstBit = (block.previous + 1) & ~7;
    for (let word: usize = 0, rank: u64 = 0; word <= usize(last - firstBit) >> 6; word++) {
      store<u8>(base + word, rank, RANKS);
      rank += popcnt(load<u64>(bits + 8 * word));
    }
    do {
      const bit = u32(doc - firstBit);
      // Moves the document's bit to the top, which leaves those before it below.
      const word = load<u64>(bits + 8 * (bit >> 6)) << u64(~bit);
      const index = i32(load<u8>(base + (bit >> 6), RANKS)) + i32(popcnt(word << 1));
      store<i32>(at, index | i32(~i64(word) >> 63), FOUND);
      at += ITEM;
      doc = load<i32>(at);
    } while (doc <= last);
    return at;
  }

  @inline
  private enter(doc: i32): Block {
    let block = this.block;
    while (block.last < doc) block = block.next;
    this.block = block;
    const header = u32(load<u8>(block.encoded));
    // A bit set answers only as far as its last document, which takes a table to know.
    this.isListed = header < BIT_SET || block.last === OPEN_END;
    const freqs = this.isListed ? this.listDocs(block) : block.encoded + 1 + header - BIT_SET;
    this.freqs = this.postings.hasFreqs ? freqs : NO_FREQS;
    return block;
  }

  /** Fills DOCS, with END for what the block is short of 128. Returns where its frequencies are. */
  private listDocs(block: Block): usize {
    const docs = this.base + DOCS;
    const freqs = block.size > 0 ? decodeDocs(block.encoded, block.size, block.previous, docs) : NO_FREQS;
    for (let at = docs + 4 * block.size; at < docs + 4 * BLOCK_SIZE; at += 16) v128.store(at, i32x4.splat(END));
    return freqs;
  }
}

// A listed block is searched in two steps without a branch: among the last of every sixteen documents, then in those.

function pivots(docs: usize): v128 {
  return i32x4(load<i32>(docs, 60), load<i32>(docs, 124), load<i32>(docs, 188), load<i32>(docs, 252));
}

/** The last pivot is left out: in a full block without a table, the target may be beyond it. */
function pivotsBelow(low: v128, high: v128, target: v128): i32 {
  const lanes = i8x16.bitmask(i16x8.narrow_i32x4_s(i32x4.lt_s(low, target), i32x4.lt_s(high, target)));
  return popcnt(lanes & 0x1555);
}

/** A bit for each of sixteen documents. */
function lanesEqual(docs: usize, target: v128): i32 {
  const first = i16x8.narrow_i32x4_s(i32x4.eq(v128.load(docs), target), i32x4.eq(v128.load(docs, 16), target));
  const second = i16x8.narrow_i32x4_s(i32x4.eq(v128.load(docs, 32), target), i32x4.eq(v128.load(docs, 48), target));
  return i8x16.bitmask(i8x16.narrow_i16x8_s(first, second));
}
