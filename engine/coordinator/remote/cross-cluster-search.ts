import { errorJson, illegalArgument, toErrorRecord } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { type Remote, remotesOf } from '../../cluster/metadata/remotes.ts';
import { forbidden } from '../../cluster/security/grant.ts';
import { FORMAT_VERSION } from '../../cluster/state.ts';
import { finishSearch, mergeShardResults } from '../../search/reduce.ts';
import { decodePayload } from '../../transport/grpc/payload.ts';
import type { NodeContext } from '../node-context.ts';
import type { Search } from '../search/search.ts';
import type { SearchResult } from '../search/search-phases.ts';
import { tallyJson } from '../search/shard-failures.ts';
import { type ClusterShare, searchShare } from './cluster-share.ts';
import { callRemote } from './remote-call.ts';
import { splitByCluster } from './remote-names.ts';

interface Part {
  readonly name: string;
  readonly indices: string;
  readonly share?: ClusterShare;
  /** Why it was skipped. */
  readonly error?: unknown;
}

export async function searchClusters(node: NodeContext, given: Search, signal: AbortSignal): Promise<SearchResult> {
  const { state } = node.cluster;
  const { request, selection } = given;
  if (state.viewer) throw forbidden(state.viewer.grant, 'cannot name a remote cluster, which is for the administrator');
  if (!given.body) throw illegalArgument('this API cannot search a remote cluster');
  if (given.preference) throw illegalArgument('[preference] is not supported across clusters');
  if (given.dfs) throw illegalArgument('[dfs_query_then_fetch] is not supported across clusters');
  if (request.collapse?.innerHits.length)
    throw illegalArgument('[inner_hits] of [collapse] are not supported across clusters');

  const asked = Array.from(
    splitByCluster(selection.expressions, remotesOf(state)),
    async ([remote, expressions]): Promise<Part> => {
      const own = { ...given, selection: { ...selection, expressions } };
      const part = { name: remote?.name ?? '(local)', indices: expressions.join(',') };
      try {
        return { ...part, share: await (remote ? askRemote(remote, own, signal) : searchShare(node, own, signal)) };
      } catch (error) {
        if (!remote?.skipUnavailable || signal.aborted) throw error;
        return { ...part, error };
      }
    },
  );
  const parts = await Promise.all(asked);

  const shares = parts.flatMap(({ share }) => share ?? []);
  const results = shares.flatMap((share) => share.results);
  const page = mergeShardResults(
    request,
    results.map(({ result }) => result),
  );
  const fetched = page.toFetch.map((ranked, at) => ranked?.docs.flatMap((doc) => results[at].hits.get(doc) ?? []));
  const tallies = shares.map(({ shards }) => shards);
  return {
    outcome: finishSearch(page, fetched),
    shards: {
      total: tallies.reduce((sum, { total }) => sum + total, 0),
      skipped: tallies.reduce((sum, { skipped }) => sum + skipped, 0),
      failures: tallies.flatMap(({ failures }) => failures),
    },
    clusters: clustersJson(parts),
  };
}

/** The remote gets the request as it was written, and parses it under its own limits. */
async function askRemote(remote: Remote, given: Search, signal: AbortSignal): Promise<ClusterShare> {
  const { selection, routing, request } = given;
  const parameters = Object.entries({
    cluster: remote.name,
    format_version: FORMAT_VERSION,
    routing,
    ignore_unavailable: selection.ignoreUnavailable,
    allow_no_indices: selection.allowNoIndices,
    expand_wildcards: selection.expandWildcards.join(',') || 'none',
    allow_partial_search_results: given.allowPartialResults,
    pre_filter_shard_size: given.preFilterShardSize,
    rest_total_hits_as_int: request.totalAsInteger,
    include_named_queries_score: request.fetch.namedQueryScores,
  }).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)] as [string, string]]));
  const path = `/${encodeURIComponent(selection.expressions.join(','))}/_remote_search?${new URLSearchParams(parameters)}`;
  const { share } = (await callRemote(remote, path, given.body, signal)) as { share: string };
  return decodePayload(Buffer.from(share, 'base64'));
}

function clustersJson(parts: readonly Part[]): JsonObject {
  const timedOut = (share: ClusterShare): boolean => share.results.some(({ result }) => result.timedOut);
  const statusOf = ({ share }: Part): string =>
    !share ? 'skipped' : share.shards.failures.length > 0 || timedOut(share) ? 'partial' : 'successful';
  const count = (status: string): number => parts.filter((part) => statusOf(part) === status).length;
  const details = parts.map((part) => {
    const { name, indices, share, error } = part;
    const outcome = share
      ? { timed_out: timedOut(share), _shards: tallyJson(share.shards) }
      : { failures: [{ shard: -1, index: null, reason: errorJson(toErrorRecord(error)) }] };
    return [name, { status: statusOf(part), indices, ...outcome }];
  });
  return {
    total: parts.length,
    ...Object.fromEntries(
      ['successful', 'skipped', 'running', 'partial', 'failed'].map((status) => [status, count(status)]),
    ),
    details: Object.fromEntries(details),
  };
}
