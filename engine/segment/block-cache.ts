import { MAX_WASM_PAGES, Memory, WASM_PAGE_BYTES, type WasmMemory } from './kernels/web-assembly.ts';

export const PAGE_BYTES = 4096;
/** In shared memory, the scan kernel's own tables come first. */
export const CACHE_START = 2 * WASM_PAGE_BYTES;

/** Names one file's content, alike in every thread. */
export interface CacheKey {
  readonly keyHigh: number;
  readonly keyLow: number;
}

const WAYS = 8;
const HINTS = 2048;
/** A page on probation starts as old as if the whole cache had been filled this often since. */
const PROBATION_ROUNDS = 8;
/** A page that has gone unused while the cache could have been filled this often makes way for any other. */
const STALE_ROUNDS = 2;
/** One in this many pages displaces the least recently used of its set, though that is not stale. */
const ADMISSION = 4;

// The words of the header.
const FRAMES_USED = 0;
const CLOCK = 1;
const SET_COUNT = 2;
const HEADER_WORDS = 16;

// The words of a slot. PAGE and FRAME count from 1, so that a zeroed slot is empty.
const VERSION = 0;
const PAGE = 1;
const KEY_HIGH = 2;
const KEY_LOW = 3;
const FRAME = 4;
const LAST_USE = 5;
const SLOT_WORDS = 6;

const SET_BYTES = WAYS * (4 * SLOT_WORDS + PAGE_BYTES);

/** Where loads may overtake one another, an atomic store keeps the reads of a page before the check of its version. */
const FENCE = process.arch === 'x64' ? undefined : new Int32Array(new SharedArrayBuffer(4));

/**
 * Verified pages of segment files, shared by all of a node's threads; each thread wraps the one memory. It is
 * WebAssembly's, so that `assembly/scan/pages.ts` can read pages where they lie.
 *
 *     header | slots, in sets of eight | frames
 *
 * A page can stand in any slot of one set. Were it always to replace the least recently used, searches that need a little
 * more than the cache holds would find none of their pages again; so most new pages share the set's last slot (bimodal
 * insertion, Qureshi and others, 2007). A slot takes the next frame when first filled, so memory is touched only as it is
 * needed. Nobody waits and nothing is pinned: a slot's version is odd
 * while it is being rewritten, and a reader that finds the version changed after reading discards what it read.
 */
export class BlockCache {
  /** Undefined for a private cache. */
  readonly memory: WasmMemory | undefined;
  readonly bytes: Buffer;
  readonly #words: Int32Array;
  readonly #setCount: number;
  readonly #framesStart: number;
  /** Where this thread has found pages, and at what version: a page still there needs no search and no atomic load. */
  readonly #hints = new Int32Array(2 * HINTS);
  #foundSlot = 0;
  #foundVersion = 0;

  static create(budgetBytes: number): BlockCache {
    const setCount = setsWithin(budgetBytes);
    const initial = Math.ceil((CACHE_START + sizeOf(setCount)) / WASM_PAGE_BYTES);
    return new BlockCache(new Memory({ initial, maximum: MAX_WASM_PAGES, shared: true }), setCount);
  }

  /** For one thread's one pass over files that searches should not make room for. */
  static createPrivate(budgetBytes: number): BlockCache {
    const setCount = setsWithin(budgetBytes);
    return new BlockCache(new ArrayBuffer(sizeOf(setCount)), setCount);
  }

