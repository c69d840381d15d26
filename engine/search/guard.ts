import { SherdError } from '../base/errors.ts';
import type { SearchRuntime } from './shard-view.ts';

/** Unwinds work that is out of time; what it found so far is still returned. */
class TimeUp extends SherdError {
  constructor() {
    super('timeout_exception', 'Time exceeded');
  }
}

/** Steps of about a document each, between two looks at the clock and the cancellation flag. */
const STEPS_PER_CHECK = 8192;

/** Stops a phase that is cancelled or out of time. Every loop whose length the data decides reports to it. */
export class Guard {
  /** Whether any work was cut short. */
  timedOut = false;
  readonly #runtime: SearchRuntime;
  readonly #cancelsInsideSegments: boolean;
  #limit = Number.POSITIVE_INFINITY;
  /** The limit, while work that may be cut short is running. */
  #deadline = Number.POSITIVE_INFINITY;
  #steps = 0;

  constructor(runtime: SearchRuntime, cancelsInsideSegments = true) {
    this.#runtime = runtime;
    this.#cancelsInsideSegments = cancelsInsideSegments;
  }

  /** A worker takes a search's shards one after another, so they count from one start. A negative timeout is none. */
  limitTo(timeout: number, start = this.#runtime.startedAt ?? this.#runtime.elapsed()): void {
    this.#limit = timeout < 0 ? Number.POSITIVE_INFINITY : start + timeout;
  }

  /** In milliseconds; undefined without a limit. */
  get timeLeft(): number | undefined {
    return this.#limit === Number.POSITIVE_INFINITY ? undefined : Math.max(0, this.#limit - this.#runtime.elapsed());
  }

  /** Runs work that the time limit, `grace` milliseconds late, may end early. Other work can only be cancelled. */
  whileTimeLasts(work: () => void, grace = 0): void {
    const outer = this.#deadline;
    this.#deadline = this.#limit + grace;
    try {
      this.#checkTime();
      work();
    } catch (error) {
      if (!(error instanceof TimeUp)) throw error;
      this.timedOut = true;
    } finally {
      this.#deadline = outer;
    }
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
