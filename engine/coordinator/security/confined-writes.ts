import { toErrorRecord } from '../../base/errors.ts';
import { forbidden } from '../../cluster/security/grant.ts';
import type { WriteItem } from '../../shard/documents.ts';
import { CHANGED_SINCE_SCREENED } from '../../shard/primary/versioning.ts';
import type { Verdict } from '../../shard/workers/screening.ts';
import type { BulkItem, BulkResult } from '../documents/bulk.ts';
import { lookUp } from '../documents/multi-get.ts';
import type { RoutingContext } from '../node-context.ts';
import { type Screening, screenAll } from './screening.ts';

type Send = (items: readonly BulkItem[]) => Promise<BulkResult[]>;

/** A write as it may be sent; or its answer, if it is not to be sent. */
type Cleared = { readonly write: WriteItem; readonly returnsSource?: boolean } | BulkResult;

const NO_COPIES = { total: 0, successful: 0, failed: 0 };
const MAX_ATTEMPTS = 50;

/**
 * An API key's writes through a filtered alias: each may touch only a document within the filter, and must leave it
 * there. The document is read and screened, and the write then holds only if the document is still the one that was
 * screened. Writes to one id go in successive rounds, so that each is screened against what the last one left.
 */
export async function writeConfined(
  node: RoutingContext,
  items: readonly BulkItem[],
  send: Send,
): Promise<BulkResult[]> {
  const results = new Array<BulkResult>(items.length);
  const attempts = new Uint8Array(items.length);
  let queues = [...Map.groupBy(items.keys(), (slot) => items[slot].write.id).values()];
  while (queues.length > 0) {
    const round = queues.map(([slot]) => items[slot]);
    for (const [at, result] of (await writeRound(node, round, send)).entries()) {
      const [slot] = queues[at];
      if (result.error?.reason.endsWith(CHANGED_SINCE_SCREENED) && ++attempts[slot] < MAX_ATTEMPTS) continue;
      results[slot] = result;
      queues[at].shift();
    }
    queues = queues.filter((queue) => queue.length > 0);
  }
  return results;
}

async function writeRound(node: RoutingContext, items: readonly BulkItem[], send: Send): Promise<BulkResult[]> {
  const cleared = await clear(node, items);
  const sent = await send(cleared.flatMap((each, at) => ('write' in each ? { ...items[at], write: each.write } : [])));
  let next = 0;
  return cleared.map((each) => {
    if (!('write' in each)) return each;
    const result = sent[next++];
    if (result.error || !each.returnsSource || !('source' in each.write)) return result;
    return { ...result, written: { ...result.written, source: each.write.source } };
  });
}

async function clear(node: RoutingContext, items: readonly BulkItem[]): Promise<Cleared[]> {
  const lookups = items.map(({ target, write: { id, routing } }) => ({ target, id, routing }));
  const found = await lookUp(node, lookups, { forWrite: true });
  const cleared: Cleared[] = [];
  const screenings = found.flatMap(({ index, result, shardId, confinement, routing }, at) => {
    const { write } = items[at];
    cleared[at] = result.error ? { index, error: result.error } : { write };
    if (result.error || !shardId || !confinement) return [];
    const live = result.found ? result : undefined;
    return { at, shardId, confinement, id: write.id, live, write: ownCopy({ ...write, routing }) };
  });
  for (const [place, verdict] of (await screenAll(node, screenings)).entries()) {
    cleared[screenings[place].at] = follow(verdict, screenings[place]);
  }
  return cleared;
}

function follow(verdict: Verdict | Error, { id, live, shardId: { index }, confinement }: Screening): Cleared {
  if (verdict instanceof Error) return { index, error: toErrorRecord(verdict) };
  if (verdict.outside || !verdict.resolution) {
    const problem =
      verdict.outside === 'written'
        ? `cannot write document [${id}], since it would not match the alias's filter`
        : `cannot write to the id [${id}], which is taken outside the alias's filter`;
    return { index, error: toErrorRecord(forbidden(confinement.grant, problem)) };
  }
  const { resolution } = verdict;
  if (resolution.action !== 'answer') {
    const screened = live ? { seqNo: live.seqNo, primaryTerm: live.primaryTerm } : 'absent';
    return { write: { ...resolution, screened }, returnsSource: 'returnSource' in resolution };
  }
  const { result } = resolution;
  return result.error
    ? { index, error: result.error }
    : { index, written: result, copies: NO_COPIES, forcedRefresh: false };
}

/** A source is a view of its request's whole body, all of which would cross to the worker with it. */
function ownCopy(write: WriteItem): WriteItem {
  return 'source' in write ? { ...write, source: new Uint8Array(write.source) } : write;
}
