import { type Clock, sleep, type Timer } from '../base/clock.ts';
import { SherdError } from '../base/errors.ts';
import type { Logger } from '../base/logger.ts';
import { type Allocation, allocate } from './allocation/allocate.ts';
import type { CommandContext, Outcome } from './command.ts';
import type { MasterStatus } from './link.ts';
import { abortOverdueFences, nextFenceDeadline } from './reindex/fence.ts';
import type { NodeReports } from './report.ts';
import type { ClusterState } from './state.ts';
import type { StateStore } from './state-store.ts';

interface Options {
  readonly store: StateStore;
  readonly clock: Clock;
  readonly newId: () => string;
  readonly logger: Logger;
}

interface Events {
  reports(): NodeReports;
  committed(state: ClusterState, previous: ClusterState): void;
  deposed(): void;
}

export type Change<Result> = (state: ClusterState, context: CommandContext) => Outcome<Result>;

interface Task {
  readonly source: string;
  readonly queuedAt: number;
  readonly change: Change<unknown>;
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: unknown) => void;
}

const COMMIT_RETRY_MILLIS = 250;

/** The master's one thread of changes: whatever queued up during a commit is applied, allocated and committed next. */
export class Committer {
  readonly #options: Options;
  readonly #events: Events;
  readonly #stopped = new AbortController();
  #state: ClusterState;
  #queue: Task[] = [];
  #passWanted = false;
  #running: Promise<void> | undefined;
  #allocation: Allocation | undefined;
  #wakeUp: Timer | undefined;

  constructor(state: ClusterState, options: Options, events: Events) {
    this.#state = state;
    this.#options = options;
    this.#events = events;
  }

  /** The last state committed. */
  get state(): ClusterState {
    return this.#state;
  }

  get pendingTasks(): MasterStatus['pendingTasks'] {
    const now = this.#options.clock.elapsed();
    return this.#queue.map(({ source, queuedAt }) => ({ source, waitedMillis: Math.round(now - queuedAt) }));
  }

  /** Settles after the commit that holds the change has been announced. */
  run<Result>(source: string, change: Change<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#stopped.signal.throwIfAborted();
      const queuedAt = this.#options.clock.elapsed();
      this.#queue.push({ source, queuedAt, change, resolve: resolve as Task['resolve'], reject });
      this.reallocate();
    });
  }

  /** Runs the allocator, which commits only if it has something to change. */
  reallocate(): void {
    this.#passWanted = true;
    this.#running ??= this.#drain();
  }

  /** Resolves once no commit is in flight. */
  async stop(): Promise<void> {
    this.#stopped.abort(new SherdError('master_not_discovered_exception', 'this master has stepped down'));
    this.#wakeUp?.cancel();
    for (const task of this.#queue.splice(0)) task.reject(this.#stopped.signal.reason);
    await this.#running;
  }

  async #drain(): Promise<void> {
    // Lets the messages that arrived together share a commit.
    await Promise.resolve();
    while (this.#passWanted && !this.#stopped.signal.aborted) {
      this.#passWanted = false;
      const batch = this.#queue.splice(0);
      try {
        await this.#process(batch);
      } catch (err) {
        if (!this.#stopped.signal.aborted) this.#options.logger.error({ err }, 'could not change the cluster state');
        for (const task of batch) task.reject(err);
      }
    }
    this.#running = undefined;
  }

  async #process(batch: readonly Task[]): Promise<void> {
    const { clock, newId } = this.#options;
    const context = { now: clock.now(), newId, reports: this.#events.reports() };
    const previous = this.#state;
    let draft = previous;
    const replies = batch.map((task) => {
      try {
        const { state, result } = task.change(draft, context);
        draft = state;
        return () => task.resolve(result);
      } catch (error) {
        return () => task.reject(error);
      }
    });
    const allocation = allocate(abortOverdueFences(draft, context.now), context, this.#allocation);
    if (allocation.state !== previous) {
      const next = { ...allocation.state, version: previous.version + 1 };
      await this.#commit(previous, next);
      this.#state = next;
      this.#events.committed(next, previous);
    }
    this.#allocation = allocation;
    this.#wakeUp?.cancel();
    const wakeAt = Math.min(allocation.wakeAt, nextFenceDeadline(this.#state));
    if (wakeAt < Infinity && !this.#stopped.signal.aborted) {
      this.#wakeUp = clock.after(Math.max(wakeAt - clock.now(), 1), () => this.reallocate());
    }
    for (const reply of replies) reply();
  }

  /** A failed commit may have been stored, so nothing else may be tried in its place: it is repeated until it is known. */
  async #commit(previous: ClusterState, next: ClusterState): Promise<void> {
    const { store, clock, logger } = this.#options;
    const { signal } = this.#stopped;
    for (let attempt = 0; ; attempt++) {
      try {
        if ((await store.commit(previous, next)) || (attempt > 0 && isSameCommit(await store.load(), next))) break;
        this.#events.deposed();
      } catch (err) {
        if (attempt % 20 === 0) logger.error({ err }, 'could not store the cluster state; trying again');
      }
      await sleep(clock, COMMIT_RETRY_MILLIS, signal);
      signal.throwIfAborted();
    }
    signal.throwIfAborted();
  }
}

function isSameCommit(stored: ClusterState | undefined, state: ClusterState): boolean {
  return stored?.epoch === state.epoch && stored.version === state.version;
}
