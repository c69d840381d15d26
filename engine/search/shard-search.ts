import { ALL, bool, boosted, NONE, type Plan } from './plan.ts';
import type { SearchRequest, ShardSearchRequest } from './request.ts';
import { Searcher } from './searcher.ts';
import type { SearchRuntime, ShardView } from './shard-view.ts';
import { slicePlan } from './slice.ts';
import { type SortKey, sortKeysOf } from './sort/sort-keys.ts';

/** One request on one shard, for the length of one phase. Each part is compiled when it is first asked for. */
export class ShardSearch {
  readonly searcher: Searcher;
  readonly request: SearchRequest;
  readonly shardRequest: ShardSearchRequest;
  #query: Plan | undefined;
  #plan: Plan | undefined;
  #postFilter: Plan | undefined;
  #rescorePlans: readonly Plan[] | undefined;
  #sortKeys: readonly SortKey[] | undefined;

  constructor(view: ShardView, shardRequest: ShardSearchRequest, runtime: SearchRuntime) {
    this.searcher = new Searcher(view, shardRequest, runtime, shardRequest.request.clusterAlias);
    this.request = shardRequest.request;
    this.shardRequest = shardRequest;
  }

  /** The request's own query, as highlighters want it. */
  get query(): Plan {
    const { query, suggest, aggregations } = this.request;
    // A search that asks only for suggestions has no hits.
    this.#query ??= query ? this.searcher.compile(query) : suggest && !aggregations ? NONE : ALL;
    return this.#query;
  }

  /** What narrows every part of the search, even a global aggregation: the alias's filter and the slice. */
  get scope(): Plan[] {
    const { aliasFilter } = this.shardRequest;
    const { slice } = this.request;
    const filters = aliasFilter ? [this.searcher.compile(aliasFilter)] : [];
    return slice ? [...filters, slicePlan(slice, this.searcher)] : filters;
  }

  /** The query within its scope, with the index's boost. */
  get plan(): Plan {
    if (!this.#plan) {
      const query = boosted(this.query, this.shardRequest.indexBoost ?? 1);
      const filter = this.scope;
      this.#plan = filter.length === 0 ? query : bool({ must: [query], filter });
    }
    return this.#plan;
  }

  get postFilter(): Plan | undefined {
    const { postFilter } = this.request;
    this.#postFilter ??= postFilter && this.searcher.compile(postFilter);
    return this.#postFilter;
  }

  /** One for each rescorer; that of a script rescorer matches everything, and that of a model has a clause a feature. */
  get rescorePlans(): readonly Plan[] {
    this.#rescorePlans ??= (this.request.rescore ?? []).map((rescorer) => {
      if (rescorer.kind === 'query') return this.searcher.compile(rescorer.query);
      if (rescorer.kind === 'script') return ALL;
      return bool({ should: rescorer.features.map(({ query }) => this.searcher.compile(query)) });
    });
    return this.#rescorePlans;
  }

  /** The post filter and the queries of rescorers, as they apply to the documents of a nested object. */
  sidePlansAt(path: string): Plan[] {
    const { postFilter, rescore = [] } = this.request;
    const queries = [postFilter ?? [], rescore.flatMap((each) => (each.kind === 'query' ? each.query : []))].flat();
    return queries.map((query) => this.searcher.compile(query, path));
  }

  get sortKeys(): readonly SortKey[] | undefined {
    const { sort } = this.request;
    this.#sortKeys ??= sort && sortKeysOf(sort, this.searcher);
    return this.#sortKeys;
  }
}
