import { prefixSum, skip, unpack, unpackPart } from '../packing';
import { ARRAY_BYTES, CURSOR_ROOM, Cursor } from './cursor';
import { spend } from './host';
import { close, FOUND, ITEM, POSITION } from './lists';
import { read, touch } from './pages';

const CHUNK_SHIFT: i32 = 7;
const CHUNK_SIZE: i32 = 1 << CHUNK_SHIFT;
const LONGEST_CHUNK: u32 = 2 + 4 * 128 + 2 * 16;
const BUFFER_BYTES: u32 = 2048;
/** Of each block's positions, this much is asked of memory before any is decoded. */
const TOUCHED_BYTES: u32 = 512;
/** A run of more items than this has whole chunks decoded, and a shorter one only its documents' parts of them. */
const FEW: u32 = 6;

/** Long documents have more positions than the count of documents would tell the host. */
const SLICES_PER_REPORT: u32 = 128;
let slicesDecoded: u32 = 0;

// Further arrays. The first two hold running sums, with the sum of nothing just before them.
const ENDS: u32 = CURSOR_ROOM + 16;
const SUMS: u32 = ENDS + ARRAY_BYTES;
const BUFFER: u32 = SUMS + ARRAY_BYTES;
export const POSITIONS_ROOM: u32 = BUFFER + BUFFER_BYTES + 64;

/**
 * The positions in the cursor's block. Occurrences are numbered through the block, and their gaps are summed straight
 * through, so a position is its sum less the sum before its document. SUMS holds a slice of one chunk.
 */
@unmanaged
export class Positions extends Cursor {
  private sliceFrom: i32;
  private sliceTo: i32;
  private decodesAll: bool;
  /** Of the document that `occursAt` was last asked about: its first occurrence, the next to look at, and its origin. */
  private current: i32;
  private next: i32;
  private origin: i32;
  /** The chunk that `buffered` is at, and the block's bytes from there on: those in BUFFER, and those still in the file. */
  private chunk: i32;
  private buffered: usize;
  private bufferedEnd: usize;
  private unread: u64;

  /** Keeps the starts that the term follows at this distance. Returns the new end. */
  keepFollowed(list: usize, end: usize, distance: i32): usize {
    this.approach(list, end);
    const base = this.base;
    let kept = list;
    for (let at = list; at < end; ) {
      for (const runEnd = this.enterRun(at); at < runEnd; at += ITEM) {
        const index = load<i32>(at, FOUND);
        const from = this.endOf(index - 1);
        const to = this.endOf(index);
        const position = load<i32>(at, POSITION) + distance;
        let found: i32;
        if (((from - this.sliceFrom) | (this.sliceTo - to) | (8 - (to - from))) >= 0) {
          const sums = base + 4 * (from & (CHUNK_SIZE - 1));
          const target = i32x4.splat(load<i32>(sums, SUMS - 4) + position);
          const first = i32x4.bitmask(i32x4.eq(v128.load(sums, SUMS), target));
          const second = i32x4.bitmask(i32x4.eq(v128.load(sums, SUMS + 16), target));
          found = i32(ctz(first | (second << 4)) < to - from);
        } else {
          found = this.occursAt(from, to, position);
        }
        v128.store(kept, v128.load(at));
        kept += ITEM * found;
      }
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

  /** As `placeRun`, and readies the block's positions. */
  enterRun(at: usize): usize {
    const runEnd = this.placeRun(at);
    unpack(this.freqs, this.block.size, this.base + ENDS);
    prefixSum(this.base + ENDS, this.block.size, 0, 1);
    this.decodesAll = runEnd - at > FEW * ITEM;
    this.sliceFrom = this.sliceTo = this.chunk = 0;
    this.current = -1;
    this.buffered = this.bufferedEnd = 0;
    this.unread = this.block.positionsAddress;
    return runEnd;
  }

  /** How many occurrences the block has up to a document, and with it. Before the first that is 0, so ABSENT has none. */
  @inline
  endOf(index: i32): i32 {
    return load<i32>(this.base + 4 * index, ENDS);
  }

  /** The sum before an occurrence of the document that ends at `to`. Occurrences must ascend. */
  @inline
  sumBefore(occurrence: i32, to: i32): i32 {
    if (occurrence >= this.sliceTo) this.decodeSlice(occurrence, to);
    return load<i32>(this.base + 4 * (occurrence & (CHUNK_SIZE - 1)), SUMS - 4);
  }

  @inline
  sumAt(occurrence: i32, to: i32): i32 {
    if (occurrence >= this.sliceTo) this.decodeSlice(occurrence, to);
    return load<i32>(this.base + 4 * (occurrence & (CHUNK_SIZE - 1)), SUMS);
  }

  /** 1 if one of the occurrences [from, to) is there, and otherwise 0. It passes those before, eight at a time. */
  private occursAt(from: i32, to: i32, position: i32): i32 {
    if (from === to) return 0;
    if (from !== this.current) {
      this.origin = this.sumBefore(from, to);
      this.current = this.next = from;
    }
    const origin = i32x4.splat(this.origin);
    const target = i32x4.splat(position);
    for (let next = this.next; next < to; ) {
      if (next >= this.sliceTo) this.decodeSlice(next, to);
      const sums = this.base + 4 * (next & (CHUNK_SIZE - 1));
      const count = min(min(to, this.sliceTo) - next, 8);
      const first = i32x4.lt_s(i32x4.sub(v128.load(sums, SUMS), origin), target);
      const second = i32x4.lt_s(i32x4.sub(v128.load(sums, SUMS + 16), origin), target);
      const before = ctz(~(i32x4.bitmask(first) | (i32x4.bitmask(second) << 4)) | (1 << count));
      next += before;
      this.next = next;
      if (before < count) return i32(load<i32>(sums + 4 * before, SUMS) - this.origin === position);
    }
    return 0;
  }

  /** From an occurrence on, towards `to`. Slices begin and end at multiples of eight. */
  private decodeSlice(from: i32, to: i32): void {
    if (++slicesDecoded % SLICES_PER_REPORT === 0) spend(SLICES_PER_REPORT * 64);
    for (; this.chunk < from >> CHUNK_SHIFT; this.chunk++) this.buffered = skip(this.bufferChunk());
    const sums = this.base + SUMS;
    // A document that goes on from the slice before needs the sums to go on too.
    const carry = load<i32>(sums + 4 * ((this.sliceTo - 1) & (CHUNK_SIZE - 1)));
    const chunkStart = from & ~(CHUNK_SIZE - 1);
    const count = min(CHUNK_SIZE, this.endOf(this.block.size - 1) - chunkStart);
    const first = (from - chunkStart) & ~7;
    const end = ((this.decodesAll ? count : min(count, to - chunkStart)) + 7) & ~7;
    unpackPart(this.bufferChunk(), count, first, end, sums);
    store<i32>(sums + 4 * first - 4, carry);
    prefixSum(sums + 4 * first, end - first, carry, 0);
    this.sliceFrom = chunkStart + first;
    this.sliceTo = chunkStart + end;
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
