import { TermVector } from '../../../segment/tokens/term-vector.ts';
import type { Hit } from '../../fetch/hit.ts';
import type { Guard } from '../../guard.ts';
import { ACCEPTED } from '../../plan.ts';
import type { Targets } from '../targets.ts';
import { storedTokens } from './stored-tokens.ts';
import { addFound, type FieldTokens, NO_TOKENS, type Occurrences } from './token-source.ts';

/** Finds targets in a hit's term vector. */
export function vectorTokens(hit: Hit, field: string, targets: Targets, guard: Guard): FieldTokens {
  const record = hit.segment.reader.tokenRecords(field, 'vectors')?.get(hit.doc);
  if (!record) return NO_TOKENS;
  const found: Occurrences[][] = [];
  const { patterns } = targets;
  for (const vector = new TermVector(record); vector.next(); ) {
    const target = targets.find(vector.bytes, 0, vector.length);
    if (target) addFound(found, target.id, { term: target.term, positions: vector.positions() });
    for (let at = 0; at < patterns.length; at++) {
      guard.spend(16);
      if (patterns[at].matcher.test(vector.bytes, vector.length) !== ACCEPTED) continue;
      addFound(found, patterns[at].id, { term: vector.term(), positions: vector.positions() });
    }
  }
  return storedTokens(hit, field, found);
}
