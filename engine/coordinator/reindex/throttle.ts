import { type Clock, sleep } from '../../base/clock.ts';

/** Spaces batches out so that their documents come to a rate, which can be changed in the middle of a wait. */
export class Throttle {
  throttledMillis = 0;
  readonly #clock: Clock;
  #rate: number;
  #changed = new AbortController();
  /** The documents that have yet to be paid for in time, as of `since`. */
  #debt = 0;
  #since = 0;

  /** In documents a second; Infinity is no limit. */
  constructor(clock: Clock, rate: number) {
    this.#clock = clock;
    this.#rate = rate;
  }

  get rate(): number {
    return this.#rate;
  }

  set rate(rate: number) {
    if (rate === this.#rate) return;
    this.spend(0);
    this.#rate = rate;
    this.#changed.abort();
    this.#changed = new AbortController();
  }

  /** The milliseconds until the next batch may start. */
  get delay(): number {
    return Math.max(this.#since + (1000 * this.#debt) / this.#rate - this.#clock.elapsed(), 0);
  }

  /** Called as a batch starts, so that the time which it takes counts towards its wait. */
  spend(documents: number): void {
    const { delay } = this;
    this.#debt = documents + (delay > 0 ? (delay * this.#rate) / 1000 : 0);
    this.#since = this.#clock.elapsed();
  }

  /** Ends early if the signal aborts, and after `longest` milliseconds. */
  async wait(signal: AbortSignal, longest = Infinity): Promise<void> {
    const clock = this.#clock;
    const end = clock.elapsed() + longest;
    for (let began = clock.elapsed(); this.delay >= 1 && began < end && !signal.aborted; began = clock.elapsed()) {
      await sleep(clock, Math.min(this.delay, end - began), AbortSignal.any([signal, this.#changed.signal]));
      this.throttledMillis += clock.elapsed() - began;
    }
  }
}
