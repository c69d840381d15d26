// Counts matches without visiting them: each term's documents are set as bits in a window, and the bits are counted.

import { Cursor, DOCS } from './cursor';
import { keepAccepted, spend } from './host';
import { hasRejects, termAt, termCount, WINDOW_DOCS, WINDOW_MARGIN, WINDOW_ROOM, windows } from './query';
import { END } from './skips';

/**
 * The accepted documents with all of the terms, or with any, up to `limit` or a window more. With `apartFromLast`, only
 * those that have any of the others and lack the last term.
 */
export function countByWindows(docCount: i32, needsAll: bool, apartFromLast: bool, limit: i32): i32 {
  const bits = windows + WINDOW_MARGIN;
  const others = bits + WINDOW_ROOM;
  let count = 0;
  for (let first = 0, size = 0; first < docCount && count < limit; first += size) {
    size = min(WINDOW_DOCS, docCount - first);
    const bytes = usize(((size + 127) >> 7) << 4);
    memory.fill(bits, 0, bytes);
    for (let at = 0; at < termCount - i32(apartFromLast); at++) {
      const narrows = needsAll && at > 0;
      if (narrows) memory.fill(others, 0, bytes);
      mark(termAt(at), first, first + size, narrows ? others : bits);
      if (narrows) intersect(bits, others, bytes);
    }
    if (hasRejects) keepAccepted(bits, first, size);
    count += apartFromLast ? countAbsent(termAt(termCount - 1), first, bits, bytes) : countBits(bits, bytes);
    spend(size);
  }
  return count;
}

/** Sets bit `doc - first` for each document before `end`. A bit set may spill into the window's margins. */
function mark(cursor: Cursor, first: i32, end: i32, bits: usize): void {
  for (let doc = first; doc < end; doc = cursor.loadedLast + 1) {
    cursor.load(doc);
    if (cursor.loadedLast === END) return;
    if (cursor.bitBytes > 0) {
      unite(bits + ((cursor.firstBit - first) >> 3), cursor.encoded + 1, cursor.bitBytes);
      continue;
    }
    let at = cursor.base + (doc === first ? 4 * cursor.listFrom(doc) : 0);
    const origin = bits - (first >> 3);
    for (let next = load<i32>(at, DOCS); next < end; next = load<i32>(at, DOCS)) {
      store<u8>(origin + (next >> 3), u32(load<u8>(origin + (next >> 3))) | (1 << (next & 7)));
      at += 4;
    }
  }
}

function unite(target: usize, source: usize, bytes: u32): void {
  let places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (let at: u32 = 0; at < bytes; at += 16) {
    const own = v128.and(v128.load(source + at), i8x16.lt_s(places, i8x16.splat(i8(bytes))));
    v128.store(target + at, v128.or(v128.load(target + at), own));
    places = i8x16.add(places, i8x16.splat(16));
  }
}

function intersect(target: usize, source: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(target + at, v128.and(v128.load(target + at), v128.load(source + at)));
  }
}

function countBits(bits: usize, bytes: usize): i32 {
  let count: u64 = 0;
  for (let at = bits; at < bits + bytes; at += 16) count += popcnt(load<u64>(at)) + popcnt(load<u64>(at, 8));
  return i32(count);
}

function countAbsent(cursor: Cursor, first: i32, bits: usize, bytes: usize): i32 {
  let count = 0;
  for (let at: usize = 0; at < bytes; at += 8) {
    for (let word = load<u64>(bits + at); word !== 0; word &= word - 1) {
      count += i32(!cursor.has(first + 8 * i32(at) + i32(ctz(word))));
    }
  }
  return count;
}
