// A worker thread's entry point. It loads only its own lane's code.
import { flushCompileCache } from 'node:module';
import { getPriority, setPriority } from 'node:os';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { systemClock } from '../../base/clock.ts';
import { systemDisk } from '../../base/system-disk.ts';
import { BlockCache } from '../../segment/block-cache.ts';
import type { ToWorker } from './protocol.ts';
import type { ThreadData } from './thread-pool.ts';
import { type TaskTable, WorkerState } from './worker-state.ts';

const NICENESS = { search: 0, write: 3, merge: 3 };
const LOWEST_PRIORITY = 19;

const { lane, nodeId, cache, filterCacheBytes, cancelled }: ThreadData = workerData;
const port = parentPort as MessagePort;

async function loadTasks(): Promise<TaskTable> {
  if (lane !== 'search') return (await import('./write-tasks.ts')).writeTasks;
  (await import('../../search/filter-cache.ts')).filterCache.resize(filterCacheBytes);
  return (await import('./read-tasks.ts')).readTasks;
}

const surroundings = {
  nodeId,
  disk: systemDisk,
  cache: new BlockCache(cache),
  cancelled,
  elapsed: systemClock.elapsed,
};
const state = new WorkerState(surroundings, await loadTasks());

// Only on Linux is a priority a thread's own. Searches and the main thread then go first when cores are short.
if (process.platform === 'linux' && NICENESS[lane] > 0)
  setPriority(Math.min(getPriority() + NICENESS[lane], LOWEST_PRIORITY));

port.on('message', (message: ToWorker) => {
  const reply = state.handle(message);
  if (reply) port.postMessage(reply);
});
port.postMessage(null);
// A thread is ended from outside, and would never save what it has compiled.
flushCompileCache();
