const ENTRY_OVERHEAD_BYTES = 256;

/**
 * What has been worked out from segments, within a byte budget. Segments never change, so no entry goes stale. The least
 * recently used entries leave first, which also disposes of those of merged segments.
 */
export class SegmentCache<T> {
  readonly #entries = new Map<string, T>();
  readonly #owners = new WeakMap<object, number>();
  readonly #sizeOf: (entry: T) => number;
  #ownerCount = 0;
  #budget: number;
  #bytes = 0;

  constructor(budget: number, sizeOf: (entry: T) => number) {
    this.#budget = budget;
    this.#sizeOf = sizeOf;
  }

  get bytes(): number {
    return this.#bytes;
  }

  get budget(): number {
    return this.#budget;
  }

  resize(budget: number): void {
    this.#budget = budget;
    this.#evict();
  }

  get(segment: object, name: string): T | undefined {
    const key = this.#keyOf(segment, name);
    const entry = this.#entries.get(key);
    if (entry !== undefined) {
      this.#entries.delete(key);
      this.#entries.set(key, entry);
    }
    return entry;
  }

  /** For a name that `get` has just missed. Returns the entry. */
  put(segment: object, name: string, entry: T): T {
    const key = this.#keyOf(segment, name);
    this.#entries.set(key, entry);
    this.#bytes += this.#footprint(key, entry);
    this.#evict();
    return entry;
  }

  #keyOf(segment: object, name: string): string {
    return `${this.#owners.getOrInsertComputed(segment, () => this.#ownerCount++)} ${name}`;
  }

  #footprint(key: string, entry: T): number {
    return this.#sizeOf(entry) + key.length + ENTRY_OVERHEAD_BYTES;
  }

  #evict(): void {
    for (const [key, entry] of this.#entries) {
      if (this.#bytes <= this.#budget) return;
      this.#entries.delete(key);
      this.#bytes -= this.#footprint(key, entry);
    }
  }
}
