import type { DiskUsage } from '../base/disk.ts';

/** A copy of a shard on a node's disk, open or not. */
export interface StoredCopy {
  readonly uuid: string;
  readonly shard: number;
  readonly copyId: string;
  readonly bytes: number;
  /** Why its files cannot be trusted. Such a copy never becomes a primary. */
  readonly corruption?: string;
}

/** What a node tells the master of its disk. Reports guide the allocator, and are not part of the state. */
export interface NodeReport {
  readonly copies: readonly StoredCopy[];
  readonly disk: DiskUsage;
}

/** By node id. A node that has not spoken to this master yet has none. */
export type NodeReports = ReadonlyMap<string, NodeReport>;
