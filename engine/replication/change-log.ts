import { SherdError } from '../base/errors.ts';
import type { ShardId } from '../cluster/routing.ts';
import type { ShardCopy } from '../shard/copy.ts';
import type { Revision } from '../shard/documents.ts';
import { operationsOf, readBatchHeader } from '../shard/log/batch.ts';
import { defineAction } from '../transport/transport.ts';
import type { ShardRequest } from './actions.ts';
import { shardName } from './refusals.ts';

export interface Change extends Revision {
  readonly id: string;
  readonly routing: string | undefined;
  readonly isDelete: boolean;
  /** When the primary logged it, in milliseconds since the epoch. */
  readonly time: number;
  readonly source: Uint8Array | undefined;
}

export interface ChangesRequest extends ShardRequest {
  readonly from: number | 'earliest' | 'now';
  readonly limit: number;
  readonly withSources: boolean;
  /** Keeps the log from `from` on, for as long as the index's settings promise a reader of the feed. */
  readonly retain?: boolean;
}

export interface ChangePage {
  readonly changes: readonly Change[];
  /** Where the next page starts. */
  readonly next: number;
  /** The last operation that could have been read. */
  readonly lastSeqNo: number;
}

/** Gives only what every in-sync copy holds, so a sequence number means the same after any failover. */
export const readChanges = defineAction<ChangesRequest, ChangePage>('shard/changes');

/**
 * Shows all that is logged, and gives the last sequence number shown. With `drain`, the writes under way end first: no
 * write that the sender's state forbids can then be logged past that number, by this primary or a later one.
 */
export const sealShard = defineAction<ShardRequest & { readonly drain: boolean }, number>('shard/seal');

const PAGE_BYTES = 4 * 2 ** 20;

export function startOf(copy: ShardCopy, { from, shardId }: ChangesRequest): number {
  const start = from === 'earliest' ? copy.firstSeqNo : from === 'now' ? copy.lastSeqNo + 1 : from;
  if (start < copy.firstSeqNo) throw cursorExpired(shardId, start, `starts at [${copy.firstSeqNo}]`);
  if (start > copy.lastSeqNo + 1) throw cursorExpired(shardId, start, `ends at [${copy.lastSeqNo}]`);
  return start;
}

/** Reads to the end of the log at most. */
export function pageOf(copy: ShardCopy, start: number, { limit, withSources }: ChangesRequest): ChangePage {
  const changes: Change[] = [];
  for (const batch of copy.readLog(start, PAGE_BYTES)) {
    if (changes.length === limit) break;
    const { time } = readBatchHeader(batch);
    const skipped = Math.max(start - batch.firstSeqNo, 0);
    for (const { id, routing, version, source } of operationsOf(batch).slice(
      skipped,
      skipped + limit - changes.length,
    )) {
      const revision = { version, seqNo: start + changes.length, primaryTerm: batch.term };
      changes.push({ ...revision, id, routing, isDelete: !source, time, source: withSources ? source : undefined });
    }
  }
  return { changes, next: start + changes.length, lastSeqNo: copy.lastSeqNo };
}

function cursorExpired(shardId: ShardId, seqNo: number, extent: string): SherdError {
  const reason = `the changes of ${shardName(shardId)} from [${seqNo}] on are not available: its log ${extent}`;
  return new SherdError('changes_cursor_expired_exception', reason, { details: { index: shardId.index } });
}
