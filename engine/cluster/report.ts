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

const indexed = new WeakMap<NodeReport, ReadonlyMap<string, readonly StoredCopy[]>>();

export function storedCopy(report: NodeReport | undefined, uuid: string, shard: number): StoredCopy | undefined {
  const copies = report && indexed.getOrInsertComputed(report, byIndex).get(uuid);
  return copies?.find((copy) => copy.shard === shard);
}

function byIndex({ copies }: NodeReport): Map<string, StoredCopy[]> {
  return Map.groupBy(copies, ({ uuid }) => uuid);
}
