import type { Clock } from '../../base/clock.ts';
import type { Disk } from '../../base/disk.ts';
import { silentLogger } from '../../base/logger.ts';
import { BlockCache } from '../../segment/block-cache.ts';
import { Pool } from './lanes.ts';
import type { SpawnWorker, ToWorker } from './protocol.ts';
import { readTasks } from './read-tasks.ts';
import { WorkerState } from './worker-state.ts';
import { writeTasks } from './write-tasks.ts';

const CACHE_BYTES = 2 ** 20;
const TASKS = { ...readTasks, ...writeTasks };

export interface InlineOptions {
  readonly nodeId: string;
  readonly disk: Disk;
  readonly clock: Clock;
  /** Milliseconds on the clock that a message waits before it is handled. Without it, only a microtask passes. */
  readonly delay?: () => number;
}

/** A pool whose workers run on the calling thread, deterministically, on any disk. */
export function createInlinePool({ cores = 2, ...options }: InlineOptions & { readonly cores?: number }): Pool {
  return new Pool({ spawn: inlineWorkers(options), cores, clock: options.clock, logger: silentLogger });
}

export function inlineWorkers({ nodeId, disk, clock, delay }: InlineOptions): SpawnWorker {
  let cache: BlockCache | undefined;
  return (_lane, events) => {
    cache ??= BlockCache.create(CACHE_BYTES);
    let cancelled = 0;
    const isCancelled = (taskId: number): boolean => taskId === cancelled;
    const state = new WorkerState({ nodeId, disk, cache, isCancelled, elapsed: () => clock.elapsed() }, TASKS);
    const inbox: ToWorker[] = [];
    const handleNext = (): void => {
      const message = inbox.shift();
      const reply = message && state.handle(message);
      if (reply) events.reply(reply);
    };
    queueMicrotask(events.ready);
    return {
      post(message) {
        inbox.push(message);
        if (delay) clock.after(delay(), handleNext);
        else queueMicrotask(handleNext);
      },
      cancel(taskId) {
        cancelled = taskId;
      },
      async stop() {
        inbox.length = 0;
        state.close();
      },
    };
  };
}
