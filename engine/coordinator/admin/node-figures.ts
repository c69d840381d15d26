import { availableParallelism, freemem, loadavg, release, totalmem, type } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import type { DiskUsage } from '../../base/disk.ts';
import { SHERD_VERSION } from '../../base/version.ts';
import type { WorkerPool } from '../../shard/workers/pool.ts';
import { defineAction } from '../../transport/transport.ts';
import type { NodeContext } from '../node-context.ts';
import type { NodeRank } from '../search/replica-ranking.ts';
import { type CopyFigures, localCopyFigures } from './copy-survey.ts';

/** What a node measures of itself. Sizes are in bytes, and times in milliseconds. */
export interface NodeFigures {
  readonly timestamp: number;
  readonly versions: { readonly sherd: string; readonly node: string };
  readonly os: { readonly name: string; readonly release: string; readonly arch: string; readonly processors: number };
  readonly loadAverage: readonly number[];
  /** `total` is the container's limit, where there is one. The heap is the main thread's. */
  readonly memory: {
    readonly total: number;
    readonly free: number;
    readonly resident: number;
    readonly heapUsed: number;
    readonly heapLimit: number;
  };
  readonly uptime: number;
  readonly cpuTime: number;
  readonly disk: DiskUsage & { readonly path: string };
  readonly lanes: ReturnType<WorkerPool['stats']>;
  readonly ranks: ReadonlyMap<string, NodeRank>;
  /** Empty unless they were asked for. */
  readonly copies: readonly CopyFigures[];
}

export const describeNode = defineAction<{ readonly copies: boolean }, NodeFigures>('admin/node');

export async function localNodeFigures(node: NodeContext, withCopies: boolean): Promise<NodeFigures> {
  const heap = getHeapStatistics();
  const { user, system } = process.cpuUsage();
  const total = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return {
    timestamp: node.clock.now(),
    versions: { sherd: SHERD_VERSION, node: process.versions.node },
    os: { name: type(), release: release(), arch: process.arch, processors: availableParallelism() },
    loadAverage: loadavg(),
    memory: {
      total,
      free: Math.min(freemem(), process.availableMemory(), total),
      resident: process.memoryUsage.rss(),
      heapUsed: heap.used_heap_size,
      heapLimit: heap.heap_size_limit,
    },
    uptime: Math.round(process.uptime() * 1000),
    cpuTime: Math.round((user + system) / 1000),
    disk: { ...node.disk.usage(node.dataDirectory), path: node.dataDirectory },
    lanes: node.pool.stats(),
    ranks: node.replicaRanking.ranks(),
    copies: withCopies ? await localCopyFigures(node, {}) : [],
  };
}
