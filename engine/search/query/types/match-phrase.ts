import { readAtLeast } from '../field-query.ts';
import { matchQueryType } from '../text/match-options.ts';

export const matchPhraseQuery = matchQueryType('match_phrase', 'phrase', (reader) => ({
  slop: readAtLeast(reader, 'slop', 0),
}));
