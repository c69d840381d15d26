import { filteredDocs } from './filtered-docs.ts';
import type { Plan } from './plan.ts';
import type { Profiler } from './profile.ts';
import { compileQuery } from './query/compile-query.ts';
import type { Query } from './query/query.ts';
import { QueryContext } from './query-context.ts';
import type { ShardSearchRequest } from './request.ts';
import type { SearchSegment } from './search-segment.ts';
import type { SearchRuntime, ShardView } from './shard-view.ts';
import { simplify } from './simplify.ts';
import { BARE, MATCHES, SCORES, Weigher } from './weights/weigher.ts';
import type { Weight } from './weights/weight.ts';

export interface WeighOptions {
  /** The nested path whose documents the plan is about; undefined for roots. */
  readonly scope?: string;
  readonly profiler?: Profiler;
  /** For a plan that is not scored: whether its boosts still count towards a `min_score` in it. See `Demand`. */
  readonly keepsBoosts?: boolean;
}

/** Takes queries to plans, and plans to the weights that run them over one shard. */
export class Searcher extends QueryContext {
  readonly shardPosition: number;
  /** A hit's `_index`. */
  readonly indexLabel: string;
  readonly #request: Omit<ShardSearchRequest, 'request'>;
  #aliasFilter: Weight | undefined;
  #filtered: Map<string, Int32Array> | undefined;

  constructor(
    shard: ShardView,
    request: Omit<ShardSearchRequest, 'request'>,
    runtime: SearchRuntime,
    clusterAlias?: string,
  ) {
    super(shard, request, runtime);
    this.#request = request;
    this.shardPosition = request.shardPosition;
    this.indexLabel = clusterAlias === undefined ? shard.index : `${clusterAlias}:${shard.index}`;
  }

  compile(query: Query, nestedPath?: string): Plan {
    return compileQuery(query, this, nestedPath);
  }

  /** Without `scoring`, every match scores 0. */
  weigh(plan: Plan, scoring: boolean, { scope, profiler, keepsBoosts }: WeighOptions = {}): Weight {
    const { statistics } = this;
    const simple = profiler ? profiler.rewrite(() => simplify(plan, statistics)) : simplify(plan, statistics);
    return new Weigher(this, scope, profiler).weigh(simple, scoring ? SCORES : keepsBoosts ? MATCHES : BARE);
  }

  /** An error can quote the document that caused it, so no script runs on one outside the alias's filter. */
  override docsInScope(segment: SearchSegment, path: string | undefined): Int32Array | undefined {
    const { aliasFilter } = this.#request;
    if (!aliasFilter) return super.docsInScope(segment, path);
    this.#filtered ??= new Map();
    return this.#filtered.getOrInsertComputed(`${segment.ordinal}/${path ?? ''}`, () => {
      this.#aliasFilter ??= this.#weighUnfiltered(aliasFilter);
      return filteredDocs(segment, path, this.#aliasFilter, this.guard);
    });
  }

  #weighUnfiltered(query: Query): Weight {
    const unfiltered = new Searcher(this.shard, { ...this.#request, aliasFilter: undefined }, this.runtime);
    return unfiltered.weigh(unfiltered.compile(query), false);
  }

  /** `doc` is the shard's number for a document. */
  segmentOf(doc: number): SearchSegment {
    const { segments } = this;
    let at = segments.length - 1;
    while (segments[at].base > doc) at--;
    return segments[at];
  }
}
