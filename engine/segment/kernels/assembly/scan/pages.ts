// Reads one file where it lies in the block cache, by the layout and the rules of `BlockCache`.

import { loadPage } from './host';

export const PAGE_SHIFT: u32 = 12;
export const PAGE_BYTES: u32 = 1 << PAGE_SHIFT;
/** A hint is a slot in which this thread has found a page, and the slot's frame, which never changes. */
const HINTS: u32 = 1 << 17;
const HINT_FRAME: u32 = 4;
const HINTS_ROOM: u32 = 8 * HINTS;
export const PAGES_ROOM: u32 = PAGE_BYTES + HINTS_ROOM + 64;

// Offsets in bytes: within the header, and within a slot.
const SET_COUNT: u32 = 8;
const CLOCK: u32 = 4;
const HEADER_BYTES: u32 = 64;
const PAGE: u32 = 4;
const KEY: u32 = 8;
const FRAME: u32 = 16;
const LAST_USE: u32 = 20;
const SLOT_BYTES: u32 = 24;
const SET_BYTES: u32 = 8 * SLOT_BYTES;

let cache: usize = 0;
let frames: usize = 0;
let needsFence = false;
/** Where a page that was missing is served from. */
let fresh: usize = 0;
let hints: usize = 0;

let key: u64 = 0;
let onProbation = false;
/** The slot of the page last entered, or 0 for `fresh`. */
let entered: usize = 0;
let enteredVersion: u32 = 0;

export function attachCache(address: usize, room: usize, fences: bool): void {
  cache = address;
  frames = address + HEADER_BYTES + load<u32>(address, SET_COUNT) * SET_BYTES;
  needsFence = fences;
  fresh = room;
  hints = room + PAGE_BYTES;
}

export function openFile(keyHigh: u32, keyLow: u32): void {
  key = (u64(keyLow) << 32) | keyHigh;
  onProbation = false;
}

/** For the pages that are loaded from now on. */
export function setProbation(isOn: bool): void {
  onProbation = isOn;
}

/** Where the page is. What is read there counts only if `isIntact` holds afterwards. */
export function enter(page: u32): usize {
  const hint = hintOf(page);
  let slot = load<usize>(hint);
  while (slot === 0 || !inline.always(claim(slot, page))) {
    slot = search(page);
    if (slot === 0) return fresh;
    const frame = frames + ((load<u32>(slot, FRAME) - 1) << PAGE_SHIFT);
    // A slot that is being filled for the first time may not show its frame yet, and a hint lasts.
    if (!isIntact()) slot = 0;
    store<usize>(hint, slot);
    store<usize>(hint, select<usize>(frame, 0, slot), HINT_FRAME);
  }
  const now = load<u32>(cache, CLOCK);
  if (load<u32>(slot, LAST_USE) !== now) store<u32>(slot, now, LAST_USE);
  // From the hint, so that the page can be read while its slot is still on the way from memory.
  return load<usize>(hint, HINT_FRAME);
}

export function isIntact(): bool {
  if (needsFence) atomic.store<u32>(hints + HINTS_ROOM, 0);
  return entered === 0 || atomic.load<u32>(entered) === enteredVersion;
}

/** Names the page last entered, for `isStill`. It is 0 for one that was missing, and lasts only until the next is. */
export function entry(): u64 {
  return entered === 0 ? 0 : (u64(enteredVersion) << 32) | entered;
}

/** `isIntact`, for a page that was entered earlier. */
export function isStill(earlier: u64): bool {
  entered = usize(earlier);
  enteredVersion = u32(earlier >> 32);
  return isIntact();
}

/** It may write up to 15 bytes too many. */
export function read(address: u64, length: u32, target: usize): void {
  for (let done: u32 = 0; done < length; ) {
    const offset = u32(address + done) & (PAGE_BYTES - 1);
    const count = min(length - done, PAGE_BYTES - offset);
    const source = enter(u32((address + done) >> PAGE_SHIFT)) + offset;
    inline.always(copy(source, count, target + done));
    if (inline.always(isIntact())) done += count;
  }
}

/**
 * Has the processor bring a range into its cache, as far as the hints know where it is. WebAssembly has no prefetch, so
 * this reads a byte of each line. Nothing waits for those, so many are on their way at once.
 */
export function touch(address: u64, length: u32): void {
  let sum: u32 = 0;
  for (let at = address & ~63, end = address + length; at < end; ) {
    const hint = hintOf(u32(at >> PAGE_SHIFT));
    const offset = u32(at) & (PAGE_BYTES - 1);
    const count = min(u32(end - at), PAGE_BYTES - offset);
    const first = load<usize>(hint, HINT_FRAME) + offset;
    sum += load<u32>(load<usize>(hint));
    for (let line = first; line < first + count; line += 64) sum += load<u8>(line);
    at += count;
  }
  store<u32>(hints + HINTS_ROOM, sum, 4);
}

/** `memory.copy` is slow on shared memory. */
function copy(source: usize, count: u32, target: usize): void {
  const end = source + count;
  for (; source + 64 <= end; source += 64, target += 64) {
    v128.store(target, v128.load(source));
    v128.store(target, v128.load(source, 16), 16);
    v128.store(target, v128.load(source, 32), 32);
    v128.store(target, v128.load(source, 48), 48);
  }
  for (; source < end; source += 16, target += 16) v128.store(target, v128.load(source));
}

function hintOf(page: u32): usize {
  return hints + 8 * ((u32(key) + page) & (HINTS - 1));
}

function claim(slot: usize, page: u32): bool {
  entered = slot;
  enteredVersion = atomic.load<u32>(slot);
  return load<u32>(slot, PAGE) === page + 1 && load<u64>(slot, KEY) === key && (enteredVersion & 1) === 0;
}

/** The page's slot; or else 0, with the page in `fresh`. */
function search(page: u32): usize {
  const set = (((u32(key) ^ u32(key >> 32)) + page) & 0x7fffffff) % load<u32>(cache, SET_COUNT);
  const first = cache + HEADER_BYTES + set * SET_BYTES;
  for (let slot = first; slot < first + SET_BYTES; slot += SLOT_BYTES) {
    if (inline.always(claim(slot, page))) return slot;
  }
  loadPage(page, fresh, onProbation);
  entered = 0;
  return 0;
}
