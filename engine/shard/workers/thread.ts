import { flushCompileCache } from 'node:module';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { systemClock } from '../../base/clock.ts';
import { systemDisk as disk } from '../../base/system-disk.ts';
import { BlockCache } from '../../segment/block-cache.ts';
import type { ToWorker } from './protocol.ts';
import type { ThreadData } from './thread-pool.ts';
import { type TaskTable, WorkerState } from './worker-state.ts';

export const threadData: ThreadData = workerData;

/** Makes this thread a worker. */
export function serveTasks(tasks: TaskTable): void {
  const { nodeId, cache, cancelled } = threadData;
  const port = parentPort as MessagePort;
  const { elapsed } = systemClock;
  const isCancelled = (taskId: number): boolean => Atomics.load(cancelled, 0) === taskId;
  const state = new WorkerState({ nodeId, disk, cache: new BlockCache(cache), isCancelled, elapsed }, tasks);
  port.on('message', (message: ToWorker) => {
    const reply = state.handle(message);
    if (reply) port.postMessage(reply);
  });
  port.postMessage(null);
  // A thread is ended from outside, and would never save what it has compiled.
  flushCompileCache();
}
