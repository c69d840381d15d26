import type { TermCursor } from '../terms/term-cursor.ts';

export interface TermSource {
  readonly cursor: TermCursor;
  /** Among the sources of the merge. */
  readonly rank: number;
}

/** A source that has terms left, and its place in the queue. */
interface Entry<Source> {
  readonly source: Source;
  readonly cursor: TermCursor;
  /** How many bytes its term shares with that of the entry ahead of it. */
  shared: number;
}

/**
 * Walks several dictionaries as one. The sources queue in the order of their terms, and each knows what it shares with
 * its neighbour: so one that has moved on finds its place by comparing those lengths, and few bytes.
 */
export class TermUnion<Source extends TermSource> {
  /** The first `holderCount` stand on the current term, and are in the order of their ranks. */
  readonly holders: Source[];
  holderCount = 0;
  /** By term and then rank, the least last. */
  readonly #queue: Entry<Source>[] = [];
  readonly #taken: Entry<Source>[];
  #takenCount: number;

  constructor(sources: readonly Source[]) {
    this.holders = [...sources];
    this.#taken = sources.map((source) => ({ source, cursor: source.cursor, shared: 0 }));
    this.#takenCount = sources.length;
  }

  next(): boolean {
    const queue = this.#queue;
    const taken = this.#taken;
    for (let index = 0; index < this.#takenCount; index++) if (taken[index].cursor.next()) this.#enqueue(taken[index]);
    let count = 0;
    while (queue.length > 0 && (count === 0 || isRepeat(queue[queue.length - 1], taken[0]))) {
      taken[count] = queue.pop() as Entry<Source>;
      this.holders[count] = taken[count++].source;
    }
    this.#takenCount = count;
    this.holderCount = count;
    return count > 0;
  }

  #enqueue(entry: Entry<Source>): void {
    const queue = this.#queue;
    const { bytes, length } = entry.cursor;
    const last = queue.push(entry) - 1;
    let slot = last;
    // What the term shares with the last one that it has passed.
    let shared = 0;
    for (; slot > 0; slot--) {
      const other = queue[slot - 1];
      if (slot < last && other.shared < shared) break;
      if (slot === last || other.shared === shared) {
        const { bytes: otherBytes, length: otherLength } = other.cursor;
        const limit = Math.min(length, otherLength);
        let common = shared;
        while (common < limit && bytes[common] === otherBytes[common]) common++;
        const order = common < limit ? bytes[common] - otherBytes[common] : length - otherLength;
        if ((order || entry.source.rank - other.source.rank) < 0) {
          other.shared = common;
          break;
        }
        shared = common;
      }
      queue[slot] = other;
    }
    entry.shared = shared;
    queue[slot] = entry;
  }
}

/** For an entry whose neighbour ahead stands on the same term as `first`. */
function isRepeat({ cursor, shared }: Entry<unknown>, first: Entry<unknown>): boolean {
  return shared === cursor.length && shared === first.cursor.length;
}
