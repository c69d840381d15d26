import { SherdError } from '../../engine/base/errors.ts';
import { scoresChild } from '../../engine/search/gather-statistics.ts';
import { childrenOf, type Plan } from '../../engine/search/plan.ts';
import { termKey } from '../../engine/search/plan-key.ts';
import { parseQuery } from '../../engine/search/query/parse-query.ts';
import { Searcher } from '../../engine/search/searcher.ts';
import { IDLE_RUNTIME, testShard } from '../../engine/search/testing/test-shard.ts';

/** A term, and the terms whose frequencies are levelled with its own. */
type Use = readonly [term: string, levelledWith: string];

/**
 * Finds the requests that have no one right score. Fuzzy and `cross_fields` queries give a term the frequency of its
 * fellows. Where another clause has the same term, Lucene keeps one of the two frequencies, by a hash that is seeded
 * anew at each start: fields with the same text then score differently. A dfs phase does so across the whole query.
 */
export class SharedTerms {
  readonly #searcher: Searcher;

  constructor(properties: object, documents: object[]) {
    const shard = testShard(JSON.parse(JSON.stringify(properties)), [documents]);
    this.#searcher = new Searcher(shard, { now: 0, shardPosition: 0 }, IDLE_RUNTIME);
  }

  leaveToChance({ body, parameters }): boolean {
    const queries = [body.query, body.post_filter, ...(body.rescore ?? []).map(({ query }) => query.rescore_query)];
    return queries.filter(Boolean).some((query) => {
      const groups: Use[][] = [[]];
      collectUses(this.#compile(query), query !== body.post_filter, groups[0], groups);
      return (parameters.search_type ? [groups.flat()] : groups).some((uses) => {
        const levels = new Map(uses);
        return uses.some(([term, level]) => levels.get(term) !== level);
      });
    });
  }

  /** A shard that lacks the best terms takes the next, so all are taken here. */
  #compile(query: object): Plan {
    const unlimited = JSON.stringify(query).replace(/("max_expansions":|"top_terms\w*_)\d+/g, '$1100');
    try {
      return this.#searcher.compile(parseQuery(JSON.parse(unlimited)));
    } catch (error) {
      if (error instanceof SherdError) return { kind: 'none' };
      throw error;
    }
  }
}

/** A group holds the clauses that may end up side by side. */
function collectUses(plan: Plan, isScored: boolean, group: Use[], groups: Use[][]): void {
  if (isScored && plan.kind === 'phrase') groups.push(usesOf(plan));
  else if (isScored) group.push(...usesOf(plan));
  for (const [at, child] of childrenOf(plan).entries()) {
    const isApart = plan.kind === 'computed' || plan.kind === 'nested';
    const own = isApart ? [] : group;
    if (isApart) groups.push(own);
    collectUses(child, scoresChild(plan, at, isScored), own, groups);
  }
}

function usesOf(plan: Plan): Use[] {
  if (plan.kind === 'term') return [[termKey(plan), termKey(plan)]];
  if (plan.kind === 'phrase') {
    return plan.slots.flatMap(({ terms }) =>
      terms.flatMap((term) => usesOf({ kind: 'term', field: plan.field, term })),
    );
  }
  if (plan.kind !== 'blended') return [];
  const fellows = plan.terms.map(termKey).join();
  return plan.terms.filter(({ boost }) => boost > 0).map((term) => [termKey(term), fellows]);
}