  /** Without `setCount`, the memory is that of a cache which another thread has made. */
  constructor(room: WasmMemory | ArrayBuffer, setCount?: number) {
    const [buffer, start] = room instanceof ArrayBuffer ? [room, 0] : [room.buffer, CACHE_START];
    const header = new Int32Array(buffer, start, HEADER_WORDS);
    if (setCount !== undefined) header[SET_COUNT] = setCount;
    this.memory = room instanceof ArrayBuffer ? undefined : room;
    this.#setCount = header[SET_COUNT];
    this.bytes = Buffer.from(buffer, start, sizeOf(this.#setCount));
    this.#words = new Int32Array(buffer, start, HEADER_WORDS + this.#setCount * WAYS * SLOT_WORDS);
    this.#framesStart = this.#words.byteLength;
    for (let hint = 0; hint < HINTS; hint++) this.#hints[2 * hint] = HEADER_WORDS;
  }

  get usedBytes(): number {
    return Atomics.load(this.#words, FRAMES_USED) * PAGE_BYTES;
  }

  /** Where the page starts in `bytes`, or -1. What is read there counts only if `isIntact` holds afterwards. */
  find(key: CacheKey, page: number): number {
    const words = this.#words;
    const hints = this.#hints;
    const hint = 2 * ((key.keyLow + page) & (HINTS - 1));
    let slot = hints[hint];
    if (words[slot + VERSION] !== hints[hint + 1] || !this.#holds(slot, key, page)) {
      slot = this.#search(key, page, hint);
      if (slot < 0) return -1;
    }
    if (words[slot + LAST_USE] !== words[CLOCK]) words[slot + LAST_USE] = words[CLOCK];
    this.#foundSlot = slot;
    this.#foundVersion = hints[hint + 1];
    return this.#frameStart(slot);
  }

  /** Whether the page that this thread found last is still in its place. */
  isIntact(): boolean {
    if (FENCE) Atomics.store(FENCE, 0, 0);
    return Atomics.load(this.#words, this.#foundSlot + VERSION) === this.#foundVersion;
  }

  /** Does nothing if another thread is rewriting the slot. A page on probation goes first, unless it is found again. */
  store(key: CacheKey, page: number, content: Buffer, length: number, onProbation = false): void {
    const words = this.#words;
    const now = Atomics.add(words, CLOCK, 1);
    const slot = this.#victim(this.#firstSlot(key, page), now);
    const version = words[slot + VERSION] & ~1;
    if (Atomics.compareExchange(words, slot + VERSION, version, version + 1) !== version) return;
    if (FENCE) Atomics.load(FENCE, 0);
    if (words[slot + FRAME] === 0) words[slot + FRAME] = Atomics.add(words, FRAMES_USED, 1) + 1;
    words[slot + PAGE] = page + 1;
    words[slot + KEY_HIGH] = key.keyHigh;
    words[slot + KEY_LOW] = key.keyLow;
    words[slot + LAST_USE] = onProbation ? now - PROBATION_ROUNDS * WAYS * this.#setCount : now;
    content.copy(this.bytes, this.#frameStart(slot), 0, length);
    Atomics.store(words, slot + VERSION, version + 2);
  }

  #search(key: CacheKey, page: number, hint: number): number {
    const first = this.#firstSlot(key, page);
    for (let slot = first; slot < first + WAYS * SLOT_WORDS; slot += SLOT_WORDS) {
      if (!this.#holds(slot, key, page)) continue;
      const version = Atomics.load(this.#words, slot + VERSION);
      if (version & 1 || !this.#holds(slot, key, page)) continue;
      this.#hints[hint] = slot;
      this.#hints[hint + 1] = version;
      return slot;
    }
    return -1;
  }

  #holds(slot: number, { keyHigh, keyLow }: CacheKey, page: number): boolean {
    const words = this.#words;
    return words[slot + PAGE] === page + 1 && words[slot + KEY_HIGH] === keyHigh && words[slot + KEY_LOW] === keyLow;
  }

  #victim(first: number, now: number): number {
    const words = this.#words;
    let victim = first;
    let oldest = 0;
    for (let slot = first; slot < first + WAYS * SLOT_WORDS; slot += SLOT_WORDS) {
      if (words[slot + VERSION] & 1) continue;
      if (words[slot + FRAME] === 0) return slot;
      const age = Math.abs((now - words[slot + LAST_USE]) | 0);
      if (age < oldest) continue;
      oldest = age;
      victim = slot;
    }
    const isStale = oldest > STALE_ROUNDS * WAYS * this.#setCount;
    return isStale || now % ADMISSION === 0 ? victim : first + (WAYS - 1) * SLOT_WORDS;
  }

  /** A file's pages take consecutive sets, which fills the sets evenly. */
  #firstSlot({ keyHigh, keyLow }: CacheKey, page: number): number {
    return HEADER_WORDS + ((((keyHigh ^ keyLow) + page) & 0x7fffffff) % this.#setCount) * WAYS * SLOT_WORDS;
  }

  #frameStart(slot: number): number {
    return this.#framesStart + (this.#words[slot + FRAME] - 1) * PAGE_BYTES;
  }
}

function setsWithin(budgetBytes: number): number {
  return Math.max(1, Math.floor((budgetBytes - 4 * HEADER_WORDS) / SET_BYTES));
}

function sizeOf(setCount: number): number {
  return 4 * HEADER_WORDS + setCount * SET_BYTES;
}
