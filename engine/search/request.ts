import type { JsonScalar, Long } from '../base/json.ts';
import type { Settings } from '../base/setting.ts';
import type { GeoPoint } from '../mapping/geo-point.ts';
import type { Script } from '../script/script.ts';
import type { Aggregations } from './aggregations/aggregation.ts';
import type { Ruler } from './geo/distance.ts';
import type { FieldHighlight } from './highlight/request.ts';
import type { Query } from './query/query.ts';
import type { Feature } from './relevance/features.ts';
import type { Suggester } from './suggest/suggester.ts';

/** Everything in this file is plain data. */
export interface SearchRequest extends HitsRequest {
  /** Absent means every document. */
  readonly query?: Query;
  readonly postFilter?: Query;
  readonly aggregations?: Aggregations;
  readonly suggest?: readonly Suggester[];
  /** Matches are counted exactly up to this many. Infinity stands for `true`, and -1 for `false`. */
  readonly trackTotalHits: number;
  readonly searchAfter?: readonly JsonScalar[];
  readonly minScore?: number;
  readonly terminateAfter?: number;
  /** In milliseconds, for each shard. */
  readonly timeout?: number;
  /** The first entry whose pattern names an index applies; the coordinator resolves them. */
  readonly indicesBoost?: readonly { readonly pattern: string; readonly boost: number }[];
  readonly rescore?: readonly Rescorer[];
  readonly slice?: Slice;
  readonly pit?: { readonly id: string; readonly keepAlive?: number };
  /** The engine's own searches are not held to `index.max_result_window`. */
  readonly ignoresWindow?: boolean;
  readonly scroll?: boolean;
  /** Whether inner hits give their total as a bare number. */
  readonly totalAsInteger?: boolean;
  readonly profile?: boolean;
  /** The name by which another cluster knows this one, for its hits' `_index`. */
  readonly clusterAlias?: string;
  readonly statsGroups?: readonly string[];
}

/** Which hits to return, and what of them: the part that a search shares with inner hits and `top_hits`. */
export interface HitsRequest {
  readonly from: number;
  readonly size: number;
  /** Absent means by score, with no sort values in the hits. */
  readonly sort?: readonly Sort[];
  readonly trackScores?: boolean;
  readonly collapse?: Collapse;
  readonly fetch: FetchRequest;
}

export interface InnerHitsRequest extends HitsRequest {
  /** Defaults to the nested path or the collapse field. */
  readonly name?: string;
  readonly ignoreUnmapped?: boolean;
}

export interface FetchRequest {
  /** Absent means the whole source, unless stored or script fields are asked for. */
  readonly source?: boolean | { readonly includes: readonly string[]; readonly excludes: readonly string[] };
  /** `none` also drops `_id` and the other metadata. */
  readonly storedFields?: readonly string[] | 'none';
  readonly docValueFields?: readonly FieldRequest[];
  readonly fields?: readonly FieldRequest[];
  readonly scriptFields?: readonly ScriptField[];
  readonly highlight?: readonly FieldHighlight[];
  readonly version?: boolean;
  readonly seqNoPrimaryTerm?: boolean;
  readonly explain?: boolean;
  /** Whether `matched_queries` gives each name's score. */
  readonly namedQueryScores?: boolean;
}

export interface FieldRequest {
  readonly pattern: string;
  readonly format?: string;
  readonly includeUnmapped?: boolean;
}

export interface ScriptField {
  readonly name: string;
  readonly script: Script;
  readonly ignoreFailure: boolean;
}

export type Sort = { readonly descending: boolean } & (
  | { readonly by: 'score' | 'doc' | 'shardDoc' }
  | ({ readonly by: 'field' } & FieldSort)
  | ({ readonly by: 'distance' } & DistanceSort)
  | ({ readonly by: 'script'; readonly script: Script; readonly type: 'number' | 'string' } & MultiValueSort)
);

export type SortMode = 'min' | 'max' | 'sum' | 'avg' | 'median';

export interface MultiValueSort {
  readonly mode?: SortMode;
  readonly nested?: NestedSort;
}

export interface FieldSort extends MultiValueSort {
  readonly field: string;
  /** `_last`, `_first` or a value. */
  readonly missing?: JsonScalar;
  readonly unmappedType?: string;
  readonly numericType?: 'long' | 'double' | 'date' | 'date_nanos';
  readonly format?: string;
}

export interface DistanceSort extends MultiValueSort, Ruler {
  readonly field: string;
  readonly origins: readonly GeoPoint[];
  readonly ignoreUnmapped: boolean;
}

export interface NestedSort {
  readonly path: string;
  readonly filter?: Query;
  readonly maxChildren?: number;
  readonly nested?: NestedSort;
}

export interface Collapse {
  readonly field: string;
  readonly innerHits: readonly InnerHitsRequest[];
  readonly concurrentGroupSearches?: number;
}

export type Rescorer = { readonly windowSize?: number } & (
  | {
      readonly kind: 'query';
      readonly query: Query;
      readonly queryWeight: number;
      readonly rescoreWeight: number;
      readonly scoreMode: 'total' | 'multiply' | 'avg' | 'max' | 'min';
    }
  | { readonly kind: 'script'; readonly script: Script }
  | {
      readonly kind: 'model';
      readonly modelId: string;
      /** JSON text. */
      readonly params: string;
      /** This and the packed `definition` are empty until the coordinator has looked the model up. */
      readonly features: readonly Feature[];
      readonly definition: string;
    }
);

export interface Slice {
  readonly id: number;
  readonly max: number;
  readonly field?: string;
}

/** A value as hits are compared by it, alike on every shard. A string holds bytes, one a character; null is none. */
export type SortValue = Long | string | null;

/** A place in the order of all hits, which is by sort values (or score), then shard position, then document. */
export interface HitPosition {
  readonly values: readonly SortValue[];
  readonly shardPosition: number;
  readonly doc: number;
}

/** What the coordinator asks of one shard. Every phase of a search takes the same one. */
export interface ShardSearchRequest {
  readonly request: SearchRequest;
  /** The moment that `now` means, in milliseconds since the epoch. */
  readonly now: number;
  /** The shard's place among those searched, which breaks ties. It must hold still for a point in time or scroll. */
  readonly shardPosition: number;
  readonly aliasFilter?: Query;
  readonly indexBoost?: number;
  /** The merged result of the dfs phase. */
  readonly statistics?: TermStatistics;
  /** Where a scroll's last page ended. */
  readonly after?: HitPosition;
  /** The cluster settings that bear on a search: those that search/settings.ts declares. */
  readonly clusterSettings?: Settings;
}

export interface TermStatistics {
  readonly fields: readonly { readonly field: string; readonly docCount: number; readonly tokenCount: number }[];
  /** `key` names a field and a term. */
  readonly terms: readonly { readonly key: string; readonly docFreq: number }[];
}
