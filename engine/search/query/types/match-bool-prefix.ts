import { matchQueryType, readWordOptions } from '../text/match-options.ts';

export const matchBoolPrefixQuery = matchQueryType('match_bool_prefix', 'bool_prefix', readWordOptions);
