import { sleep } from '../../base/clock.ts';
import { illegalArgument, SherdError, toErrorRecord } from '../../base/errors.ts';
import { formatDuration } from '../../base/units.ts';
import { maxKeepAlive } from '../../cluster/metadata/serving-settings.ts';
import { settingsOf } from '../../cluster/state.ts';
import type { Settled } from '../../shard/workers/pool.ts';
import { callWhileMember } from '../member-call.ts';
import type { NodeContext } from '../node-context.ts';
import { checkHeldShards, contextName } from '../security/held-shards.ts';
import {
  type ContextKind,
  type ContextTerms,
  type Edition,
  freeContextAction,
  openContextAction,
  renewContextAction,
  type SearchShard,
} from './actions.ts';
import { preferredNodes } from './preference.ts';
import { resolveShards, type ScopedShard, type SearchScope, servingNodes, toSearchShards } from './search-shards.ts';
import { type ShardFailure, searchFailed } from './shard-failures.ts';

/**
 * Shards as they were at one moment. Copies hold the same files, so each shard is held on every node that showed the
 * same manifest, and any of them can serve the next page. Scrolls are built on this too.
 */
export interface PointInTime {
  readonly id: string;
  /** By shard position. */
  readonly shards: readonly (ScopedShard & { readonly holders: readonly string[] })[];
}

export interface OpenOptions {
  readonly kind: ContextKind;
  readonly keepAlive: number;
  readonly allowPartialResults: boolean;
}

interface Holding {
  readonly node: string | undefined;
  readonly edition: Settled<Edition>;
}

/** Copies differ only while a refresh is on its way to them, so a few short waits bring them level. */
const AGREEMENT_WAITS = [10, 30, 100, 300];

export async function openPointInTime(
  node: NodeContext,
  scope: SearchScope,
  { kind, keepAlive, allowPartialResults }: OpenOptions,
): Promise<{ pointInTime: PointInTime; failures: ShardFailure[] }> {
  checkKeepAlive(node, keepAlive);
  const scoped = resolveShards(node.cluster.state, scope, node.clock.now());
  const context = { id: contextName(node.cluster.state, node.newId(), scoped), kind, keepAlive };
  const holdings: Holding[][] = [];
  let unsettled = toSearchShards(scoped.map(({ id }) => ({ id })));
  for (const wait of [...AGREEMENT_WAITS, undefined]) {
    await holdEverywhere(node, context, unsettled, scope, holdings);
    unsettled = unsettled.filter(({ position }) => !copiesAgree(holdings[position]));
    if (unsettled.length === 0 || wait === undefined) break;
    await sleep(node.clock, wait);
  }

  const shards = scoped.map((shard, position) => ({ ...shard, holders: newestHolders(holdings[position]) }));
  const failures = shards.flatMap(({ id, holders }, position) => {
    const [{ node: nodeId, edition }] = holdings[position];
    return holders.length === 0 && edition.error ? [{ shard: id, node: nodeId, error: edition.error }] : [];
  });
  const pointInTime = { id: context.id, shards };
  if (failures.length > 0 && (!allowPartialResults || failures.length === shards.length)) {
    await closePointInTime(node, pointInTime, kind);
    throw searchFailed('open_search_context', 'Search rejected due to missing shards', failures);
  }
  return { pointInTime, failures };
}

/** A page is served by one holder of each shard; this keeps the others from expiring meanwhile. */
export function renewPointInTime(node: NodeContext, pointInTime: PointInTime, terms: ContextTerms): void {
  if (terms.keepAlive !== undefined) checkKeepAlive(node, terms.keepAlive);
  for (const holder of holdersOf(pointInTime)) {
    callWhileMember(node, holder, renewContextAction, terms).catch((err) =>
      node.logger.debug({ err, node: holder }, 'could not renew a search context'),
    );
  }
}

/** Returns how many of its shards were still held. */
export async function closePointInTime(
  node: NodeContext,
  pointInTime: PointInTime,
  kind: ContextKind,
): Promise<number> {
  checkHeldShards(node.cluster.state, pointInTime.id, pointInTime.shards);
  const request = { id: pointInTime.id, kind };
  const answers = await Promise.allSettled(
    Array.from(holdersOf(pointInTime), (holder) => callWhileMember(node, holder, freeContextAction, request)),
  );
  return new Set(answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []))).size;
}

function checkKeepAlive({ cluster }: NodeContext, keepAlive: number): void {
  const limit = maxKeepAlive.get(settingsOf(cluster.state));
  if (keepAlive <= 0) throw illegalArgument('Keep alive for request must be greater than zero');
  if (keepAlive <= limit) return;
  throw illegalArgument(
    `Keep alive for request (${formatDuration(keepAlive)}) is too large. It must be less than (${formatDuration(limit)}). This limit can be set by changing the [${maxKeepAlive.key}] cluster level setting.`,
  );
}

/** Replaces the shards' entries in `holdings`, giving each at least one. */
async function holdEverywhere(
  node: NodeContext,
  context: ContextTerms,
  shards: readonly SearchShard[],
  { preference }: SearchScope,
  holdings: Holding[][],
): Promise<void> {
  const { state, node: local } = node.cluster;
  const copies = shards.flatMap((shard) => {
    const serving = servingNodes(state, shard.id);
    const nodes = preference ? preferredNodes(state, local.id, serving, preference, shard.id.shard) : serving;
    holdings[shard.position] = nodes.length > 0 ? [] : [{ node: undefined, edition: unavailable(shard) }];
    return nodes.map((nodeId) => ({ nodeId, shard }));
  });
  const calls = Array.from(
    Map.groupBy(copies, ({ nodeId }) => nodeId),
    async ([nodeId, group]) => {
      const own = group.map(({ shard }) => shard);
      const editions = await callWhileMember(node, nodeId, openContextAction, { context, shards: own }).catch((error) =>
        own.map(() => ({ error: toErrorRecord(error) })),
      );
      for (const [index, { position }] of own.entries())
        holdings[position].push({ node: nodeId, edition: editions[index] });
    },
  );
  await Promise.all(calls);
}

function unavailable({ id }: SearchShard): Settled<Edition> {
  const reason = `no copy of [${id.index}][${id.shard}] is available`;
  return { error: toErrorRecord(new SherdError('no_shard_available_action_exception', reason)) };
}

function copiesAgree(holdings: readonly Holding[]): boolean {
  const held = holdings.filter(({ edition }) => !edition.error);
  if (held.length === 0) return holdings.every(({ edition }) => edition.error?.status === 429);
  return newestHolders(holdings).length === held.length;
}

function newestHolders(holdings: readonly Holding[]): string[] {
  const order = (a: Edition, b: Edition): number => b.term - a.term || b.generation - a.generation;
  const held = holdings.flatMap(({ node, edition }) => (edition.error || !node ? [] : [{ node, ...edition.value }]));
  const [newest] = held.sort(order);
  return held.filter((each) => order(each, newest) === 0).map(({ node }) => node);
}

function holdersOf({ shards }: PointInTime): Set<string> {
  return new Set(shards.flatMap(({ holders }) => holders));
}
