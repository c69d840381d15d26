import { illegalArgument } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { hashedShards } from '../../cluster/metadata/hash-routing.ts';
import { shardsOverlapping } from '../../cluster/metadata/range-pruning.ts';
import { isRangePartitioned } from '../../cluster/metadata/range-routing.ts';
import { type IndexSelection, resolveIndices } from '../../cluster/metadata/resolve.ts';
import { resolveSearch, type SearchTarget } from '../../cluster/metadata/targets.ts';
import { copiesOf, isActive, type ShardId } from '../../cluster/routing.ts';
import type { ClusterState } from '../../cluster/state.ts';
import { parseQuery } from '../../search/query/parse-query.ts';
import type { Query } from '../../search/query/query.ts';
import { anyOf } from '../../search/query/types/bool.ts';
import type { SearchRequest } from '../../search/request.ts';
import type { RoutingTraffic } from '../admin/routing-traffic.ts';
import { namesRemote } from '../remote/remote-names.ts';
import type { SearchShard } from './actions.ts';
import { type Preference, preferredNodes } from './preference.ts';

/** Where a search looks. */
export interface SearchScope {
  readonly selection: IndexSelection;
  readonly routing?: readonly string[];
  readonly preference?: Preference;
}

/** A shard as it was resolved: its alias filters are still JSON, so that a point in time's id can carry them. */
export interface ScopedShard {
  readonly id: ShardId;
  readonly filters?: readonly JsonObject[];
}

/**
 * In the order in which Elasticsearch breaks ties: by shard number, then by index name. Give `query` only if the search
 * looks at nothing but its matches: it spares the shards of a range-partitioned index that hold other ranges.
 */
export function resolveShards(
  state: ClusterState,
  scope: SearchScope,
  now: number,
  traffic?: RoutingTraffic,
  query?: Query,
): ScopedShard[] {
  const { selection, routing, preference } = scope;
  const remote = selection.expressions.find(namesRemote);
  if (remote !== undefined) throw illegalArgument(`this request cannot search a remote cluster, but names [${remote}]`);
  const shards: ScopedShard[] = [];
  for (const target of resolveSearch(state, selection, routing, now)) {
    const { name: index, uuid } = target.index;
    for (const value of target.routing ?? []) traffic?.record(uuid, value);
    for (const shard of shardNumbers(target, query, now)) {
      if (preference?.shards?.includes(shard) ?? true)
        shards.push({ id: { index, uuid, shard }, filters: target.filters });
    }
  }
  return shards.sort(({ id: a }, { id: b }) => a.shard - b.shard || (a.index < b.index ? -1 : 1));
}

export function toSearchShards(shards: readonly ScopedShard[], boosts?: ReadonlyMap<string, number>): SearchShard[] {
  return shards.map(({ id, filters }, position) => ({
    id,
    position,
    aliasFilter: filters && anyOf(filters.map(parseFilter)),
    indexBoost: boosts?.get(id.index),
  }));
}

/** By index name. The first pattern that names an index gives its boost. */
export function resolveBoosts(
  state: ClusterState,
  { indicesBoost }: SearchRequest,
  selection: IndexSelection,
  now: number,
): Map<string, number> | undefined {
  if (!indicesBoost) return undefined;
  const boosts = new Map<string, number>();
  for (const { pattern, boost } of indicesBoost) {
    for (const { name } of resolveIndices(state, { ...selection, expressions: [pattern] }, now)) {
      if (!boosts.has(name)) boosts.set(name, boost);
    }
  }
  return boosts;
}

/** The nodes whose copies of the shard serve searches. */
export function servingNodes(state: ClusterState, id: ShardId): string[] {
  return (copiesOf(state, id) ?? []).filter(isActive).map(({ node }) => node);
}

/** Refuses `_only_nodes` and `_only_local` where a shard has copies, but none of them there. */
export function checkPreference(
  state: ClusterState,
  localId: string,
  shards: readonly ScopedShard[],
  preference: Preference | undefined,
): void {
  if (!preference?.only) return;
  for (const { id } of shards) {
    const holders = servingNodes(state, id);
    if (holders.length > 0 && preferredNodes(state, localId, holders, preference, id.shard).length === 0) {
      throw illegalArgument(
        `no data nodes with criteria [${preference.nodes?.join(',')}] found for shard: [${id.index}][${id.shard}]`,
      );
    }
  }
}

function shardNumbers({ index, routing, filters }: SearchTarget, query: Query | undefined, now: number): number[] {
  if (isRangePartitioned(index)) {
    const required = [query, filters && anyOf(filters.map(parseFilter))].filter((part) => part !== undefined);
    return shardsOverlapping(index, required, now);
  }
  if (!routing) return index.shards.map((_, shard) => shard);
  if (routing.length === 1) return hashedShards(index, routing[0]);
  return [...new Set(routing.flatMap((value) => hashedShards(index, value)))];
}

const parsedFilters = new WeakMap<JsonObject, Query>();

function parseFilter(filter: JsonObject): Query {
  return parsedFilters.getOrInsertComputed(filter, parseQuery);
}
