import type { Clock, Timer } from '../../engine/base/clock.ts';
import { keyOf, type Name } from './kinds.ts';

/** Resolves to the milliseconds after which it wants to run again even if nothing changes. */
export type Work = (name: Name) => Promise<number | undefined>;

interface Entry {
  readonly name: Name;
  /** Its work is under way, or has just ended. */
  busy: boolean;
  wanted: boolean;
  failures: number;
  timer?: Timer;
}

const CONCURRENCY = 8;
const SPACING_MILLIS = 200;
const FIRST_RETRY_MILLIS = 500;
const LONGEST_RETRY_MILLIS = 30_000;

/** Runs the work for one name at most once at a time, folds a burst of requests into one run, and retries failures. */
export class WorkQueue {
  readonly #clock: Clock;
  readonly #work: Work;
  readonly #entries = new Map<string, Entry>();
  readonly #ready = new Set<Entry>();
  #running = 0;
  #stopped = false;

  constructor(clock: Clock, work: Work) {
    this.#clock = clock;
    this.#work = work;
  }

  add({ namespace, name }: Name): void {
    if (this.#stopped) return;
    const fresh = { name: { namespace, name }, busy: false, wanted: false, failures: 0 };
    const entry = this.#entries.getOrInsert(keyOf(fresh.name), fresh);
    entry.wanted = true;
    if (entry.busy) return;
    entry.timer?.cancel();
    this.#ready.add(entry);
    this.#dispatch();
  }

  stop(): void {
    this.#stopped = true;
    this.#ready.clear();
    for (const { timer } of this.#entries.values()) timer?.cancel();
  }

  #dispatch(): void {
    for (const entry of this.#ready) {
      if (this.#running === CONCURRENCY) return;
      this.#ready.delete(entry);
      void this.#run(entry);
    }
  }

  async #run(entry: Entry): Promise<void> {
    entry.busy = true;
    entry.wanted = false;
    this.#running++;
    let again: number | undefined;
    try {
      again = await this.#work(entry.name);
      entry.failures = 0;
    } catch {
      again = Math.min(FIRST_RETRY_MILLIS * 2 ** entry.failures++, LONGEST_RETRY_MILLIS);
    }
    this.#running--;
    if (this.#stopped) return;
    entry.timer = this.#clock.after(SPACING_MILLIS, () => this.#release(entry, again));
    this.#dispatch();
  }

  #release(entry: Entry, again: number | undefined): void {
    entry.busy = false;
    if (entry.wanted) this.add(entry.name);
    else if (again === undefined) this.#entries.delete(keyOf(entry.name));
    else entry.timer = this.#clock.after(Math.max(again - SPACING_MILLIS, 0), () => this.add(entry.name));
  }
}
