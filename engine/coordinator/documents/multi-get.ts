import { indexNotFound, SherdError, toErrorRecord } from '../../base/errors.ts';
import { isRangePartitioned } from '../../cluster/metadata/range-routing.ts';
import { type Confinement, resolveScreenedGet, resolveWrite } from '../../cluster/metadata/targets.ts';
import type { ShardId } from '../../cluster/routing.ts';
import { getFromShard, isRetryable, type ShardGetRequest } from '../../replication/actions.ts';
import type { GetItem, GetResult } from '../../shard/documents.ts';
import { conflictError, findReadConflict } from '../../shard/primary/versioning.ts';
import { callWhileMember } from '../member-call.ts';
import type { RoutingContext } from '../node-context.ts';
import { callPrimary } from '../primary-call.ts';
import { type Preference, preferredNodes } from '../search/preference.ts';
import { servingNodes } from '../search/search-shards.ts';
import { screenAll } from '../security/screening.ts';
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

/** What a shard holds, whether or not the one who asked may see it. The rest is known if the lookup got that far. */
export interface Finding extends LookupResult {
  readonly shardId?: ShardId;
  readonly routing?: string;
  readonly confinement?: Confinement;
}

/** Long enough to outlast a failover. */
const PRIMARY_WAIT = 30_000;

/**
 * Gives one result a lookup, and throws for nothing that one lookup did. To an API key, a document outside its alias's
 * filter does not exist.
 */
export async function multiGet(
  node: RoutingContext,
  lookups: readonly Lookup[],
  options: GetOptions = {},
): Promise<LookupResult[]> {
  const findings = await lookUp(node, lookups, options);
  const screenings = findings.flatMap(({ result, shardId, confinement }, slot) =>
    confinement && shardId && !result.error && result.found
      ? { slot, shardId, confinement, id: lookups[slot].id, live: result }
      : [],
  );
  if (screenings.length === 0) return findings;
  for (const [at, verdict] of (await screenAll(node, screenings)).entries()) {
    const { slot, shardId, id, live } = screenings[at];
    const conflict = findReadConflict(lookups[slot].version, live);
    let result: GetResult = conflict ? { error: conflictError(id, conflict, shardId) } : live;
    if (verdict instanceof Error) result = { error: toErrorRecord(verdict) };
    else if (verdict.outside) result = { found: false };
    findings[slot] = { index: shardId.index, result };
  }
  return findings;
}

/** `forWrite` looks where a write to each target would go. */
export async function lookUp(
  node: RoutingContext,
  lookups: readonly Lookup[],
  options: GetOptions & { readonly forWrite?: boolean },
): Promise<Finding[]> {
  const { state } = node.cluster;
  const now = node.clock.now();
  const resolve = options.forWrite ? resolveWrite : resolveScreenedGet;
  const results = new Array<Finding>(lookups.length);
  const routed = lookups.flatMap((lookup, slot) => {
    let index = lookup.target;
    try {
      const target = resolve(state, lookup.target, lookup.routing, now);
      if (!target) throw indexNotFound(index);
      index = target.index.name;
      // By range, an id does not tell its shard, so all are asked.
      const shards = isRangePartitioned(target.index)
        ? [...target.index.shards.keys()]
        : [shardOfDocument(target, lookup.id)];
      return shards.map((shard) => ({ slot, lookup, target, shardId: { index, uuid: target.index.uuid, shard } }));
    } catch (error) {
      results[slot] = { index, result: { error: toErrorRecord(error) } };
      return [];
    }
  });
  const groups = Map.groupBy(routed, ({ shardId }) => `${shardId.uuid}/${shardId.shard}`);
  const reads = Array.from(groups.values(), async (group) => {
    const [{ shardId }] = group;
    // A conflict would tell of a document before it is known to lie within the filter.
    const items = group.map(({ lookup: { id, version, storedFields }, target }) => ({
      id,
      version: target.confinement ? undefined : version,
      storedFields,
    }));
    const { index } = shardId;
    const send = async (resolvedIn?: number): Promise<Finding[]> =>
      (await readShard(node, { shardId, resolvedIn, items }, options)).map((result, place) => {
        const { routing, confinement } = group[place].target;
        return { index, result, shardId, routing, confinement };
      });
    const resolveAgain = (): Promise<Finding[]> =>
      lookUp(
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
