import type { JsonOutputObject } from '../../base/json.ts';
import type { SearchResult } from '../../coordinator/search/search-phases.ts';
import { tallyJson } from '../../coordinator/search/shard-failures.ts';
import { type ReplyOptions, replySections } from '../../search/reduce.ts';

export function searchReply(
  { outcome, shards, clusters }: SearchResult,
  took: number,
  options: ReplyOptions,
): JsonOutputObject {
  return {
    took: Math.round(took),
    timed_out: outcome.timedOut,
    _shards: tallyJson(shards),
    _clusters: clusters,
    ...replySections(outcome, options),
  };
}
