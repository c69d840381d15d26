import type { Clock, Timer } from '../../engine/base/clock.ts';
import type { SimulatedClock } from '../../engine/base/testing/simulated-clock.ts';

/** One run of a node or a master. All that wakes its code passes through here, so it can be paused or killed. */
export class SimulatedProcess implements Clock {
  readonly name: string;
  isAlive = true;
  /** Told when the other processes can notice that this one is gone. */
  readonly mourners = new Set<() => void>();
  readonly #clock: SimulatedClock;
  #backlog: (() => void)[] | undefined;

  constructor(name: string, clock: SimulatedClock) {
    this.name = name;
    this.#clock = clock;
  }

  get isRunning(): boolean {
    return this.isAlive && !this.#backlog;
  }

  now(): number {
    return this.#clock.now();
  }

  elapsed(): number {
    return this.#clock.elapsed();
  }

  after(milliseconds: number, action: () => void): Timer {
    let isCancelled = false;
    const timer = this.#clock.after(milliseconds, () => this.run(() => isCancelled || action()));
    return {
      cancel() {
        isCancelled = true;
        timer.cancel();
      },
    };
  }

  run(action: () => void): void {
    if (!this.isAlive) return;
    if (this.#backlog) this.#backlog.push(action);
    else action();
  }

  pause(): void {
    this.#backlog ??= [];
  }

  resume(): void {
    const backlog = this.#backlog ?? [];
    this.#backlog = undefined;
    for (const action of backlog) this.run(action);
  }

  /** A killed process has its connections reset at once; after a power cut they hang for `silence` milliseconds. */
  kill(silence = 0): void {
    this.isAlive = false;
    this.#clock.after(silence, () => {
      for (const mourn of this.mourners) mourn();
    });
  }
}
