import type { Query, QueryType } from './query.ts';
import { boolQuery } from './types/bool.ts';
import { boostingQuery } from './types/boosting.ts';
import { constantScoreQuery } from './types/constant-score.ts';
import { disMaxQuery } from './types/dis-max.ts';
import { existsQuery } from './types/exists.ts';
import { functionScoreQuery } from './types/function-score.ts';
import { fuzzyQuery } from './types/fuzzy.ts';
import { geoBoundingBoxQuery } from './types/geo-bounding-box.ts';
import { geoDistanceQuery } from './types/geo-distance.ts';
import { geoShapeQuery } from './types/geo-shape.ts';
import { idsQuery } from './types/ids.ts';
import { matchQuery } from './types/match.ts';
import { matchAllQuery } from './types/match-all.ts';
import { matchBoolPrefixQuery } from './types/match-bool-prefix.ts';
import { matchNoneQuery } from './types/match-none.ts';
import { matchPhraseQuery } from './types/match-phrase.ts';
import { matchPhrasePrefixQuery } from './types/match-phrase-prefix.ts';
import { multiMatchQuery } from './types/multi-match.ts';
import { nestedQuery } from './types/nested.ts';
import { prefixQuery } from './types/prefix.ts';
import { queryStringQuery } from './types/query-string.ts';
import { rangeQuery } from './types/range.ts';
import { regexpQuery } from './types/regexp.ts';
import { scriptQuery } from './types/script.ts';
import { scriptScoreQuery } from './types/script-score.ts';
import { simpleQueryStringQuery } from './types/simple-query-string.ts';
import { termQuery } from './types/term.ts';
import { termsQuery } from './types/terms.ts';
import { wildcardQuery } from './types/wildcard.ts';

/** Each key is the `type` of the queries that its entry parses, so an entry is only ever given its own to compile. */
export const QUERY_TYPES: Readonly<Record<string, QueryType<Query>>> = {
  bool: boolQuery,
  boosting: boostingQuery,
  constant_score: constantScoreQuery,
  dis_max: disMaxQuery,
  exists: existsQuery,
  function_score: functionScoreQuery,
  fuzzy: fuzzyQuery,
  geo_bounding_box: geoBoundingBoxQuery,
  geo_distance: geoDistanceQuery,
  geo_shape: geoShapeQuery,
  ids: idsQuery,
  match: matchQuery,
  match_all: matchAllQuery,
  match_bool_prefix: matchBoolPrefixQuery,
  match_none: matchNoneQuery,
  match_phrase: matchPhraseQuery,
  match_phrase_prefix: matchPhrasePrefixQuery,
  multi_match: multiMatchQuery,
  nested: nestedQuery,
  prefix: prefixQuery,
  query_string: queryStringQuery,
  range: rangeQuery,
  regexp: regexpQuery,
  script: scriptQuery,
  script_score: scriptScoreQuery,
  simple_query_string: simpleQueryStringQuery,
  term: termQuery,
  terms: termsQuery,
  wildcard: wildcardQuery,
};
