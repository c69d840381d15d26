export interface Timer {
  cancel(): void;
}

/** Time, passed in so that a simulation can own it. */
export interface Clock {
  /** Milliseconds since the epoch. It may jump, so intervals use `elapsed`. */
  now(): number;
  /** Milliseconds since some fixed moment; never goes back. */
  elapsed(): number;
  after(milliseconds: number, action: () => void): Timer;
}

const LONGEST_TIMEOUT = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  elapsed: () => performance.now(),
  after(milliseconds, action) {
    const timeout = setTimeout(action, Math.min(milliseconds, LONGEST_TIMEOUT));
    return { cancel: () => clearTimeout(timeout) };
  },
};

/** Resolves after the delay, or as soon as the signal aborts. */
export function sleep(clock: Clock, milliseconds: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const wake = (): void => {
      timer.cancel();
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = clock.after(milliseconds, wake);
    signal?.addEventListener('abort', wake);
  });
}
