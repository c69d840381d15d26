import { getCompileCacheDir } from 'node:module';
import { availableParallelism } from 'node:os';
import { dirname } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import type { Clock } from '../../base/clock.ts';
import type { Logger } from '../../base/logger.ts';
import { systemDisk as disk } from '../../base/system-disk.ts';
import { BYTES } from '../../base/units.ts';
import { BlockCache } from '../../segment/block-cache.ts';
import type { WasmMemory } from '../../segment/kernels/web-assembly.ts';
import { availableMemory } from '../shard-store.ts';
import { Pool } from './lanes.ts';
import type { SpawnWorker, TaskReply } from './protocol.ts';
import { Shortcut } from './shortcut.ts';

const IDLE_MILLISECONDS = 30_000;
const SEARCH_PROGRAM = new URL('search-thread.ts', import.meta.url);
const SHORTCUT_PROGRAM = new URL('shortcut-worker.ts', import.meta.url);
const WRITE_PROGRAM = new URL('write-thread.ts', import.meta.url);

export interface ThreadPoolOptions {
  readonly nodeId: string;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly cores?: number;
  readonly memoryBytes?: number;
}

export interface ThreadData {
  readonly nodeId: string;
  readonly cache: WasmMemory;
  readonly filterCacheBytes: number;
  readonly spareBytes: number;
  /** Holds the id of the task that should stop. */
  readonly cancelled: Int32Array;
}

/** No thread starts until there is work for it, or `searches.warm()` is called. */
export function createThreadPool(options: ThreadPoolOptions): Pool {
  const { nodeId, clock, logger, cores = availableParallelism(), memoryBytes = availableMemory() } = options;
  const cache = BlockCache.create(Math.min(memoryBytes / 16, 128 * BYTES.mb)).memory as WasmMemory;
  const filterCacheBytes = Math.floor(Math.min(memoryBytes / 32, 128 * BYTES.mb) / (cores + 1));
  const spareBytes = Math.floor(Math.min(memoryBytes / 12, 160 * BYTES.mb) / cores);

  // The main thread has its heap by now, and these flags would outrank each thread's own limits.
  setFlagsFromString('--max-old-space-size=0 --max-semi-space-size=0');

  const spawn: SpawnWorker = (lane, events) => {
    const cancelled = new Int32Array(new SharedArrayBuffer(4));
    const workerData: ThreadData = { nodeId, cache, filterCacheBytes, spareBytes, cancelled };
    const thread = new Worker(lane === 'search' ? SEARCH_PROGRAM : WRITE_PROGRAM, {
      name: `sherd-${lane}`,
      workerData,
      env: threadEnvironment(),
      // A runaway request then ends one thread, which is replaced, rather than the process.
      resourceLimits: {
        maxOldGenerationSizeMb: Math.max(memoryBytes / 4 / BYTES.mb, 128),
        maxYoungGenerationSizeMb: lane === 'search' ? 24 : 12,
      },
    });
    thread.on('message', (reply: TaskReply | null) => (reply ? events.reply(reply) : events.ready()));
    thread.on('error', events.died);
    thread.on('exit', (code) => events.died(`it exited with code [${code}]`));
    return {
      post: (message) => thread.postMessage(message),
      cancel: (taskId) => void Atomics.store(cancelled, 0, taskId),
      stop: async () => void (await thread.terminate()),
    };
  };
  const elapsed = (): number => clock.elapsed();
  const shortcut = new Shortcut({
    elapsed,
    logger,
    afterArrivals: () => new Promise((resolve) => setImmediate(resolve)),
    async load() {
      const program: typeof import('./shortcut-worker.ts') = await import(SHORTCUT_PROGRAM.href);
      return (events) => program.startShortcutWorker({ nodeId, cache, filterCacheBytes, disk, elapsed }, events);
    },
  });
  return new Pool({ spawn, shortcut, cores, clock, logger, idleMilliseconds: IDLE_MILLISECONDS });
}

/** A thread does not inherit the compile cache, and without it would load the type stripper and run it on every module. */
function threadEnvironment(): NodeJS.ProcessEnv {
  const versioned = getCompileCacheDir();
  return versioned ? { ...process.env, NODE_COMPILE_CACHE: dirname(versioned) } : process.env;
}
