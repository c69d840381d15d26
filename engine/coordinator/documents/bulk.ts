import { type ErrorRecord, illegalArgument, indexNotFound, SherdError, toErrorRecord } from '../../base/errors.ts';
import { isRangePartitioned } from '../../cluster/metadata/range-routing.ts';
import { type DocumentTarget, resolveWrite } from '../../cluster/metadata/targets.ts';
import type { ShardId } from '../../cluster/routing.ts';
import type { ClusterState, IndexMetadata } from '../../cluster/state.ts';
import { type CopyCounts, type RefreshPolicy, writeShard } from '../../replication/actions.ts';
import type { WriteItem, WriteSuccess } from '../../shard/documents.ts';
import type { RoutingContext } from '../node-context.ts';
import { callPrimary } from '../primary-call.ts';
import { writeConfined } from '../security/confined-writes.ts';
import { unrestricted } from '../security/key-view.ts';
import { withStoredScripts } from '../stored-scripts.ts';
import { shardOfDocument } from './document-routing.ts';
import { pastAnyFence } from './fence-wait.ts';
import { refuseMovedDocuments } from './moved-documents.ts';
import { type PlacedWrite, RangePlacement } from './range-placement.ts';
import { yieldToRivals } from './range-rivals.ts';

/** A write, and the index, alias or data stream that it names. */
export interface BulkItem {
  readonly target: string;
  readonly write: WriteItem;
  readonly requireAlias?: boolean;
  /** In place of the index's default one. Only `ingest` runs pipelines. */
  readonly pipeline?: string;
}

export interface BulkOptions {
  readonly refresh?: RefreshPolicy;
  readonly waitForActiveShards?: number | 'all';
  /** In milliseconds: how long to wait for a primary, or for the master to create an index. */
  readonly timeout?: number;
  /** Throws to refuse an item whose name has led to this index. */
  readonly admit?: (index: IndexMetadata) => void;
}

/** `index` is the concrete one, if the item got that far. `id` is there if a pipeline has changed it. */
export type BulkResult = { readonly index: string; readonly id?: string } & (
  | { readonly error: ErrorRecord }
  | {
      readonly error?: undefined;
      readonly written: WriteSuccess;
      readonly copies: CopyCounts;
      readonly forcedRefresh: boolean;
    }
);

interface ShardBatch {
  readonly shardId: ShardId;
  readonly items: WriteItem[];
  /** Where each item stood in the request. */
  readonly slots: number[];
}

/** By index, then by shard number. */
type Batches = Map<IndexMetadata, ShardBatch[]>;

/**
 * Sends each shard its items, in their order, and gives one result an item. It creates the indices that are missing,
 * and throws for nothing that one item did.
 */
export async function bulk(
  node: RoutingContext,
  items: readonly BulkItem[],
  options: BulkOptions = {},
): Promise<BulkResult[]> {
  const uncreated = await createMissing(node, items, options);
  const { state } = node.cluster;
  const resolve = targetResolver(state, node.clock.now(), uncreated);
  const results = new Array<BulkResult>(items.length);
  const batches: Batches = new Map();
  const byRange = new Map<IndexMetadata, Map<number, WriteItem>>();
  const unscreened: number[] = [];
  items.forEach((item, slot) => {
    let name = item.target;
    try {
      const target = resolve(item);
      const { index, routing } = target;
      name = index.name;
      options.admit?.(index);
      const write = forShard(state, item.write, routing);
      if (routing !== undefined) node.routingTraffic?.record(index.uuid, routing);
      if (target.confinement && !write.screened) unscreened.push(slot);
      else if (isRangePartitioned(index)) byRange.getOrInsertComputed(index, () => new Map()).set(slot, write);
      else addToBatch(batches, index, shardOfDocument(target, write.id), write, slot);
    } catch (error) {
      results[slot] = { index: name, error: toErrorRecord(error) };
    }
  });
  const placed = new Map<IndexMetadata, Map<number, PlacedWrite>>();
  for (const [index, writes] of byRange) {
    placed.set(index, await batchByRange(node, index, writes, options, batches, results));
  }
  const writes = [...batches.values()].flat().map(async (batch) => {
    const answers = await writeBatch(node, state, batch, items, options);
    for (const [place, slot] of batch.slots.entries()) results[slot] = answers[place];
  });
  await Promise.all(writes);
  for (const [index, sent] of placed) {
    const undone = await yieldToRivals(node, index, sent, results, options);
    const again = undone.map((slot) => items[slot]);
    for (const [place, result] of (await bulk(node, again, options)).entries()) results[undone[place]] = result;
  }
  if (unscreened.length > 0) {
    const confined = unscreened.map((slot) => ({
      ...items[slot],
      write: forShard(state, items[slot].write, items[slot].write.routing),
    }));
    const answers = await writeConfined(node, confined, (screened) => bulk(node, screened, options));
    for (const [place, slot] of unscreened.entries()) results[slot] = answers[place];
  }
  return results;
}

/** The item with what the state adds to it: an alias's routing, a stored script's source. */
function forShard(state: ClusterState, write: WriteItem, routing: string | undefined): WriteItem {
  if (write.action === 'update' && write.script)
    return { ...write, routing, script: withStoredScripts(state, write.script) };
  return routing === write.routing ? write : { ...write, routing };
}

