import type { Query, QueryType } from './query.ts';
import { boolQuery } from './types/bool.ts';
import { matchAllQuery } from './types/match-all.ts';
import { matchNoneQuery } from './types/match-none.ts';

/** Each key is the `type` of the queries that its entry parses, so an entry is only ever given its own to compile. */
export const QUERY_TYPES: Readonly<Record<string, QueryType<Query>>> = {
  bool: boolQuery,
  match_all: matchAllQuery,
  match_none: matchNoneQuery,
};
