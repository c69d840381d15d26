import type { Clock } from './clock.ts';

export const CHUNK_BYTES = 512 * 1024;
const CHUNKS_A_SECOND = 10;

/** Paces the file bytes of all the transfers that share it. A rate of zero or less is no limit. */
export class Throttle {
  readonly #clock: Clock;
  readonly #bytesPerSecond: () => number;
  #paidUntil = 0;

  constructor(clock: Clock, bytesPerSecond: () => number) {
    this.#clock = clock;
    this.#bytesPerSecond = bytesPerSecond;
  }

  get bytesASecond(): number {
    const rate = this.#bytesPerSecond();
    return rate > 0 ? rate : Number.POSITIVE_INFINITY;
  }

  /** Small enough that no pause is long, so a new rate takes effect soon. */
  get chunkBytes(): number {
    const rate = this.#bytesPerSecond();
    return rate > 0 ? Math.min(Math.ceil(rate / CHUNKS_A_SECOND), CHUNK_BYTES) : CHUNK_BYTES;
  }

  /** Accounts for bytes that are about to move, or just have, and returns how many milliseconds the next must wait. */
  spend(bytes: number): number {
    const rate = this.#bytesPerSecond();
    if (rate <= 0) return 0;
    const now = this.#clock.elapsed();
    this.#paidUntil = Math.max(this.#paidUntil, now) + (1000 * bytes) / rate;
    return this.#paidUntil - now;
  }
}
