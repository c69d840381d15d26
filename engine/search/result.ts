import type { JsonObject } from '../base/json.ts';
import type { ShardAggregations } from './aggregations/reduction.ts';
import type { HitPosition, SortValue } from './request.ts';
import type { SuggestEntry, Suggestion } from './suggest/suggester.ts';

/** A shard's best hits, best first, in parallel arrays. */
export interface RankedDocs {
  /** Numbers in the concatenation of the shard's segments. */
  readonly docs: readonly number[];
  /** NaN where scores were not computed. */
  readonly scores: readonly number[];
  readonly sortValues?: readonly (readonly SortValue[])[];
  readonly collapseKeys?: readonly SortValue[];
  /** The milliseconds of the search's timeout that are left for fetching. */
  readonly timeLeft?: number;
}

export interface ShardQueryResult extends RankedDocs {
  readonly total: number;
  readonly totalIsLowerBound: boolean;
  /** NaN where there is none. */
  readonly maxScore: number;
  /** What each sort compares on this shard, so that shards which disagree are found out. */
  readonly sortTypes?: readonly string[];
  readonly timedOut: boolean;
  readonly terminatedEarly?: boolean;
  readonly aggregations?: ShardAggregations;
  /** For each of the request's suggesters. */
  readonly suggest?: readonly (readonly SuggestEntry[])[];
  readonly profile?: JsonObject;
}

/** The answer to a search, as plain data. */
export interface SearchOutcome {
  /** Absent where it was not tracked. */
  readonly total?: { readonly value: number; readonly relation: 'eq' | 'gte' };
  /** NaN where there is none. */
  readonly maxScore: number;
  /** The JSON text of each hit. */
  readonly hits: readonly string[];
  readonly timedOut: boolean;
  readonly terminatedEarly?: boolean;
  /** Of a scroll: the place of the last hit, after which the next page starts. */
  readonly last?: HitPosition;
  /** Of a collapsed search: each hit's value of the field, as a term query would take it. */
  readonly collapseKeys?: readonly SortValue[];
  /** Text for `aggregationsJson`. */
  readonly aggregations?: string;
  readonly suggest?: readonly Suggestion[];
  readonly profiles?: readonly JsonObject[];
}
