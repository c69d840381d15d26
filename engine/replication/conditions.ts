interface Waiter {
  readonly isMet: () => boolean;
  readonly resolve: () => void;
  readonly reject: (reason: unknown) => void;
}

/** Waits for conditions on some state, whose owner calls `check` after each change. An abort rejects every wait. */
export class Conditions {
  readonly #signal: AbortSignal;
  readonly #waiters = new Set<Waiter>();

  constructor(signal: AbortSignal) {
    this.#signal = signal;
    signal.addEventListener('abort', () => this.rejectAll(signal.reason), { once: true });
  }

  until(isMet: () => boolean): Promise<void> {
    if (this.#signal.aborted) return Promise.reject(this.#signal.reason);
    if (isMet()) return Promise.resolve();
    return new Promise((resolve, reject) => this.#waiters.add({ isMet, resolve, reject }));
  }

  check(): void {
    for (const waiter of this.#waiters) {
      if (!waiter.isMet()) continue;
      this.#waiters.delete(waiter);
      waiter.resolve();
    }
  }

  rejectAll(reason: unknown): void {
    for (const { reject } of this.#waiters) reject(reason);
    this.#waiters.clear();
  }
}
