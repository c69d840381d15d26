import { BIT_SET, decodeDocs } from '../documents';
import { ARRAY_BYTES } from './cursor';
import { markMap } from './frequency-map';
import { END, Group, OPEN_END, Postings } from './postings';
import { SKIPS_ROOM, Skips } from './skips';

const DOCS: u32 = SKIPS_ROOM;
export const SWEEP_ROOM: u32 = DOCS + ARRAY_BYTES;

/** A bit set is written whole, so a window needs room for this many documents on either side. */
export const MARGIN_DOCS: u32 = 1024;

/** Sets all of a term's documents as bits, in one window after another. A window starts at a multiple of 32. */
@unmanaged
export class Sweep extends Skips {
  /** Holds the blocks of a group, or a window's part of a frequency map. */
  private buffer: usize;
  private held: Group;

  openSweep(postings: Postings, tableRoom: usize, buffer: usize): void {
    this.open(postings, tableRoom);
    this.buffer = buffer;
    this.held = changetype<Group>(0);
  }

  /** Sets bit `doc - first` for each document before `end`. */
  mark(first: i32, end: i32, window: usize): void {
    if (this.postings.map !== 0) {
      markMap(this.postings.map, first, end, window, this.buffer);
      return;
    }
    memory.fill(window, 0, (end - first + 7) >> 3);
    const origin = window - (first >> 3);
    for (let entry = this.enter(first); entry >= 0; entry = this.after(entry, end)) {
      const encoded = this.buffer + this.blockEnd(entry - 1);
      const header = u32(load<u8>(encoded));
      // Without a table, a block may have ended long before the window.
      if (header >= BIT_SET && this.lastOf(entry) !== OPEN_END) {
        copyBits(encoded + 1, header - BIT_SET, origin + ((this.lastOf(entry - 1) + 1) >> 3));
        continue;
      }
      for (let at = this.list(entry, first), doc = load<i32>(at); doc < end; at += 4, doc = load<i32>(at)) {
        store<u8>(origin + (doc >> 3), u32(load<u8>(origin + (doc >> 3))) | (1 << (doc & 7)));
      }
    }
  }

  /** Returns the entry of the first block that ends at or after the document, or -1. */
  private enter(doc: i32): i32 {
    const entry = this.entryOf(doc);
    const group = this.group;
    if (group.size === 0) return -1;
    if (group !== this.held) {
      const length = u32(group.address + group.length - this.blocksAddress);
      this.postings.readBlocks(this.blocksAddress, length, this.buffer);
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

  /** Returns where the block's documents from `first` on are listed, with END after them. */
  private list(entry: i32, first: i32): usize {
    const size = this.sizeOf(entry);
    let at = this.base + DOCS;
    decodeDocs(this.buffer + this.blockEnd(entry - 1), size, this.lastOf(entry - 1), at);
    store<i32>(at + 4 * size, END);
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
