import { slabInt32s } from '../../../segment/arrays.ts';
import type { PostingsCursor } from '../../../segment/postings/postings-cursor.ts';
import type { FieldTerms } from '../../../segment/terms/field-terms.ts';
import type { TermInfo } from '../../../segment/terms/term-info.ts';
import type { Hit } from '../../fetch/hit.ts';
import type { Guard } from '../../guard.ts';
import type { Term } from '../../plan.ts';
import { TermScan } from '../../term-scan.ts';
import type { Targets } from '../targets.ts';
import { addFound, type FieldTokens, type Occurrences } from './token-source.ts';

/** A term of a segment that a target stands for. */
interface Entry {
  readonly id: number;
  readonly term: Term;
  readonly info: TermInfo;
}

/** A pattern may stand for most of a dictionary. Beyond this many entries, each hit scans it anew. */
const MAX_KEPT_ENTRIES = 1 << 14;

/** Finds targets in a field's postings. */
export function postingsFinder(field: string, targets: Targets, guard: Guard): (hit: Hit) => FieldTokens['found'] {
  const segments = new Map<FieldTerms, { postings?: PostingsCursor; entries?: Entry[] }>();
  return (hit) => {
    const terms = hit.segment.reader.terms(field);
    if (!terms) return [];
    const known = segments.getOrInsert(terms, {});
    const found: Occurrences[][] = [];
    const probe = ({ id, term, info }: Entry): void => {
      guard.spend(16);
      known.postings = known.postings?.reset(info) ?? terms.postings(info);
      const { postings } = known;
      if (postings.advance(hit.doc) !== hit.doc) return;
      const positions = slabInt32s(postings.freqs()[postings.index]);
      positions.set(postings.positionsAt(postings.index).subarray(0, positions.length));
      addFound(found, id, { term, positions });
    };
    if (known.entries) {
      for (const entry of known.entries) probe(entry);
    } else {
      const entries: Entry[] = [];
      forEachEntry(terms, targets, guard, (entry) => {
        if (entries.length <= MAX_KEPT_ENTRIES) entries.push(entry);
        probe(entry);
      });
      if (entries.length <= MAX_KEPT_ENTRIES) known.entries = entries;
    }
    return found;
  };
}

function forEachEntry(terms: FieldTerms, targets: Targets, guard: Guard, visit: (entry: Entry) => void): void {
  for (const { id, term } of targets.terms) {
    const info = terms.lookup(term);
    if (info) visit({ id, term, info });
  }
  for (const { id, matcher } of targets.patterns) {
    const cursor = terms.cursor();
    const scan = new TermScan(cursor, matcher, guard);
    while (scan.next()) visit({ id, term: cursor.term(), info: cursor.info.copy() });
  }
}
