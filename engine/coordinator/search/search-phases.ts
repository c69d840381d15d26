import { SherdError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { defaultKeepAlive } from '../../cluster/metadata/serving-settings.ts';
import { settingsOf } from '../../cluster/state.ts';
import { finishSearch, mergeShardResults, mergeStatistics, type Page } from '../../search/reduce.ts';
import type { SearchRequest } from '../../search/request.ts';
import type { SearchOutcome, ShardQueryResult } from '../../search/result.ts';
import { callWhileMember } from '../member-call.ts';
import type { NodeContext } from '../node-context.ts';
import { type ContextTerms, type ContextUse, freeContextAction, type PhaseInput, type SearchShard } from './actions.ts';
import { Scatter, type ScatterOptions, type Watcher } from './scatter.ts';
import { type ShardTally, searchFailed } from './shard-failures.ts';

export interface PhaseOptions extends ScatterOptions {
  /** Gathers term statistics from all shards first, so that they score alike. */
  readonly dfs?: boolean;
  readonly allowPartialResults: boolean;
  /** Asks first which shards can match at all. */
  readonly preFilter?: boolean;
  /** The point in time that `holders` hold. Without it, the search holds snapshots of its own while it runs. */
  readonly held?: ContextTerms;
  /** Called as the query phase starts, and again as each shard finishes it. */
  readonly onProgress?: (progress: SearchProgress) => void;
  /** Sees what the answer was merged from. The arrays are by shard position. */
  readonly onFetched?: (
    queried: readonly (ShardQueryResult | undefined)[],
    page: Page,
    fetched: readonly (readonly string[] | undefined)[],
  ) => void;
}

export interface SearchProgress {
  readonly request: SearchRequest;
  /** By shard position. */
  readonly results: readonly (ShardQueryResult | undefined)[];
  readonly shards: ShardTally;
}

export interface SearchResult {
  readonly outcome: SearchOutcome;
  readonly shards: ShardTally;
  /** The `_clusters` of a search that named a remote. */
  readonly clusters?: JsonObject;
}

/** Takes a request through its phases on the given shards. */
export async function runPhases(
  node: NodeContext,
  input: PhaseInput,
  all: readonly SearchShard[],
  options: PhaseOptions,
): Promise<SearchResult> {
  const scatter = new Scatter(node, options);
  const held: ContextUse | undefined = options.held && { ...options.held, step: 'continue' };
  const shards = options.preFilter ? await shardsThatCanMatch(scatter, input, all, held) : all;
  const tally = (): ShardTally => ({
    total: all.length,
    skipped: all.length - shards.length,
    failures: scatter.failures,
  });
  const { onProgress, onFetched, dfs } = options;
  const watch: Watcher<'query'> | undefined =
    onProgress && ((results) => onProgress({ request: input.request, results, shards: tally() }));
  watch?.([]);
  const outcome =
    shards.length === 1 && !onFetched
      ? (await scatter.run('queryAndFetch', input, shards, held))[shards[0].position]
      : await queryThenFetch(node, scatter, input, shards, { held, dfs, watch, onFetched });

  const { failures } = scatter;
  if (!outcome || (failures.length > 0 && failures.length === shards.length)) {
    throw searchFailed('query', 'all shards failed', failures);
  }
  if (!options.allowPartialResults) {
    if (failures.length > 0) throw searchFailed('query', 'Partial shards failure', failures);
    if (outcome.timedOut) throw new SherdError('search_timeout_exception', 'Time exceeded');
  }
  return { outcome, shards: tally() };
}

/** One shard stays even if none can match: it gives the reply its shape, and finds what is wrong with the request. */
async function shardsThatCanMatch(
  scatter: Scatter,
  input: PhaseInput,
  shards: readonly SearchShard[],
  held: ContextUse | undefined,
): Promise<readonly SearchShard[]> {
  const canMatch = await scatter.run('canMatch', input, shards, held);
  const kept = shards.filter(({ position }) => canMatch[position] !== false);
  return kept.length > 0 ? kept : shards.slice(0, 1);
}

async function queryThenFetch(
  node: NodeContext,
  scatter: Scatter,
  original: PhaseInput,
  shards: readonly SearchShard[],
  {
    held,
    dfs,
    watch,
    onFetched,
  }: { held?: ContextUse; watch?: Watcher<'query'> } & Pick<PhaseOptions, 'dfs' | 'onFetched'>,
): Promise<SearchOutcome> {
  // The keep-alive matters only if this node dies between two phases.
  const keepAlive = defaultKeepAlive.get(settingsOf(node.cluster.state));
  const own: ContextUse | undefined =
    held || original.request.size === 0 ? undefined : { id: node.newId(), kind: 'search', keepAlive, step: 'open' };
  const context = held ?? own;
  try {
    const statistics = dfs ? await scatter.run('dfs', original, shards, context) : undefined;
    const input = statistics
      ? { ...original, statistics: mergeStatistics(statistics.filter((each) => each !== undefined)) }
      : original;
    for (;;) {
      const queried = await scatter.run('query', input, shards, context, watch);
      const page = mergeShardResults(input.request, queried);
      const toFetch = shards
        .map((shard) => ({ ...shard, docs: page.toFetch[shard.position] }))
        .filter(({ docs }) => docs);
      const fetched = await scatter.run('fetch', input, toFetch, held ?? (own && { ...own, step: 'last' }));
      // A copy was lost between the phases. Another may rank differently, so the page is made afresh.
      if (toFetch.some((shard) => scatter.canRetry(shard))) continue;
      onFetched?.(queried, page, fetched);
      return finishSearch(page, fetched);
    }
  } finally {
    if (own) for (const nodeId of scatter.called) freeInBackground(node, nodeId, own);
  }
}

function freeInBackground(node: NodeContext, nodeId: string, { id, kind }: ContextTerms): void {
  callWhileMember(node, nodeId, freeContextAction, { id, kind }).catch((err) =>
    node.logger.debug({ err, node: nodeId }, 'a search context is left to expire'),
  );
}
