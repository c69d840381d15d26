import { isError } from '../base/errors.ts';
import type { JobStamp } from '../cluster/reindex/job.ts';
import type { ShardId } from '../cluster/routing.ts';
import type { ForceMergeOptions, Leases, SegmentStats, ShardStats } from '../shard/copy.ts';
import type { GetItem, GetResult, WriteRequest, WriteResult } from '../shard/documents.ts';
import { defineAction } from '../transport/transport.ts';
import type { RecoveryReport } from './recovery-progress.ts';

/** Goes to the node of the shard's primary, unless its action says otherwise. */
export interface ShardRequest {
  readonly shardId: ShardId;
  /** Of the state that it was routed by. A node that is behind waits a moment for that state. */
  readonly stateVersion: number;
}

/** A request that a fence turns back, with `shard_fenced_exception`, so that its names are resolved again. */
export interface ResolvedRequest extends ShardRequest {
  /** The version of the state in which its names led to this shard. Unlike `stateVersion`, a retry keeps it. */
  readonly resolvedIn?: number;
}

/** The `_shards` of a reply: the copies that the index asks for, and those that took part. */
export interface CopyCounts {
  readonly total: number;
  readonly successful: number;
  readonly failed: number;
}

export type RefreshPolicy = 'false' | 'true' | 'wait_for';

export interface ShardWriteRequest extends ResolvedRequest, WriteRequest {
  /** On the writes of a live reindex. */
  readonly job?: JobStamp;
  readonly refresh?: RefreshPolicy;
  /** Without it, `index.write.wait_for_active_shards` applies. Too few give `unavailable_shards_exception` at once. */
  readonly waitForActiveShards?: number | 'all';
}

export interface ShardWriteReply {
  readonly results: WriteResult[];
  readonly forcedRefresh: boolean;
  readonly copies: CopyCounts;
}

/** With `realtime` or `refresh` it goes to the primary; with neither, to any active copy. */
export interface ShardGetRequest extends ResolvedRequest {
  readonly items: readonly GetItem[];
  readonly realtime: boolean;
  readonly refresh?: boolean;
}

export interface LeaseRequest extends ShardRequest {
  readonly holder: string;
  /**
   * The first sequence number that every copy's log must keep for the holder. `next` keeps the holder's lease, or
   * starts one at the first operation that the primary does not show yet. Without any, the lease ends.
   */
  readonly fromSeqNo?: number | 'next';
}

export interface CopyReportsRequest {
  /** Without it, all indices. */
  readonly uuids?: readonly string[];
  readonly segments?: boolean;
}

export interface CopyReport {
  readonly shardId: ShardId;
  readonly copyId: string;
  readonly primary: boolean;
  readonly recovery: RecoveryReport;
  /** The rest is absent until the copy has opened. */
  readonly stats?: ShardStats;
  readonly leases?: Leases;
  readonly segments?: readonly SegmentStats[];
}

export const writeShard = defineAction<ShardWriteRequest, ShardWriteReply>('shard/write');
export const getFromShard = defineAction<ShardGetRequest, GetResult[]>('shard/get');
export const refreshShard = defineAction<ShardRequest, CopyCounts>('shard/refresh');
export const flushShard = defineAction<ShardRequest, CopyCounts>('shard/flush');
export const forceMergeShard = defineAction<ShardRequest & ForceMergeOptions, CopyCounts>('shard/force-merge');
/** Gives where the holder's lease now starts. */
export const leaseShardLog = defineAction<LeaseRequest, number | undefined>('shard/lease');
/** To any node, about the copies that are assigned to it. */
export const reportCopies = defineAction<CopyReportsRequest, CopyReport[]>('shard/report');

/**
 * Whether a shard action may succeed if it is routed and sent again: on the next cluster state, or after a moment if
 * none comes. The failed call may have run, so a write keeps its request id (rule 9).
 */
export function isRetryable(error: unknown): boolean {
  return isError(
    error,
    'shard_not_found_exception',
    'shard_failed_exception',
    'shard_not_in_primary_mode_exception',
    'stale_primary_term_exception',
    'unavailable_shards_exception',
    'node_not_connected_exception',
    'node_closed_exception',
    'receive_timeout_transport_exception',
  );
}
