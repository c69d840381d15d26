import { hasBit, nextBit, previousBit, setBit, wordsFor } from '../segment/bits.ts';
import type { Guard } from './guard.ts';
import type { SearchSegment } from './search-segment.ts';
import { collectBits, type Weight } from './weights/weight.ts';

/** Those of a segment's documents in a nested scope whose root a filter matches. */
export function filteredDocs(
  segment: SearchSegment,
  path: string | undefined,
  filter: Weight,
  guard: Guard,
): Int32Array {
  const { docCount } = segment;
  const matches = collectBits(filter.scorer(segment), docCount, guard);
  const kept = new Int32Array(wordsFor(docCount));
  if (matches.count === 0) return kept;
  const inScope = segment.docsInScope(path);
  if (!inScope) return matches.bits;
  if (path === undefined) return inScope.map((word, at) => word & matches.bits[at]);
  const roots = segment.docsAt(undefined);
  for (let doc = nextBit(inScope, 0, docCount); doc < docCount; doc = nextBit(inScope, doc + 1, docCount)) {
    if (hasBit(matches.bits, previousBit(roots, doc))) setBit(kept, doc);
  }
  guard.spend(docCount);
  return kept;
}
