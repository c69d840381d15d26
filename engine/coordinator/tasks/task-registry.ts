import type { Clock } from '../../base/clock.ts';
import { SherdError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';

export interface TaskDefinition {
  /** Elasticsearch's name for the kind of work, such as `indices:data/read/search`. */
  readonly action: string;
  readonly describe: () => string;
  readonly status?: () => JsonObject;
  readonly rethrottle?: (requestsPerSecond: number) => unknown;
  /** The request's `X-Opaque-Id`. */
  readonly opaqueId?: string;
  /** As `node:number`. */
  readonly parent?: string;
  /** Cancels the task too, as when its client hangs up. */
  readonly signal?: AbortSignal;
}

export class Task {
  readonly number: number;
  readonly definition: TaskDefinition;
  readonly startTime: number;
  readonly #cancellation = new AbortController();
  readonly #end = Promise.withResolvers<void>();

  constructor(number: number, definition: TaskDefinition, startTime: number) {
    this.number = number;
    this.definition = definition;
    this.startTime = startTime;
  }

  /** Aborts, with `task_cancelled_exception`, when the task is cancelled. */
  get signal(): AbortSignal {
    return this.#cancellation.signal;
  }

  get ended(): Promise<void> {
    return this.#end.promise;
  }

  end(): void {
    this.#end.resolve();
  }

  cancel(reason: string): void {
    this.#cancellation.abort(new SherdError('task_cancelled_exception', `task cancelled [${reason}]`));
  }
}

/** The work that this node is coordinating, so that it can be listed and cancelled. */
export class TaskRegistry {
  readonly #clock: Clock;
  readonly #running = new Map<number, Task>();
  #lastNumber = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get running(): ReadonlyMap<number, Task> {
    return this.#running;
  }

  async run<T>(definition: TaskDefinition, work: (task: Task) => Promise<T>): Promise<T> {
    const task = new Task(++this.#lastNumber, definition, this.#clock.now());
    const { signal } = definition;
    const cancel = (): void => task.cancel('its request was abandoned');
    if (signal?.aborted) cancel();
    signal?.addEventListener('abort', cancel);
    this.#running.set(task.number, task);
    try {
      return await work(task);
    } finally {
      this.#running.delete(task.number);
      task.end();
      signal?.removeEventListener('abort', cancel);
    }
  }
}
