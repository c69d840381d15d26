import { sleep } from '../../base/clock.ts';
import { fromErrorRecord, toErrorRecord } from '../../base/errors.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import { writeShard } from '../../replication/actions.ts';
import type { Revision } from '../../shard/documents.ts';
import type { RoutingContext } from '../node-context.ts';
import { callPrimary } from '../primary-call.ts';
import type { BulkOptions, BulkResult } from './bulk.ts';
import { hasChosenId, type PlacedWrite, shardsHolding } from './range-placement.ts';

/** A document that a request has created, and has not deleted since. */
interface Claim {
  readonly id: string;
  readonly shard: number;
  /** Of the write that created it, and of the request's later writes to it. */
  readonly slots: readonly number[];
  readonly latest: Revision;
}

/** Milliseconds for each shard number, so that two requests which have both withdrawn do not meet again. */
const STAGGER = 5;

/**
 * Two requests can create one id in different ranges, each having found it nowhere. So each looks again once it has
 * written, and at least one must then see the other. That one takes its document back before it answers.
 *
 * `writes` and `results` are by slot. Gives the slots whose writes are undone, and must be sent again.
 */
export async function yieldToRivals(
  node: RoutingContext,
  index: IndexMetadata,
  writes: ReadonlyMap<number, PlacedWrite>,
  results: BulkResult[],
  options: BulkOptions,
): Promise<number[]> {
  const claims = claimsOf(index, writes, results);
  const holders = shardsHolding(node, index, [...claims.keys()], { timeout: options.timeout });
  const undone = claims.values().map(async (claim) => {
    try {
      if (!(await holders).get(claim.id)?.some((shard) => shard !== claim.shard)) return [];
      await withdraw(node, index, claim, options);
      return claim.slots;
    } catch (error) {
      for (const slot of claim.slots) results[slot] = { index: index.name, error: toErrorRecord(error) };
      return [];
    }
  });
  return (await Promise.all(undone)).flat();
}

function claimsOf(
  index: IndexMetadata,
  writes: ReadonlyMap<number, PlacedWrite>,
  results: readonly BulkResult[],
): Map<string, Claim> {
  const claims = new Map<string, Claim>();
  for (const [slot, { shard, write }] of writes) {
    const { id } = write;
    const result = results[slot];
    // A cutover may have led the write to another index.
    if (result.error || result.index !== index.name || !hasChosenId(write)) continue;
    const { written: latest } = result;
    const claim = claims.get(id);
    if (latest.result === 'created') claims.set(id, { id, shard, slots: [slot], latest });
    else if (latest.result === 'deleted') claims.delete(id);
    else if (claim) claims.set(id, { ...claim, slots: [...claim.slots, slot], latest });
  }
  return claims;
}

async function withdraw(
  node: RoutingContext,
  { name, uuid }: IndexMetadata,
  { id, shard, latest }: Claim,
  { refresh, timeout }: BulkOptions,
): Promise<void> {
  const items = [{ action: 'delete', id, ifSeqNo: latest.seqNo, ifPrimaryTerm: latest.primaryTerm }] as const;
  const request = { shardId: { index: name, uuid, shard }, requestId: node.newId(), items, refresh };
  const [{ error }] = (await callPrimary(node, writeShard, request, { timeout })).results;
  // After a conflict, the document is another writer's.
  if (error && error.type !== 'version_conflict_engine_exception') throw fromErrorRecord(error);
  await sleep(node.clock, shard * STAGGER);
}
