import { SherdError, toErrorRecord } from '../../base/errors.ts';
import { isRangePartitioned } from '../../cluster/metadata/range-routing.ts';
import { resolveGet } from '../../cluster/metadata/targets.ts';
import { getFromShard, isRetryable, type ShardGetRequest } from '../../replication/actions.ts';
import type { GetItem, GetResult } from '../../shard/documents.ts';
import { callWhileMember } from '../member-call.ts';
import type { RoutingContext } from '../node-context.ts';
import { callPrimary } from '../primary-call.ts';
import { type Preference, preferredNodes } from '../search/preference.ts';
import { servingNodes } from '../search/search-shards.ts';
import { shardOfDocument } from './document-routing.ts';
import { pastAnyFence } from './fence-wait.ts';

export interface Lookup extends GetItem {
  /** An index, or an alias of one. */
  readonly target: string;
  readonly routing?: string;
}

export interface GetOptions {
  /** True unless given: sees every acknowledged write, refreshed or not, and so is always answered by the primary. */
  readonly realtime?: boolean;
  readonly refresh?: boolean;
  readonly preference?: Preference;
}

export interface LookupResult {
  /** The concrete index, if the lookup got that far. */
  readonly index: string;
  readonly result: GetResult;
}

/** Long enough to outlast a failover. */
const PRIMARY_WAIT = 30_000;

/** Gives one result a lookup, and throws for nothing that one lookup did. */
export async function multiGet(
  node: RoutingContext,
  lookups: readonly Lookup[],
  options: GetOptions = {},
): Promise<LookupResult[]> {
  const { state } = node.cluster;
  const now = node.clock.now();
  const results = new Array<LookupResult>(lookups.length);
  const routed = lookups.flatMap((lookup, slot) => {
    let index = lookup.target;
    try {
      const target = resolveGet(state, lookup.target, lookup.routing, now);
      index = target.index.name;
      // By range, an id does not tell its shard, so all are asked.
      const shards = isRangePartitioned(target.index)
        ? [...target.index.shards.keys()]
        : [shardOfDocument(target, lookup.id)];
      return shards.map((shard) => ({ slot, lookup, shardId: { index, uuid: target.index.uuid, shard } }));
    } catch (error) {
      results[slot] = { index, result: { error: toErrorRecord(error) } };
      return [];
    }
  });
  const groups = Map.groupBy(routed, ({ shardId }) => `${shardId.uuid}/${shardId.shard}`);
  const reads = Array.from(groups.values(), async (group) => {
    const [{ shardId }] = group;
    const items = group.map(({ lookup: { id, version, storedFields } }) => ({ id, version, storedFields }));
    const { index } = shardId;
    const send = async (resolvedIn?: number): Promise<LookupResult[]> =>
      (await readShard(node, { shardId, resolvedIn, items }, options)).map((result) => ({ index, result }));
    const resolveAgain = (): Promise<LookupResult[]> =>
      multiGet(
        node,
        group.map(({ lookup }) => lookup),
        options,
      );
    // Behind a fence, the source cannot tell whether the document has been written to elsewhere since.
    const read =
      options.realtime === false
        ? send()
        : pastAnyFence(node, { state, shardId, timeout: PRIMARY_WAIT, send, resolveAgain });
    const found = await read.catch((error) => items.map(() => ({ index, result: { error: toErrorRecord(error) } })));
    for (const [place, { slot }] of group.entries()) {
      if (weight(found[place].result) > weight(results[slot]?.result)) results[slot] = found[place];
    }
  });
  await Promise.all(reads);
  return results;
}

/** Of several shards' answers, a document beats an error, and an error beats its absence. */
function weight(result: GetResult | undefined): number {
  if (!result) return 0;
  return result.error ? 2 : result.found ? 3 : 1;
}

async function readShard(
  node: RoutingContext,
  addressed: Pick<ShardGetRequest, 'shardId' | 'resolvedIn' | 'items'>,
  { realtime = true, refresh, preference = { nodes: ['_local'] } }: GetOptions,
): Promise<GetResult[]> {
  const { shardId } = addressed;
  const request = { ...addressed, realtime, refresh };
  if (realtime || refresh) return callPrimary(node, getFromShard, request, { timeout: PRIMARY_WAIT });
  const tried: string[] = [];
  let cause: unknown;
  for (;;) {
    const { state, node: local } = node.cluster;
    const untried = servingNodes(state, shardId).filter((id) => !tried.includes(id));
    const [next] = preferredNodes(state, local.id, untried, preference, shardId.shard);
    if (next === undefined) {
      const reason = `No shard available for [${shardId.index}][${shardId.shard}]`;
      throw new SherdError('no_shard_available_action_exception', reason, { cause });
    }
    try {
      return await callWhileMember(node, next, getFromShard, { ...request, stateVersion: state.version });
    } catch (error) {
      if (!isRetryable(error)) throw error;
      tried.push(next);
      cause = error;
    }
  }
}
