// Counts matches without visiting them: each term's documents are set as bits in a window, and the bits are counted.

import { keepAccepted, spend } from './host';
import { docCount, hasRejects, sweepAt, termCount, windows } from './query';
import { MARGIN_DOCS } from './sweep';

const WINDOW_DOCS: i32 = 1 << 16;
const MARGIN: u32 = MARGIN_DOCS >> 3;

/** The accepted documents with all of the terms, or with any, up to `limit` or a window more. */
export function countByWindows(needsAll: bool, limit: i32): i32 {
  const bits = windows + MARGIN;
  const others = bits + (WINDOW_DOCS >> 3) + 2 * MARGIN;
  let count = 0;
  for (let first = 0, size = 0; first < docCount && count < limit; first += size) {
    size = min(WINDOW_DOCS, docCount - first);
    const bytes = usize(((size + 127) >> 7) << 4);
    for (let at = 0; at < termCount; at++) {
      const window = at === 0 ? bits : others;
      // The last window is counted beyond its last document.
      v128.store(window + bytes - 16, i32x4.splat(0));
      sweepAt(at).mark(first, first + size, window);
      if (at > 0 && needsAll) intersect(bits, others, bytes);
      else if (at > 0) unite(bits, others, bytes);
    }
    if (hasRejects) keepAccepted(bits, first, size);
    count += countBits(bits, bytes);
    spend(size);
  }
  return count;
}

function intersect(target: usize, source: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(target + at, v128.and(v128.load(target + at), v128.load(source + at)));
  }
}

function unite(target: usize, source: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(target + at, v128.or(v128.load(target + at), v128.load(source + at)));
  }
}

function countBits(bits: usize, bytes: usize): i32 {
  let count: u64 = 0;
  for (let at = bits; at < bits + bytes; at += 16) count += popcnt(load<u64>(at)) + popcnt(load<u64>(at, 8));
  return i32(count);
}
