// The program of the worker that shares the main thread.
import type { Disk } from '../../base/disk.ts';
import { SherdError, toErrorRecord } from '../../base/errors.ts';
import { filterCache } from '../../search/filter-cache.ts';
import { BlockCache } from '../../segment/block-cache.ts';
import type { ToWorker, WorkerEvents, WorkerPort } from './protocol.ts';
import { readTasks } from './read-tasks.ts';
import type { ThreadData } from './thread-pool.ts';
import { WorkerState } from './worker-state.ts';

/** Milliseconds for which a task may keep the main thread from its other work. */
const TIME_LIMIT = 10;

export interface ShortcutSurroundings extends Pick<ThreadData, 'nodeId' | 'cache' | 'filterCacheBytes'> {
  readonly disk: Disk;
  elapsed(): number;
}

/** It fails a task that runs out of time. */
export function startShortcutWorker(surroundings: ShortcutSurroundings, events: WorkerEvents): WorkerPort {
  const { nodeId, elapsed } = surroundings;
  let deadline = 0;
  let gaveUp = false;
  const isCancelled = (): boolean => (gaveUp ||= elapsed() > deadline);
  const disk = interruptible(surroundings.disk, isCancelled);
  const cache = new BlockCache(surroundings.cache);
  const state = new WorkerState({ nodeId, disk, cache, isCancelled, elapsed }, readTasks);
  filterCache.resize(surroundings.filterCacheBytes);
  let isStopped = false;

  const handle = (message: ToWorker): void => {
    if (isStopped) return;
    deadline = elapsed() + TIME_LIMIT;
    gaveUp = false;
    const reply = state.handle(message);
    if (reply) events.reply(gaveUp ? { error: toErrorRecord(outOfTime()) } : reply);
  };
  return {
    post: (message) => void Promise.resolve(message).then(handle),
    cancel() {},
    async stop() {
      isStopped = true;
      state.close();
    },
  };
}

/** A search makes many reads between two looks at the cancellation flag, and on a cold disk each may be slow. */
function interruptible(disk: Disk, isCancelled: () => boolean): Disk {
  const openForReading: Disk['openForReading'] = (path) => {
    if (isCancelled()) throw outOfTime();
    const file = disk.openForReading(path);
    return {
      size: file.size,
      close: () => file.close(),
      read(target, position) {
        if (isCancelled()) throw outOfTime();
        return file.read(target, position);
      },
    };
  };
  return Object.assign(Object.create(disk), { openForReading });
}

function outOfTime(): SherdError {
  return new SherdError('task_cancelled_exception', 'the search takes too long for the main thread');
}
