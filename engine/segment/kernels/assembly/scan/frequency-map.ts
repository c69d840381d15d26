// Reads what `FrequencyMapWriter` writes.

import { FOUND, ITEM } from './lists';
import { enter, isIntact, PAGE_BYTES, PAGE_SHIFT, read } from './pages';

/** A ceiling up to this one is the frequency itself. */
export const LAST_EXACT: i32 = 8;
/** The ceiling that stands for any frequency, however high. */
export const UNBOUNDED: u32 = 255;
const CEILINGS: usize = memory.data<u8>([0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 17, 24, 36, 64, 255], 16);
const LOW_HALF: usize = memory.data<u8>([15]);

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
      store<u32>(at, ceilingOfCode(inline.always(codeAt(origin, doc))), FOUND);
      at += ITEM;
      doc = load<u32>(at);
      offset = offsetOf(doc);
    } while (offset - firstOffset < PAGE_BYTES && at < end);
    if (inline.always(isIntact())) done = at;
  }
}

/** Writes a bit for each document from `first`, a multiple of 32, to `end` or a little further. */
export function markMap(map: u64, first: i32, end: i32, window: usize, buffer: usize): void {
  const length = u32((end - first + 31) >> 5) << 4;
  read(map + u32(first >> 1), length, buffer);
  const zero = i32x4.splat(0);
  const low = v128.load8_splat(LOW_HALF);
  for (let at = buffer; at < buffer + length; at += 16, window += 4) {
    const codes = v128.load(at);
    const lowAbsent = i8x16.bitmask(i8x16.eq(v128.and(codes, low), zero));
    const highAbsent = i8x16.bitmask(i8x16.eq(v128.andnot(codes, low), zero));
    store<i32>(window, ~(lowAbsent | (highAbsent << 16)));
  }
}

/** Where the map's first byte is, or would be, at `bytes`. */
export function codeAt(bytes: usize, doc: u32): u32 {
  return (u32(load<u8>(bytes + offsetOf(doc))) >> ((doc & 16) >> 2)) & 15;
}

export function ceilingOfCode(code: u32): u32 {
  return load<u8>(CEILINGS + code);
}

/** No frequency with this ceiling is higher. */
export function freqBoundOf(ceiling: u32): i32 {
  return ceiling === UNBOUNDED ? i32.MAX_VALUE : ceiling;
}

function offsetOf(doc: u32): u32 {
  return ((doc >> 5) << 4) | (doc & 15);
}
