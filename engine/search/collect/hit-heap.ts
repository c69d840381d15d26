import { compareSortValues } from '../hit-order.ts';
import type { Sort, SortValue } from '../request.ts';

export interface SortedHit {
  /** Its number in the shard. */
  readonly doc: number;
  readonly score: number;
  readonly values: readonly SortValue[];
  readonly group: SortValue | undefined;
  /** Its index in the heap. */
  slot: number;
}

/** A binary heap with the worst hit on top, in which any hit can be replaced by a better one. */
export class HitHeap {
  readonly #sorts: readonly Sort[];
  readonly #hits: SortedHit[] = [];

  constructor(sorts: readonly Sort[]) {
    this.#sorts = sorts;
  }

  get size(): number {
    return this.#hits.length;
  }

  get worst(): SortedHit {
    return this.#hits[0];
  }

  /** Negative where the first comes before the second. */
  compare(values: readonly SortValue[], doc: number, other: Pick<SortedHit, 'values' | 'doc'>): number {
    return compareSortValues(this.#sorts, values, other.values) || doc - other.doc;
  }

  push(hit: SortedHit): void {
    let slot = this.#hits.length;
    for (; slot > 0 && this.compare(hit.values, hit.doc, this.#hits[(slot - 1) >> 1]) > 0; slot = (slot - 1) >> 1) {
      this.#place(this.#hits[(slot - 1) >> 1], slot);
    }
    this.#place(hit, slot);
  }

  replace(old: SortedHit, better: SortedHit): void {
    const hits = this.#hits;
    let { slot } = old;
    for (let child = 2 * slot + 1; child < hits.length; child = 2 * slot + 1) {
      const sibling = hits[child + 1];
      if (sibling && this.compare(sibling.values, sibling.doc, hits[child]) > 0) child++;
      if (this.compare(better.values, better.doc, hits[child]) > 0) break;
      this.#place(hits[child], slot);
      slot = child;
    }
    this.#place(better, slot);
  }

  bestFirst(): SortedHit[] {
    return this.#hits.toSorted((a, b) => this.compare(a.values, a.doc, b));
  }

  #place(hit: SortedHit, slot: number): void {
    this.#hits[slot] = hit;
    hit.slot = slot;
  }
}
