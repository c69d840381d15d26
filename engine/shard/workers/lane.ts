import type { Clock, Timer } from '../../base/clock.ts';
import { SherdError } from '../../base/errors.ts';
import type { Logger } from '../../base/logger.ts';
import type { LaneStats } from './pool.ts';
import type { LaneName, SpawnWorker, TaskName, TaskOutput } from './protocol.ts';
import { type Task, WorkerHandle, WorkerLostError } from './worker-handle.ts';

const SERVICE_TIME_WEIGHT = 0.3;

export interface LaneOptions {
  readonly name: LaneName;
  readonly maxWorkers: number;
  /** Workers beyond this many are stopped after `idleMilliseconds`, which gives their memory back. */
  readonly keptWorkers: number;
  readonly idleMilliseconds?: number;
  readonly spawn: SpawnWorker;
  readonly clock: Clock;
  readonly logger: Logger;
}

interface Queued {
  start(worker: WorkerHandle): void;
  reject(error: unknown): void;
}

/** The workers for one kind of work, started as they are needed. */
export class Lane {
  rejected = 0;
  readonly #options: LaneOptions;
  readonly #queue: Queued[] = [];
  #workers: WorkerHandle[] = [];
  #completed = 0;
  #serviceTime = 0;
  #idleTimer: Timer | undefined;
  #isClosed = false;

  constructor(options: LaneOptions) {
    this.#options = options;
  }

  get maxWorkers(): number {
    return this.#options.maxWorkers;
  }

  get queued(): number {
    return this.#queue.length;
  }

  get serviceTime(): number {
    return this.#serviceTime;
  }

  /** How many tasks could start now, or as soon as a worker has. */
  get room(): number {
    return this.#workers.reduce((room, worker) => room - worker.tasks, this.maxWorkers - this.#queue.length);
  }

  /** Queues a task for the first worker to be free. One that is aborted while it waits never starts. */
  run<Name extends TaskName>(task: Task<Name>): Promise<TaskOutput<Name>> {
    const free = this.#queue.length === 0 && !task.signal?.aborted ? this.#freeWorker() : undefined;
    if (free) return free.run(task);
    return new Promise((resolve, reject) => {
      const { signal } = task;
      const cancelled = (): void => reject(new SherdError('task_cancelled_exception', 'task cancelled'));
      if (signal?.aborted) return cancelled();
      if (this.#isClosed) throw closedError();
      const withdraw = (): void => {
        const at = this.#queue.indexOf(queued);
        if (at >= 0) this.#queue.splice(at, 1);
        cancelled();
      };
      const queued: Queued = {
        reject,
        start(worker) {
          signal?.removeEventListener('abort', withdraw);
          resolve(worker.run(task));
        },
      };
      signal?.addEventListener('abort', withdraw, { once: true });
      this.#queue.push(queued);
      this.#dispatch();
    });
  }

  /** For tasks that must go to a known worker, because they leave a builder there. */
  leastLoaded(): WorkerHandle {
    let best: WorkerHandle | undefined;
    for (const worker of this.#workers) if (!best || worker.load < best.load) best = worker;
    return best && (best.load === 0 || this.#workers.length >= this.maxWorkers) ? best : this.#start();
  }

  /** Starts a worker ahead of the first task. */
  warm(): void {
    if (this.#workers.length === 0 && !this.#isClosed) this.#start();
  }

  countCompleted(milliseconds: number): void {
    this.#completed++;
    this.#serviceTime += SERVICE_TIME_WEIGHT * (milliseconds - this.#serviceTime);
  }

  stats(): LaneStats {
    const active = this.#workers.filter((worker) => worker.tasks > 0).length;
    const tasks = this.#workers.reduce((sum, worker) => sum + worker.tasks, this.#queue.length);
    return {
      threads: this.#workers.length,
      active,
      queue: tasks - active,
      rejected: this.rejected,
      completed: this.#completed,
      serviceTime: this.#serviceTime,
    };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#idleTimer?.cancel();
    for (const queued of this.#queue.splice(0)) queued.reject(closedError());
    await Promise.all(this.#workers.splice(0).map((worker) => worker.stop()));
  }

  /** Always the earliest, so that under light load one worker stays warm and the rest can stop. */
  #freeWorker(): WorkerHandle | undefined {
    return this.#workers.find((worker) => worker.isReady && worker.tasks === 0);
  }

  #dispatch(): void {
    while (this.#queue.length > 0) {
      const worker = this.#freeWorker();
      if (!worker) break;
      this.#queue.shift()?.start(worker);
    }
    if (this.#queue.length === 0 || this.#workers.length >= this.maxWorkers) return;
    if (this.#workers.every((worker) => worker.isReady)) this.#start();
  }

  #start(): WorkerHandle {
    if (this.#isClosed) throw closedError();
    const { name, spawn, clock, logger } = this.#options;
    const worker = new WorkerHandle((events) => spawn(name, events), {
      elapsed: () => clock.elapsed(),
      progressed: (milliseconds) => {
        if (milliseconds !== undefined) this.countCompleted(milliseconds);
        this.#dispatch();
      },
      died: (error) => {
        logger.error({ err: error, lane: name }, 'a worker thread died, and will be replaced');
        this.#workers = this.#workers.filter((other) => other !== worker);
        // If threads cannot start, each attempt costs a task, or the queue would start them for ever.
        if (!worker.isReady) this.#queue.shift()?.reject(new WorkerLostError(error));
        this.#dispatch();
      },
    });
    this.#workers.push(worker);
    this.#watchIdleness();
    return worker;
  }

  #watchIdleness(): void {
    const { idleMilliseconds, keptWorkers, clock } = this.#options;
    if (idleMilliseconds === undefined || this.#idleTimer || this.#workers.length <= keptWorkers) return;
    this.#idleTimer = clock.after(idleMilliseconds / 2, () => {
      this.#idleTimer = undefined;
      const isSpare = ({ tasks, builders, idleSince }: WorkerHandle, at: number): boolean =>
        at >= keptWorkers && tasks + builders === 0 && clock.elapsed() - idleSince >= idleMilliseconds;
      const spare = this.#workers.filter(isSpare);
      this.#workers = this.#workers.filter((worker) => !spare.includes(worker));
      for (const worker of spare) void worker.stop();
      this.#watchIdleness();
    });
  }
}

function closedError(): SherdError {
  return new SherdError('node_closed_exception', 'the node is shutting down');
}
