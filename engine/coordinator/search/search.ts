import type { JsonObject } from '../../base/json.ts';
import { checkBlocks } from '../../cluster/metadata/blocks.ts';
import { allowPartialResults } from '../../cluster/metadata/serving-settings.ts';
import { writeBlock } from '../../cluster/metadata/settings.ts';
import { type ClusterState, settingsOf } from '../../cluster/state.ts';
import { narrowingQuery } from '../../search/can-match.ts';
import { expandGroups } from '../../search/collapse-groups.ts';
import type { HitPosition, SearchRequest } from '../../search/request.ts';
import type { NodeContext } from '../node-context.ts';
import { checkConfinedSearch, isConfined } from '../security/confined-search.ts';
import { checkHeldShards } from '../security/held-shards.ts';
import type { ContextTerms, SearchShard } from './actions.ts';
import { type PointInTime, renewPointInTime } from './point-in-time.ts';
import { decodePointInTime } from './point-in-time-id.ts';
import { resolveReferences } from './references.ts';
import { type PhaseOptions, runPhases, type SearchResult } from './search-phases.ts';
import { checkPreference, resolveBoosts, resolveShards, type SearchScope, toSearchShards } from './search-shards.ts';

/** A search, and how to carry it out. */
export interface Search extends SearchScope {
  readonly request: SearchRequest;
  /** What `request` was parsed from, for a remote cluster. */
  readonly body?: JsonObject;
  readonly dfs?: boolean;
  readonly allowPartialResults?: boolean;
  /** With more shards than this, those that cannot match are skipped first. */
  readonly preFilterShardSize?: number;
}

/** A search within a point in time. */
export interface HeldSearch {
  readonly pointInTime: PointInTime;
  readonly terms: ContextTerms;
  readonly now: number;
  /** Where a scroll's last page ended. */
  readonly after?: HitPosition;
}

export type SearchWatch = Pick<PhaseOptions, 'signal' | 'onProgress' | 'onFetched'>;

const DEFAULT_PRE_FILTER_SHARD_SIZE = 128;

export async function search(node: NodeContext, given: Search, watch: SearchWatch = {}): Promise<SearchResult> {
  const resolved = { ...given, request: await resolveReferences(node, given.request) };
  const { pit } = resolved.request;
  const now = node.clock.now();
  if (pit) {
    const pointInTime = decodePointInTime(pit.id);
    const terms: ContextTerms = { id: pointInTime.id, kind: 'pit', keepAlive: pit.keepAlive };
    return searchHeld(node, resolved, { pointInTime, terms, now }, watch);
  }
  const { state, node: local } = node.cluster;
  const scoped = resolveShards(state, resolved, now, node.routingTraffic, narrowingQuery(resolved.request));
  checkPreference(state, local.id, scoped, resolved.preference);
  const shards = toSearchShards(scoped, resolveBoosts(state, resolved.request, resolved.selection, now));
  return searchShards(node, resolved, shards, { now }, watch);
}

export function searchHeld(
  node: NodeContext,
  given: Search,
  { pointInTime, terms, now, after }: HeldSearch,
  watch: SearchWatch,
): Promise<SearchResult> {
  const { state } = node.cluster;
  checkHeldShards(state, pointInTime.id, pointInTime.shards);
  for (const { id } of pointInTime.shards) checkBlocks(state, state.indices.get(id.index), 'read');
  renewPointInTime(node, pointInTime, terms);
  const shards = toSearchShards(pointInTime.shards, resolveBoosts(state, given.request, given.selection, now));
  const holders = pointInTime.shards.map((shard) => shard.holders);
  return searchShards(node, given, shards, { now, after }, { held: terms, holders, ...watch });
}

export function allowsPartialResults(state: ClusterState, given: Pick<Search, 'allowPartialResults'>): boolean {
  return given.allowPartialResults ?? allowPartialResults.get(settingsOf(state));
}

async function searchShards(
  node: NodeContext,
  given: Search,
  shards: readonly SearchShard[],
  moment: Pick<HeldSearch, 'now' | 'after'>,
  placement: Pick<PhaseOptions, 'held' | 'holders'> & SearchWatch,
): Promise<SearchResult> {
  const { request, dfs, preference } = given;
  const { state } = node.cluster;
  checkConfinedSearch(state, shards, request);
  const options = { ...placement, dfs, preference, allowPartialResults: allowsPartialResults(state, given) };
  const preFilter = !dfs && worthPreFiltering(state, given, shards);
  const result = await runPhases(node, { ...moment, request }, shards, { ...options, preFilter });
  if (!request.collapse?.innerHits.length) return result;
  const searchGroup = async (group: SearchRequest): Promise<SearchResult['outcome']> =>
    (await runPhases(node, { now: moment.now, request: group }, shards, { ...options, onProgress: undefined })).outcome;
  return { ...result, outcome: await expandGroups(request, result.outcome, searchGroup) };
}

/** As in Elasticsearch: the extra round pays with many shards, and with old indices or a sort, which suggest logs. */
function worthPreFiltering(state: ClusterState, given: Search, shards: readonly SearchShard[]): boolean {
  const { request, preFilterShardSize } = given;
  // The count of skipped shards would tell a confined key of the others' minimums and maximums.
  if (shards.length < 2 || !request.query || isConfined(state, shards)) return false;
  if (preFilterShardSize !== undefined) return shards.length > preFilterShardSize;
  return (
    shards.length > DEFAULT_PRE_FILTER_SHARD_SIZE ||
    request.sort?.[0]?.by === 'field' ||
    shards.some(({ id }) => writeBlock.get(state.indices.get(id.index)?.settings ?? {}))
  );
}
