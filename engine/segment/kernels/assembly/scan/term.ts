import { prefixSum, skip, unpack } from '../packing';
import { CURSOR_ROOM, Cursor, FREQS } from './cursor';
import { spend } from './host';
import { read } from './pages';

const CHUNK_SHIFT: i32 = 7;
const CHUNK_SIZE: i32 = 1 << CHUNK_SHIFT;
const LONGEST_CHUNK: u32 = 2 + 4 * 128 + 2 * 16;
const BUFFER_BYTES: u32 = 2048;

/** Long documents have more positions than the count of documents would tell the host. */
const CHUNKS_PER_REPORT: u32 = 64;
let chunksLoaded: u32 = 0;

// Further arrays. The first two hold running sums, with the sum of nothing just before them.
const ENDS: u32 = CURSOR_ROOM + 16;
const SUMS: u32 = ENDS + 4 * (128 + 16);
const BUFFER: u32 = SUMS + 4 * (128 + 16);
export const TERM_ROOM: u32 = BUFFER + BUFFER_BYTES + 64;

/**
 * A term of a scan: its cursor, and the positions of the document that the cursor stands on. A block's gaps are summed
 * straight through, a chunk at a time, so a position is its sum less the sum before its document.
 */
@unmanaged
export class Term extends Cursor {
  /** How far after the first term of the scan it stands in a phrase. */
  shift: i32;
  /** The most that it and the terms after it score in the range at hand. */
  boundOnwards: f64;
  /** The document's occurrences that are left, by their number in the block. */
  next: i32;
  end: i32;
  private origin: i32;
  /** The `loadedLast` of the block that ENDS is for. */
  summedBlock: i32;
  private chunk: i32;
  /** The block's bytes from the next chunk on: those in BUFFER, and those still in the file. */
  private buffered: usize;
  private bufferedEnd: usize;
  private unread: u64;

  @inline
  enterDocument(): void {
    if (this.summedBlock !== this.loadedLast) this.enterBlock();
    const next = load<i32>(this.base + 4 * this.index, ENDS - 4);
    this.next = next;
    this.end = load<i32>(this.base + 4 * this.index, ENDS);
    if (next >> CHUNK_SHIFT !== this.chunk) this.loadChunk(next >> CHUNK_SHIFT);
    this.origin = load<i32>(this.base + 4 * (next & (CHUNK_SIZE - 1)), SUMS - 4);
  }

  @inline
  nextPosition(): i32 {
    const next = this.next++;
    if (next >> CHUNK_SHIFT !== this.chunk) this.loadChunk(next >> CHUNK_SHIFT);
    return load<i32>(this.base + 4 * (next & (CHUNK_SIZE - 1)), SUMS) - this.origin;
  }

  /** 1 if the term occurs there, and otherwise 0. It passes all occurrences up to there, eight at a time. */
  @inline
  take(position: i32): i32 {
    const origin = i32x4.splat(this.origin);
    const target = i32x4.splat(position);
    for (let next = this.next; next < this.end; ) {
      if (next >> CHUNK_SHIFT !== this.chunk) this.loadChunk(next >> CHUNK_SHIFT);
      const slot = next & (CHUNK_SIZE - 1);
      const count = min(min(this.end - next, CHUNK_SIZE - slot), 8);
      const first = i32x4.sub(v128.load(this.base + 4 * slot, SUMS), origin);
      const second = i32x4.sub(v128.load(this.base + 4 * slot, SUMS + 16), origin);
      const lanes = i8x16.bitmask(
        i8x16.narrow_i16x8_s(
          i16x8.narrow_i32x4_s(i32x4.lt_s(first, target), i32x4.lt_s(second, target)),
          i16x8.narrow_i32x4_s(i32x4.eq(first, target), i32x4.eq(second, target)),
        ),
      );
      const own = (1 << count) - 1;
      const before = popcnt(lanes & own);
      const found = i32(((lanes >> 8) & own) !== 0);
      next += before + found;
      this.next = next;
      // One branch, which is nearly always taken, in place of two that are hard to predict.
      if (i32(before < count) | i32(next === this.end)) return found;
    }
    return 0;
  }

  private enterBlock(): void {
    this.countOccurrences();
    for (let at = this.base, end = at + 4 * this.size; at < end; at += 16) v128.store(at, v128.load(at, FREQS), ENDS);
    prefixSum(this.base + ENDS, this.size, 0, 0);
    this.summedBlock = this.loadedLast;
    this.chunk = -1;
    this.buffered = this.bufferedEnd = 0;
    this.unread = this.positionsAddress;
  }

  private loadChunk(chunk: i32): void {
    if (++chunksLoaded % CHUNKS_PER_REPORT === 0) spend(CHUNKS_PER_REPORT * CHUNK_SIZE);
    while (++this.chunk < chunk) this.buffered = skip(this.nextChunk());
    const sums = this.base + SUMS;
    const count = min(CHUNK_SIZE, load<i32>(this.base + 4 * this.size, ENDS - 4) - (chunk << CHUNK_SHIFT));
    // A document that goes on from the chunk before needs the sums to go on too.
    const carry = load<i32>(sums + 4 * (CHUNK_SIZE - 1));
    this.buffered = unpack(this.nextChunk(), count, sums);
    store<i32>(sums - 4, carry);
    prefixSum(sums, count, carry, 0);
  }

  private nextChunk(): usize {
    const held = u32(this.bufferedEnd - this.buffered);
    const end = this.positionsAddress + this.positionsLength;
    if (held >= LONGEST_CHUNK || this.unread === end) return this.buffered;
    const from = this.unread - held;
    const length = min(BUFFER_BYTES, u32(end - from));
    read(from, length, this.base + BUFFER);
    this.unread = from + length;
    this.bufferedEnd = this.base + BUFFER + length;
    return this.base + BUFFER;
  }
}
