import { SherdError } from '../../base/errors.ts';
import { formatBytes } from '../../base/units.ts';
import type { PostingsCursor } from '../../segment/postings/postings-cursor.ts';
import type { SegmentReader } from '../../segment/segment-reader.ts';
import type { FieldTerms } from '../../segment/terms/field-terms.ts';
import type { Guard } from '../guard.ts';
import { SegmentCache } from '../segment-cache.ts';

const BUDGET_BYTES = 64 * 2 ** 20;

/** Postings turned around: the ordinals of document `d`'s terms are `ordinals[starts[d], starts[d + 1])`, ascending. */
export interface Fielddata {
  readonly starts: Int32Array;
  readonly ordinals: Int32Array;
}

/** This thread's. */
const cache = new SegmentCache<Fielddata>(
  BUDGET_BYTES,
  ({ starts, ordinals }) => starts.byteLength + ordinals.byteLength,
);

export function fielddataOf(reader: SegmentReader, field: string, terms: FieldTerms, guard: Guard): Fielddata {
  const known = cache.get(reader, field);
  if (known) return known;
  const bytes = 4 * (reader.docCount + 2 + terms.sumDocFreq);
  if (bytes > cache.budget) {
    const reason = `[fielddata] Data too large, data for [${field}] would be [${formatBytes(bytes)}], which is larger than the limit of [${formatBytes(cache.budget)}]`;
    throw new SherdError('circuit_breaking_exception', reason, {
      details: { bytes_wanted: bytes, bytes_limit: cache.budget, durability: 'PERMANENT' },
    });
  }
  // A counting sort. Counts go in two places late, so that filling moves each start back into its own place.
  const starts = new Int32Array(reader.docCount + 2);
  const ordinals = new Int32Array(terms.sumDocFreq);
  visitPostings(terms, guard, (doc) => starts[doc + 2]++);
  for (let at = 2; at < starts.length; at++) starts[at] += starts[at - 1];
  visitPostings(terms, guard, (doc, ordinal) => {
    ordinals[starts[doc + 1]++] = ordinal;
  });
  return cache.put(reader, field, { starts, ordinals });
}

function visitPostings(terms: FieldTerms, guard: Guard, visit: (doc: number, ordinal: number) => void): void {
  let postings: PostingsCursor | undefined;
  for (const cursor = terms.cursor(); cursor.next(); ) {
    if (postings) postings.reset(cursor.info);
    else postings = terms.postings(cursor.info);
    while (postings.nextBlock()) {
      for (let at = 0; at < postings.count; at++) visit(postings.docs[at], cursor.ordinal);
      guard.spend(postings.count);
    }
  }
}
