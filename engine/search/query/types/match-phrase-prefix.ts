import { readAtLeast } from '../field-query.ts';
import { matchQueryType } from '../text/match-options.ts';

export const matchPhrasePrefixQuery = matchQueryType('match_phrase_prefix', 'phrase_prefix', (reader) => ({
  slop: readAtLeast(reader, 'slop', 0),
  fuzzy: { maxExpansions: readAtLeast(reader, 'max_expansions', 1) },
}));
