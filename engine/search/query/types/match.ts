import { matchQueryType, readWordOptions } from '../text/match-options.ts';

export const matchQuery = matchQueryType('match', 'words', readWordOptions);
