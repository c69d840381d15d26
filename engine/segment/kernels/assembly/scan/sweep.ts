import { BIT_SET, decodeDocs } from '../documents';
import { unpackBytes } from '../packing';
import { ARRAY_BYTES, NO_FREQS } from './cursor';
import { markMap, spreadMap } from './frequency-map';
import { END, GROUP_BLOCKS, Group, LONGEST_BLOCK, Postings } from './postings';
import { SKIPS_ROOM, Skips, TABLE_ROOM } from './skips';

const DOCS: u32 = SKIPS_ROOM;
const FREQS: u32 = DOCS + ARRAY_BYTES;
const BLOCKS: u32 = FREQS + ARRAY_BYTES;
const TABLE: u32 = BLOCKS + GROUP_BLOCKS * LONGEST_BLOCK + 128;
export const SWEEP_ROOM: u32 = TABLE + TABLE_ROOM;

/** A bit set is written whole, so a window needs room for this many documents on either side. */
export const MARGIN_DOCS: u32 = 1024;

/**
 * Writes all of a term's documents into a window, in which each has its place. A window starts at a multiple
 * of 32, and does not start before the end of the one before, but for that rounding.
 */
@unmanaged
export class Sweep extends Skips {
  /** The group whose blocks are in BLOCKS. */
  private held: Group;

  openSweep(postings: Postings): void {
    this.open(postings, this.base + TABLE);
    this.held = changetype<Group>(0);
  }

  /** Sets bit `doc - first` for each document before `end`. */
  mark(first: i32, end: i32, window: usize): void {
    if (this.postings.map !== 0) {
      markMap(this.postings.map, first, end, window, this.base + BLOCKS);
      return;
    }
    memory.fill(window, 0, (end - first + 7) >> 3);
    const origin = window - (first >> 3);
    for (let entry = this.enter(first); entry >= 0; entry = this.after(entry, end)) {
      const encoded = this.base + BLOCKS + this.blockEnd(entry - 1);
      const header = u32(load<u8>(encoded));
      if (header >= BIT_SET) {
        copyBits(encoded + 1, header - BIT_SET, origin + ((this.lastOf(entry - 1) + 1) >> 3));
        continue;
      }
      this.list(entry);
      for (let at = this.skipDocs(first), doc = load<i32>(at); doc < end; at += 4, doc = load<i32>(at)) {
        store<u8>(origin + (doc >> 3), u32(load<u8>(origin + (doc >> 3))) | (1 << (doc & 7)));
      }
    }
  }

  /** Sets byte `doc - (from & ~31)` to a ceiling of the frequency, for each document in [from, end). */
  spread(from: i32, end: i32, window: usize): void {
    const base = this.base;
    const first = from & ~31;
    if (this.postings.map !== 0) {
      spreadMap(this.postings.map, first, end, window, base + BLOCKS);
      return;
    }
    memory.fill(window, 0, end - first);
    const origin = window - first;
    for (let entry = this.enter(from); entry >= 0; entry = this.after(entry, end)) {
      const freqs = this.list(entry);
      unpackBytes(this.postings.hasFreqs ? freqs : NO_FREQS, this.sizeOf(entry), 1, base + FREQS);
      let at = this.skipDocs(from);
      let freq = base + FREQS + ((at - base - DOCS) >> 2);
      for (let doc = load<i32>(at); doc < end; at += 4, doc = load<i32>(at)) store<u8>(origin + doc, load<u8>(freq++));
    }
  }

  /** Returns the entry of the first block that ends at or after the document, or -1. */
  private enter(doc: i32): i32 {
    const entry = this.entryOf(doc);
    const group = this.group;
    if (group.size === 0) return -1;
    if (group !== this.held) {
      const length = u32(group.address + group.length - this.blocksAddress);
      this.postings.readBlocks(this.blocksAddress, length, this.base + BLOCKS);
      this.held = group;
    }
    return entry;
  }

  /** Likewise for the next block, if it may hold documents before `end`. */
  @inline
  private after(entry: i32, end: i32): i32 {
    const last = this.lastOf(entry);
    if (last + 1 >= end) return -1;
    return last < this.group.last ? entry + 1 : this.enter(last + 1);
  }

  /** Fills DOCS, and returns where the block's frequencies are. */
  private list(entry: i32): usize {
    const size = this.sizeOf(entry);
    const encoded = this.base + BLOCKS + this.blockEnd(entry - 1);
    const freqs = decodeDocs(encoded, size, this.lastOf(entry - 1), this.base + DOCS);
    store<i32>(this.base + 4 * size, END, DOCS);
    return freqs;
  }

  @inline
  private skipDocs(first: i32): usize {
    let at = this.base + DOCS;
    while (load<i32>(at) < first) at += 4;
    return at;
  }
}

/** The first byte is shared with the block before. Plain stores, unlike ORs, do not wait for that block's. */
function copyBits(bits: usize, length: u32, target: usize): void {
  const shared = load<u8>(target) | load<u8>(bits);
  for (let at: u32 = 0; at < length; at += 32) {
    v128.store(target + at, v128.load(bits + at));
    v128.store(target + at, v128.load(bits + at, 16), 16);
  }
  v128.store(target + length, i32x4.splat(0));
  v128.store(target + length, i32x4.splat(0), 16);
  store<u8>(target, shared);
}
