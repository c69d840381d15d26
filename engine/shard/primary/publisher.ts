import type { Timer } from '../../base/clock.ts';
import { addTimed } from '../activity.ts';
import type { PrimaryHooks } from '../copy.ts';
import { compareManifests } from '../manifest.ts';
import { maxRefreshListeners, refreshInterval } from '../settings.ts';
import { ignoreReported, type Storage } from '../storage.ts';
import type { WorkingSet } from './working-set.ts';

const RETRY_MILLISECONDS = 1000;

export interface PublisherSteps extends Pick<PrimaryHooks, 'awaitHeld' | 'published'> {
  cut(): Promise<void>;
}

interface Waiter {
  readonly seqNo: number;
  resolve(forced: boolean): void;
  reject(error: unknown): void;
}

/** Refreshes: when asked, and on a timer that runs only while there is something to show. */
export class Publisher {
  readonly #storage: Storage;
  readonly #working: WorkingSet;
  readonly #steps: PublisherSteps;
  #waiters: Waiter[] = [];
  /** Of the visible manifest; absent if it has yet to be announced, or that failed. */
  #announcement: Promise<void> | undefined;
  #announcedSeqNo = -1;
  #timer: Timer | undefined;
  #interval = -1;
  #isRefreshingUnasked = false;
  #isStopped = false;

  constructor(storage: Storage, working: WorkingSet, steps: PublisherSteps) {
    this.#storage = storage;
    this.#working = working;
    this.#steps = steps;
  }

  async refresh(): Promise<void> {
    await this.#show();
    await this.#announce();
  }

  async awaitVisible(seqNo: number): Promise<boolean> {
    this.#working.requireOpen();
    if (seqNo <= this.#announcedSeqNo) return false;
    if (this.#waiters.length >= maxRefreshListeners.get(this.#storage.index.settings)) {
      await this.refresh();
      return true;
    }
    const visible = new Promise<boolean>((resolve, reject) =>
      this.#setWaiters([...this.#waiters, { seqNo, resolve, reject }]),
    );
    this.plan();
    return visible;
  }

  /** Called after each write, merge and change of settings. */
  plan(): void {
    if (this.#isStopped || this.#isRefreshingUnasked) return;
    const { index, log, visible, store } = this.#storage;
    const isBehind = log.lastSeqNo > visible.manifest.seqNo;
    // The log can be trimmed only up to what is published, so its size forces a refresh whatever the interval.
    const isUrgent = isBehind && this.#storage.isOverFlushThreshold;
    const interval = isUrgent ? Number.MIN_VALUE : refreshInterval.get(index.settings);
    if (this.#timer && interval === this.#interval) return;
    this.#timer?.cancel();
    this.#timer = undefined;
    this.#interval = interval;
    const isDue =
      isBehind || this.#working.manifest !== visible.manifest || (this.#waiters.length > 0 && !this.#announcement);
    if (isDue && interval > 0) this.#timer = store.clock.after(interval, () => this.#refreshUnasked());
  }

  stop(reason: unknown): void {
    this.#isStopped = true;
    this.#timer?.cancel();
    for (const waiter of this.#waiters) waiter.reject(reason);
    this.#setWaiters([]);
  }

  #refreshUnasked(): void {
    this.#timer = undefined;
    this.#isRefreshingUnasked = true;
    const resume = (): void => {
      this.#isRefreshingUnasked = false;
      this.plan();
    };
    this.#show().then(
      () => {
        this.#announce().catch(() => this.plan());
        resume();
      },
      // Whatever refused may do so again at once, and an urgent refresh would then spin.
      () => {
        if (!this.#isStopped) this.#timer = this.#storage.store.clock.after(RETRY_MILLISECONDS, resume);
      },
    );
  }

  async #show(): Promise<void> {
    const storage = this.#storage;
    const started = storage.store.clock.elapsed();
    await this.#steps.cut();
    using view = this.#working.acquire();
    const { manifest } = view;
    if (compareManifests(manifest, storage.visible.manifest) > 0) {
      await Promise.all([this.#steps.awaitHeld(manifest.seqNo), storage.syncForReply()]);
      this.#working.requireOpen();
    }
    if (compareManifests(manifest, storage.visible.manifest) > 0) {
      storage.show(manifest);
      this.#announcement = undefined;
      this.#announce().catch(ignoreReported);
    }
    addTimed(storage.activity.refresh, storage.store.clock.elapsed() - started);
  }

  #announce(): Promise<void> {
    if (this.#announcement) return this.#announcement;
    const { manifest } = this.#storage.visible;
    const announcement = this.#steps.published(manifest).then(
      () => {
        this.#announcedSeqNo = Math.max(this.#announcedSeqNo, manifest.seqNo);
        for (const waiter of this.#waiters) if (waiter.seqNo <= manifest.seqNo) waiter.resolve(false);
        this.#setWaiters(this.#waiters.filter(({ seqNo }) => seqNo > manifest.seqNo));
      },
      (error) => {
        if (this.#announcement === announcement) this.#announcement = undefined;
        this.plan();
        throw error;
      },
    );
    this.#announcement = announcement;
    return announcement;
  }

  #setWaiters(waiters: Waiter[]): void {
    this.#waiters = waiters;
    this.#storage.activity.refresh.listeners = waiters.length;
  }
}