function addToBatch(batches: Batches, index: IndexMetadata, shard: number, write: WriteItem, slot: number): void {
  const shards = batches.getOrInsertComputed(index, () => []);
  shards[shard] ??= { shardId: { index: index.name, uuid: index.uuid, shard }, items: [], slots: [] };
  shards[shard].items.push(write);
  shards[shard].slots.push(slot);
}

/** `writes` are by slot. If the shards cannot be asked where the ids are, each write fails with that error. */
async function batchByRange(
  node: RoutingContext,
  index: IndexMetadata,
  writes: ReadonlyMap<number, WriteItem>,
  { timeout }: BulkOptions,
  batches: Batches,
  results: BulkResult[],
): Promise<Map<number, PlacedWrite>> {
  const placed = new Map<number, PlacedWrite>();
  const placement = RangePlacement.forWrites(node, index, writes.values(), timeout);
  for (const [slot, item] of writes) {
    try {
      const { shard, write } = (await placement).place(item);
      addToBatch(batches, index, shard, write, slot);
      placed.set(slot, { shard, write });
    } catch (error) {
      results[slot] = { index: index.name, error: toErrorRecord(error) };
    }
  }
  return placed;
}

/** `named` are all the items of the request, as it named them. */
async function writeBatch(
  node: RoutingContext,
  state: ClusterState,
  { shardId, items, slots }: ShardBatch,
  named: readonly BulkItem[],
  options: BulkOptions,
): Promise<BulkResult[]> {
  const { refresh, waitForActiveShards, timeout } = options;
  const { index } = shardId;
  const send = async (resolvedIn: number, onDoubt: () => void): Promise<BulkResult[]> => {
    // Every attempt carries the same request id, so the shard applies the items once.
    const request = { shardId, resolvedIn, requestId: node.newId(), items, refresh, waitForActiveShards };
    const { results, copies, forcedRefresh } = await callPrimary(node, writeShard, request, { timeout, onDoubt });
    return results.map((result) =>
      result.error ? { index, error: result.error } : { index, written: result, copies, forcedRefresh },
    );
  };
  const resolveAgain = async (left: number): Promise<BulkResult[]> => {
    const waiting = slots.map((slot) => named[slot]);
    const refusals = await refuseMovedDocuments(unrestricted(node), shardId, state.version, waiting);
    const resent = waiting.filter((_, place) => !refusals.has(place));
    const results = await bulk(node, resent, { ...options, timeout: left });
    let next = 0;
    return waiting.map((_, place) => {
      const error = refusals.get(place);
      return error ? { index, error } : results[next++];
    });
  };
  try {
    return await pastAnyFence(node, { state, shardId, timeout, send, resolveAgain });
  } catch (error) {
    if (!(error instanceof SherdError)) node.logger.error({ err: error, index }, 'a write failed unexpectedly');
    return new Array<BulkResult>(slots.length).fill({ index, error: toErrorRecord(error) });
  }
}

/** Returns, by name, why each index that could not be created was not. */
async function createMissing(
  { cluster, clock }: RoutingContext,
  items: readonly BulkItem[],
  { timeout }: BulkOptions,
): Promise<Map<string, unknown>> {
  const names = new Set<string>();
  for (const item of items) if (mayCreateIndex(item)) names.add(item.target);
  const failures = new Map<string, unknown>();
  const creations = Array.from(names, async (name) => {
    try {
      if (resolveWrite(cluster.state, name, undefined, clock.now())) return;
      await cluster.submit('autoCreate', { name }, { masterTimeout: timeout });
    } catch (error) {
      failures.set(name, error);
    }
  });
  await Promise.all(creations);
  return failures;
}

/** A delete leaves nothing to keep, unless it carries a version that later writes must beat. */
function mayCreateIndex({ write, requireAlias }: BulkItem): boolean {
  return !requireAlias && (write.action !== 'delete' || (write.versionType ?? 'internal') !== 'internal');
}

function targetResolver(
  state: ClusterState,
  now: number,
  uncreated: ReadonlyMap<string, unknown>,
): (item: BulkItem) => DocumentTarget {
  // Neighbouring items nearly always name the same target.
  let last: { name: string; routing: string | undefined; target: DocumentTarget | undefined } | undefined;
  return ({ target: name, write, requireAlias }) => {
    const { routing } = write;
    if (last?.name !== name || last.routing !== routing)
      last = { name, routing, target: resolveWrite(state, name, routing, now) };
    const { target } = last;
    if (requireAlias && !target?.alias) throw notAnAlias(name);
    if (!target) throw uncreated.get(name) ?? indexNotFound(name);
    if (target.dataStream && write.action !== 'create') {
      throw illegalArgument('only write ops with an op_type of create are allowed in data streams');
    }
    return target;
  };
}

function notAnAlias(name: string): SherdError {
  const { type, message, details } = indexNotFound(name);
  const reason = `${message} and [require_alias] request flag is [true] and [${name}] is not an alias`;
  return new SherdError(type, reason, { details });
}
