import type { Logger } from '../../base/logger.ts';
import { isPlainSearch } from '../../search/plain-search.ts';
import type { View } from '../view.ts';
import type { Phase, PhaseTarget } from './pool.ts';
import type { TaskOutput, WorkerEvents, WorkerPort } from './protocol.ts';
import { type Task, WorkerHandle } from './worker-handle.ts';

/** How many searches must have the node to themselves before one takes the shortcut: after an overlap, and a failure. */
const LONE_SEARCHES_AFTER_OVERLAP = 64;
const LONE_SEARCHES_AFTER_FAILURE = 16;

/** The other phases bring work that their search request does not show, such as a document to analyse. */
const SEARCH_PHASES: readonly Phase[] = ['queryAndFetch', 'query', 'fetch', 'canMatch', 'dfs'];

export interface ShortcutOptions {
  /** Gives the means to start a worker on this thread, which fails any task that takes too long. */
  load(): Promise<(events: WorkerEvents) => WorkerPort>;
  /** Resolves once the requests that have arrived by now have been read. */
  afterArrivals(): Promise<void>;
  elapsed(): number;
  readonly logger: Logger;
}

/**
 * Runs searches on the main thread while they come one at a time. Waking a worker, and being woken by it, takes longer
 * than most of them do. Once they overlap, the workers take over, since the main thread is one core and has more to do.
 */
export class Shortcut {
  readonly #options: ShortcutOptions;
  #worker: WorkerHandle | undefined;
  #loading: Promise<void> | undefined;
  #underWay = 0;
  #loneSearchesDue = LONE_SEARCHES_AFTER_OVERLAP;

  constructor(options: ShortcutOptions) {
    this.#options = options;
  }

  /** Every search is announced, whichever way it goes, and so is its end. */
  begin(): void {
    if (this.#underWay++ > 0) this.#loneSearchesDue = LONE_SEARCHES_AFTER_OVERLAP;
    else if (this.#loneSearchesDue > 0) this.#loneSearchesDue--;
  }

  end(): void {
    this.#underWay--;
  }

  isOpenTo(phase: Phase, { request, snapshot }: PhaseTarget): boolean {
    if (this.#loneSearchesDue > 0 || !SEARCH_PHASES.includes(phase)) return false;
    if (!isPlainSearch(request, (snapshot as View).settings)) return false;
    this.#loading ??= this.#load();
    return this.#worker !== undefined;
  }

  /** Undefined if the task is for a worker after all. */
  async attempt(task: Task<'search'>): Promise<TaskOutput<'search'> | undefined> {
    await this.#options.afterArrivals();
    if (this.#loneSearchesDue > 0 || task.signal?.aborted) return undefined;
    try {
      return await this.#worker?.run({ ...task, signal: undefined });
    } catch {
      this.#loneSearchesDue = LONE_SEARCHES_AFTER_FAILURE;
      return undefined;
    }
  }

  async close(): Promise<void> {
    this.#loading ??= Promise.resolve();
    await this.#loading;
    await this.#worker?.stop();
  }

  async #load(): Promise<void> {
    const { load, elapsed, logger } = this.#options;
    try {
      this.#worker = new WorkerHandle(await load(), { elapsed, progressed() {}, died() {} });
    } catch (err) {
      logger.error({ err }, 'the main thread cannot search, and leaves every search to the workers');
    }
  }
}
