import { sumHalfLanes } from '../lanes';
import { skip, unpackPart, unpackSums } from '../packing';
import { ARRAY_BYTES, CURSOR_ROOM, Cursor } from './cursor';
import { spend } from './host';
import { close, FOUND, ITEM, POSITION } from './lists';
import { read, touch } from './pages';

const CHUNK_SHIFT: i32 = 7;
const CHUNK_SIZE: i32 = 1 << CHUNK_SHIFT;
const LONGEST_CHUNK: u32 = 2 + 4 * 128 + 2 * 16;
const SLICE_SIZE: i32 = 8 * CHUNK_SIZE;
const BUFFER_BYTES: u32 = 2048;
/** Of each block's positions, this much is asked of memory before any is decoded. */
const TOUCHED_BYTES: u32 = 512;
/** Below this, a position fits a lane of 16 bits. */
const NEAR: u32 = 0xffff;

/** How many occurrences the block has up to each document, and with it. Just before them is a 0. */
const ENDS: u32 = CURSOR_ROOM + 16;
const GAPS: u32 = ENDS + ARRAY_BYTES;
const BUFFER: u32 = GAPS + 4 * SLICE_SIZE + 32;
export const POSITIONS_ROOM: u32 = BUFFER + BUFFER_BYTES + 64;

/**
 * The positions in the cursor's block, whose occurrences are numbered straight through. GAPS holds a slice of them: for all
 * but long documents, one slice has all that a run needs.
 */
@unmanaged
export class Positions extends Cursor {
  /** The gap of occurrence `n` is at `gaps + 4 * n`, if `n` is before `sliceEnd` and has not been passed. */
  private gaps: usize;
  private sliceEnd: i32;
  /** The end of the last document of the run. */
  private needed: i32;
  /** Of the document that `occursAt` was last asked about: its first occurrence, the next one, and the last position. */
  private current: i32;
  private next: i32;
  private position: i32;
  /** The chunk that `buffered` is at, and the block's bytes from there on: those in BUFFER, and those still in the file. */
  private chunk: i32;
  private buffered: usize;
  private bufferedEnd: usize;
  private unread: u64;

  /** Keeps the starts that the term follows at this distance. Their documents must hold it. Returns the new end. */
  keepFollowed(list: usize, end: usize, distance: i32): usize {
    this.approach(list, end);
    let kept = list;
    for (let at = list; at < end; ) {
      const runEnd = this.enterRun(at);
      const isWhole = this.needed <= this.sliceEnd;
      // 0 sends every start the slow way.
      const most = isWhole ? 8 : 0;
      const gaps = this.gaps;
      do {
        const index = load<i32>(at, FOUND);
        const from = this.endOf(index - 1);
        const count = this.endOf(index) - from;
        const position = load<i32>(at, POSITION) + distance;
        let found: i32;
        if (count <= most && u32(position) < NEAR) {
          const eight = i16x8.narrow_i32x4_u(v128.load(gaps + 4 * from), v128.load(gaps + 4 * from, 16));
          const equal = i16x8.eq(inline.always(sumHalfLanes(eight)), i16x8.splat(i16(position)));
          found = i32(ctz(i8x16.bitmask(equal)) < 2 * count);
        } else {
          found = this.occursAt(from, from + count, position);
        }
        v128.store(kept, v128.load(at));
        kept += ITEM * found;
        at += ITEM;
      } while (at < runEnd);
    }
    return close(kept);
  }

  /** Before a pass over a list that reads positions. */
  approach(list: usize, end: usize): void {
    this.rewind(list, end);
    for (let at = list, block = this.first; at < end; ) {
      while (block.last < load<i32>(at)) block = block.next;
      touch(block.positionsAddress, min(block.positionsLength, TOUCHED_BYTES));
      while (load<i32>(at) <= block.last) at += ITEM;
    }
  }

  /** As `placeRun`, and decodes the first slice. */
  enterRun(at: usize): usize {
    const runEnd = this.placeRun(at);
    unpackSums(this.freqs, this.block.size, 0, this.base + ENDS);
    this.needed = this.endOf(load<i32>(runEnd - ITEM, FOUND));
    this.current = -1;
    this.chunk = 0;
    this.buffered = this.bufferedEnd = 0;
    this.unread = this.block.positionsAddress;
    this.decodeSlice(this.endOf(load<i32>(at, FOUND) - 1));
    return runEnd;
  }

  @inline
  endOf(index: i32): i32 {
    return load<i32>(this.base + 4 * index, ENDS);
  }

  /** Occurrences must ascend. A document's first gap is its first position. */
  @inline
  gapAt(occurrence: i32): i32 {
    if (occurrence >= this.sliceEnd) this.decodeLaterSlice(occurrence);
    return load<i32>(this.gaps + 4 * occurrence);
  }

  /** 1 if one of the occurrences [from, to) is there, and otherwise 0. Positions must ascend. */
  private occursAt(from: i32, to: i32, target: i32): i32 {
    const goesOn = from === this.current;
    let next = goesOn ? this.next : from + 1;
    let position = goesOn ? this.position : this.gapAt(from);
    while (position < target && next < to) position += this.gapAt(next++);
    this.current = from;
    this.next = next;
    this.position = position;
    return i32(position === target);
  }

  /** Long documents have more positions than the count of documents would tell the host. */
  private decodeLaterSlice(from: i32): void {
    spend(SLICE_SIZE);
    this.decodeSlice(from);
  }

  /** A slice starts in a chunk that none before has reached. */
  private decodeSlice(from: i32): void {
    for (; this.chunk < from >> CHUNK_SHIFT; this.chunk++) this.buffered = skip(this.bufferChunk());
    const first = from & ~(CHUNK_SIZE - 1);
    const total = this.endOf(this.block.size - 1);
    const gaps = this.base + GAPS - 4 * first;
    const end = min(this.needed, first + SLICE_SIZE);
    for (let start = first; start < end; start += CHUNK_SIZE, this.chunk++) {
      const count = min(CHUNK_SIZE, total - start);
      const skipped = max(0, from - start) & ~7;
      this.buffered = unpackPart(this.bufferChunk(), count, skipped, min(count, end - start), gaps + 4 * start);
    }
    this.gaps = gaps;
    this.sliceEnd = end;
  }

  /** Returns where the chunk is. */
  @inline
  private bufferChunk(): usize {
    const held = u32(this.bufferedEnd - this.buffered);
    const end = this.block.positionsAddress + this.block.positionsLength;
    if (this.unread === end || held >= LONGEST_CHUNK) return this.buffered;
    const from = this.unread - held;
    const length = min(BUFFER_BYTES, u32(end - from));
    read(from, length, this.base + BUFFER);
    this.unread = from + length;
    this.buffered = this.base + BUFFER;
    this.bufferedEnd = this.buffered + length;
    return this.buffered;
  }
}
