// Reads what `FrequencyMapWriter` writes.

import { FOUND, ITEM } from './lists';
import { enter, isIntact, PAGE_BYTES, PAGE_SHIFT, read } from './pages';

/** A ceiling up to this one is the frequency itself. */
export const LAST_EXACT: i32 = 8;
/** The ceiling that stands for any frequency, however high. */
export const UNBOUNDED: u32 = 255;
const CEILINGS: usize = memory.data<u8>([0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 17, 24, 36, 64, 255], 16);

/** Sets each item's FOUND to the ceiling of its frequency. */
export function findCeilings(map: u64, list: usize, end: usize): void {
  for (let done = list; done < end; ) {
    let doc = load<u32>(done);
    let offset = offsetOf(doc);
    const page = u32((map + offset) >> PAGE_SHIFT);
    const firstOffset = u32((u64(page) << PAGE_SHIFT) - map);
    const origin = inline.always(enter(page)) - firstOffset;
    let at = done;
    do {
      const code = (u32(load<u8>(origin + offset)) >> ((doc & 16) >> 2)) & 15;
      store<u32>(at, load<u8>(CEILINGS + code), FOUND);
      at += ITEM;
      doc = load<u32>(at);
      offset = offsetOf(doc);
    } while (offset - firstOffset < PAGE_BYTES && at < end);
    if (inline.always(isIntact())) done = at;
  }
}

/** Writes a bit for each document from `first`, a multiple of 32, to `end` or a little further. */
export function markMap(map: u64, first: i32, end: i32, window: usize, buffer: usize): void {
  const zero = i32x4.splat(0);
  const low = i8x16.splat(15);
  for (let at = buffer, stop = readMap(map, first, end, buffer); at < stop; at += 16, window += 4) {
    const codes = v128.load(at);
    const lowAbsent = i8x16.bitmask(i8x16.eq(v128.and(codes, low), zero));
    const highAbsent = i8x16.bitmask(i8x16.eq(v128.andnot(codes, low), zero));
    store<i32>(window, ~(lowAbsent | (highAbsent << 16)));
  }
}

/** Likewise a byte, with the ceiling of its frequency. */
export function spreadMap(map: u64, first: i32, end: i32, window: usize, buffer: usize): void {
  const ceilings = v128.load(CEILINGS);
  const low = i8x16.splat(15);
  for (let at = buffer, stop = readMap(map, first, end, buffer); at < stop; at += 16, window += 32) {
    const codes = v128.load(at);
    v128.store(window, i8x16.swizzle(ceilings, v128.and(codes, low)));
    v128.store(window, i8x16.swizzle(ceilings, v128.and(i16x8.shr_u(codes, 4), low)), 16);
  }
}

function offsetOf(doc: u32): u32 {
  return ((doc >> 5) << 4) | (doc & 15);
}

/** Returns the end of what it has read. */
function readMap(map: u64, first: i32, end: i32, buffer: usize): usize {
  const length = u32((end - first + 31) >> 5) << 4;
  read(map + u32(first >> 1), length, buffer);
  return buffer + length;
}
