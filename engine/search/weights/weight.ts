import { countBits, wordsFor } from '../../segment/bits.ts';
import type { Explanation } from '../explanation.ts';
import type { DocSet } from '../filter-cache.ts';
import type { Guard } from '../guard.ts';
import { type Scorer, windowEnd } from '../scorers/scorer.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Words } from './words.ts';

/** A plan bound to a shard's statistics and to a boost: what is the same for all its segments. */
export abstract class Weight {
  /** A new scorer at the segment's start, or `undefined` where nothing can match. */
  abstract scorer(segment: SearchSegment): Scorer | undefined;

  abstract explain(segment: SearchSegment, doc: number): Explanation;

  /** The number of matches, deleted and nested documents included, where it is known without looking at them. */
  count(_segment: SearchSegment): number | undefined {
    return undefined;
  }

  /** There are at least this many matches, counted in the same way. */
  leastCount(segment: SearchSegment): number {
    return this.count(segment) ?? 0;
  }

  /** Whether a set of the segment's matches would be quicker to search than this is. */
  gainsFromCaching(_segment: SearchSegment): boolean {
    return true;
  }

  /** The same matches and scores in the form that the kernel runs, if they have one. */
  words(): Words | undefined {
    return undefined;
  }

  /** Where most of the matches can be counted offhand: their number, and a scorer of the others. */
  splitCount(_segment: SearchSegment): { readonly known: number; readonly rest: Scorer } | undefined {
    return undefined;
  }
}

/** Every match of a new scorer, deleted documents included. */
export function collectBits(scorer: Scorer | undefined, docCount: number, guard: Guard): DocSet {
  if (!scorer) return NO_DOCS;
  const bits = new Int32Array(wordsFor(docCount));
  scorer.prefersBits(docCount);
  for (let from = scorer.skipTo(0); from < docCount; ) {
    const to = windowEnd(from, docCount);
    scorer.mark(from, to, bits, 0);
    guard.spend(to - from);
    from = to < docCount ? scorer.skipTo(to) : to;
  }
  return docSetOf(bits);
}

const NO_DOCS: DocSet = { bits: new Int32Array(0), count: 0 };

export function docSetOf(bits: Int32Array): DocSet {
  const count = countBits(bits);
  return count === 0 ? NO_DOCS : { bits, count };
}
