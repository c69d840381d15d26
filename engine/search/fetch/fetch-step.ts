import type { Explanation } from '../explanation.ts';
import type { Plan } from '../plan.ts';
import type { FetchRequest } from '../request.ts';
import type { Searcher } from '../searcher.ts';
import type { SortKey } from '../sort/sort-keys.ts';
import type { Hit } from './hit.ts';

/** What the hits of one search, of one `inner_hits` or of one `top_hits` have in common. */
export interface FetchContext {
  readonly searcher: Searcher;
  readonly request: FetchRequest;
  /** The nested path of the hits; undefined for roots. */
  readonly scope: string | undefined;
  readonly sortKeys: readonly SortKey[] | undefined;
  /** The query that found the hits. It is compiled on the first call, so only a step that needs it should ask. */
  query(): Plan;
  /** The plans whose named and nested parts show in a hit: the query, and any post filter and rescore queries. */
  annotatedPlans(): readonly Plan[];
  /** Further plans whose names show in nested hits, such as the post filter's. */
  inheritedPlans?(path: string): readonly Plan[];
  explain(hit: Hit): Explanation;
  readonly collapseField?: string;
  /** Whether each hit must end with an `inner_hits` object, for the coordinator to add its group to. */
  readonly awaitsGroups?: boolean;
  readonly totalAsInteger?: boolean;
}

/** Writes a hit's members for one concern as JSON text, each with a comma before it. */
export type HitWriter = (hit: Hit) => string;

/** Gives no writer where the request does not call for one. */
export type FetchStep = (context: FetchContext) => HitWriter | undefined;
