import { setImmediate as promisesSettled } from 'node:timers/promises';
import type { Clock, Timer } from '../clock.ts';

interface Alarm {
  readonly due: number;
  readonly action: () => void;
}

const EPOCH = Date.UTC(2030, 0, 1);
const HOUR = 3_600_000;

/** Time that passes only when it is told to. Whatever a timer sets off through promises ends before the next fires. */
export class SimulatedClock implements Clock {
  /** The next to fire is last. */
  readonly #alarms: Alarm[] = [];
  #elapsed = 0;

  now(): number {
    return EPOCH + Math.floor(this.#elapsed);
  }

  elapsed(): number {
    return this.#elapsed;
  }

  get pendingTimers(): number {
    return this.#alarms.length;
  }

  after(milliseconds: number, action: () => void): Timer {
    const alarms = this.#alarms;
    const alarm = { due: this.#elapsed + Math.max(milliseconds, 0), action };
    alarms.splice(alarms.findLastIndex(({ due }) => due > alarm.due) + 1, 0, alarm);
    return {
      cancel() {
        const at = alarms.indexOf(alarm);
        if (at >= 0) alarms.splice(at, 1);
      },
    };
  }

  /** Fires the next timer, unless none is due by `deadline`, and tells whether it did. */
  async step(deadline = Infinity): Promise<boolean> {
    const alarm = this.#alarms.at(-1);
    if (!alarm || alarm.due > deadline) return false;
    this.#alarms.pop();
    this.#elapsed = alarm.due;
    alarm.action();
    await promisesSettled();
    return true;
  }

  async advance(milliseconds: number): Promise<void> {
    const deadline = this.#elapsed + milliseconds;
    await promisesSettled();
    while (await this.step(deadline));
    this.#elapsed = deadline;
  }

  /** Lets time pass until the condition holds. Throws if it does not within `limit` simulated milliseconds. */
  async until(condition: () => boolean, limit = HOUR): Promise<void> {
    const deadline = this.#elapsed + limit;
    await promisesSettled();
    while (!condition()) {
      if (!(await this.step(deadline))) throw new Error(`still waiting after ${limit} simulated milliseconds`);
    }
  }

  /** Lets time pass until the work has settled. */
  async run<T>(work: Promise<T>, limit = HOUR): Promise<T> {
    let settled = false;
    const done = (): void => {
      settled = true;
    };
    work.then(done, done);
    await this.until(() => settled, limit);
    return work;
  }
}
