const DEFAULT_BYTES = 16 * 2 ** 20;
/** A filter is often used if it recurs among this many of the latest. */
const HISTORY = 256;
const ENTRY_OVERHEAD_BYTES = 256;

export interface CachedFilter {
  readonly bits: Int32Array;
  readonly count: number;
}

/**
 * What often-used filters match in each segment, deleted documents included, so that an entry never goes stale. The least
 * recently used entries leave first, which also disposes of those of merged segments.
 */
export class FilterCache {
  readonly #entries = new Map<string, CachedFilter>();
  readonly #owners = new WeakMap<object, number>();
  readonly #uses = new Map<string, number>();
  readonly #history: string[] = [];
  #useCount = 0;
  #ownerCount = 0;
  #budget = DEFAULT_BYTES;
  #bytes = 0;

  get bytes(): number {
    return this.#bytes;
  }

  resize(budget: number): void {
    this.#budget = budget;
    this.#evict();
  }

  /** Notes that a search uses the filter, and tells how many recent ones have. */
  recordUse(filterKey: string): number {
    const slot = this.#useCount++ % HISTORY;
    const forgotten = this.#history[slot];
    if (forgotten !== undefined) {
      const left = (this.#uses.get(forgotten) ?? 1) - 1;
      if (left === 0) this.#uses.delete(forgotten);
      else this.#uses.set(forgotten, left);
    }
    this.#history[slot] = filterKey;
    const uses = (this.#uses.get(filterKey) ?? 0) + 1;
    this.#uses.set(filterKey, uses);
    return uses;
  }

  /** Whether a set of this many documents leaves room for others. */
  hasRoomFor(docCount: number): boolean {
    return docCount / 8 < this.#budget / 4;
  }

  get(segment: object, filterKey: string): CachedFilter | undefined {
    const key = this.#keyOf(segment, filterKey);
    const entry = this.#entries.get(key);
    if (entry) {
      this.#entries.delete(key);
      this.#entries.set(key, entry);
    }
    return entry;
  }

  /** For a key that `get` has just missed. */
  put(segment: object, filterKey: string, entry: CachedFilter): void {
    const key = this.#keyOf(segment, filterKey);
    this.#entries.set(key, entry);
    this.#bytes += sizeOf(key, entry);
    this.#evict();
  }

  #keyOf(segment: object, filterKey: string): string {
    return `${this.#owners.getOrInsertComputed(segment, () => this.#ownerCount++)} ${filterKey}`;
  }

  #evict(): void {
    for (const [key, entry] of this.#entries) {
      if (this.#bytes <= this.#budget) return;
      this.#entries.delete(key);
      this.#bytes -= sizeOf(key, entry);
    }
  }
}

function sizeOf(key: string, entry: CachedFilter): number {
  return entry.bits.byteLength + key.length + ENTRY_OVERHEAD_BYTES;
}

/** This thread's. */
export const filterCache = new FilterCache();
