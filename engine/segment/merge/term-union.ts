import type { TermCursor } from '../terms/term-cursor.ts';

export interface TermSource {
  readonly cursor: TermCursor;
  /** Among the sources of the merge. */
  readonly rank: number;
}

/** Walks several dictionaries as one, by a binary heap. */
export class TermUnion<Source extends TermSource> {
  /** The first `holderCount` stand on the current term, and are in the order of their ranks. */
  readonly holders: Source[];
  holderCount: number;
  readonly #heap: Source[] = [];

  constructor(sources: readonly Source[]) {
    this.holders = [...sources];
    this.holderCount = sources.length;
  }

  next(): boolean {
    const { holders } = this;
    const heap = this.#heap;
    for (let index = 0; index < this.holderCount; index++) if (holders[index].cursor.next()) this.#push(holders[index]);
    this.holderCount = 0;
    while (heap.length > 0 && (this.holderCount === 0 || compareTerms(heap[0].cursor, holders[0].cursor) === 0)) {
      holders[this.holderCount++] = this.#pop();
    }
    return this.holderCount > 0;
  }

  #push(source: Source): void {
    const heap = this.#heap;
    let slot = heap.push(source) - 1;
    for (; slot > 0 && precedes(source, heap[(slot - 1) >>> 1]); slot = (slot - 1) >>> 1) {
      heap[slot] = heap[(slot - 1) >>> 1];
    }
    heap[slot] = source;
  }

  #pop(): Source {
    const heap = this.#heap;
    const first = heap[0];
    const moved = heap.pop() as Source;
    let slot = 0;
    for (let child = 1; child < heap.length; child = 2 * slot + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (precedes(moved, heap[child])) break;
      heap[slot] = heap[child];
      slot = child;
    }
    if (heap.length > 0) heap[slot] = moved;
    return first;
  }
}

function precedes(left: TermSource, right: TermSource): boolean {
  return (compareTerms(left.cursor, right.cursor) || left.rank - right.rank) < 0;
}

function compareTerms(left: TermCursor, right: TermCursor): number {
  const leftBytes = left.bytes;
  const rightBytes = right.bytes;
  for (let at = 0, end = Math.min(left.length, right.length); at < end; at++) {
    if (leftBytes[at] !== rightBytes[at]) return leftBytes[at] - rightBytes[at];
  }
  return left.length - right.length;
}
