import { SherdError } from '../base/errors.ts';
import type { SearchRuntime } from './shard-view.ts';

/** Unwinds a query phase that is out of time; the hits so far are still returned. */
export class TimeUp extends SherdError {
  constructor() {
    super('timeout_exception', 'Time exceeded');
  }
}

/** Steps of about a document each, between two looks at the clock and the cancellation flag. */
const STEPS_PER_CHECK = 8192;

/** Stops a phase that is cancelled or out of time. Every loop whose length the data decides reports to it. */
export class Guard {
  readonly #runtime: SearchRuntime;
  readonly #cancelsInsideSegments: boolean;
  #deadline = Number.POSITIVE_INFINITY;
  #steps = 0;

  constructor(runtime: SearchRuntime, cancelsInsideSegments = true) {
    this.#runtime = runtime;
    this.#cancelsInsideSegments = cancelsInsideSegments;
  }

  /** A negative timeout lifts the limit. */
  limitTo(timeout: number): void {
    this.#deadline = timeout < 0 ? Number.POSITIVE_INFINITY : this.#runtime.elapsed() + timeout;
  }

  spend(steps: number): void {
    this.#steps += steps;
    if (this.#steps >= STEPS_PER_CHECK) this.poll();
  }

  /** Before a step that may take any time, such as a run of a script. */
  poll(): void {
    this.#steps = 0;
    if (this.#cancelsInsideSegments) this.check();
    else this.#checkTime();
  }

  check(): void {
    if (this.#runtime.isCancelled()) throw new SherdError('task_cancelled_exception', 'task cancelled');
    this.#checkTime();
  }

  #checkTime(): void {
    if (this.#deadline !== Number.POSITIVE_INFINITY && this.#runtime.elapsed() >= this.#deadline) throw new TimeUp();
  }
}
