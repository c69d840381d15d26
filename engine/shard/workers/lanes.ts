import type { Clock } from '../../base/clock.ts';
import { SherdError, toErrorRecord } from '../../base/errors.ts';
import type { Logger } from '../../base/logger.ts';
import { countPhase } from '../activity.ts';
import type { GetItem, GetResult } from '../documents.ts';
import type { View } from '../view.ts';
import { Lane } from './lane.ts';
import type { Phase, PhaseResults, PhaseTarget, Settled, WorkerPool } from './pool.ts';
import type { LaneName, SpawnWorker } from './protocol.ts';
import type { Shortcut } from './shortcut.ts';
import type { Task } from './worker-handle.ts';

const MAX_QUEUED_SEARCHES = 1000;

export interface PoolOptions {
  readonly spawn: SpawnWorker;
  readonly cores: number;
  readonly clock: Clock;
  readonly logger: Logger;
  /** Without it, workers stay until the pool closes. */
  readonly idleMilliseconds?: number;
  readonly shortcut?: Shortcut;
}

/** Searches, indexing and merges each have their own workers, so none waits in a queue behind another. */
export class Pool implements WorkerPool {
  readonly searches: Lane;
  readonly writes: Lane;
  readonly merges: Lane;
  readonly #shortcut: Shortcut | undefined;
  readonly #clock: Clock;

  constructor({ cores, shortcut, ...options }: PoolOptions) {
    const lane = (name: LaneName, maxWorkers: number, keptWorkers: number): Lane =>
      new Lane({ ...options, name, maxWorkers, keptWorkers });
    this.searches = lane('search', cores, cores);
    this.writes = lane('write', cores, 0);
    this.merges = lane('merge', Math.ceil(cores / 4), 0);
    this.#shortcut = shortcut;
    this.#clock = options.clock;
  }

  async search<P extends Phase>(
    phase: P,
    targets: readonly PhaseTarget[],
    signal?: AbortSignal,
  ): Promise<Settled<PhaseResults[P]>[]> {
    this.#admit();
    const shortcut = this.#shortcut;
    shortcut?.begin();
    try {
      if (targets.length === 1 && shortcut?.isOpenTo(phase, targets[0])) {
        return await this.#runPhase(phase, targets, signal, shortcut);
      }
      // Idle workers share the targets; a busy node sends them all in one message.
      const size = Math.ceil(targets.length / Math.max(this.searches.room, 1));
      if (size === targets.length) return await this.#runPhase(phase, targets, signal);
      const groups: Promise<Settled<PhaseResults[P]>[]>[] = [];
      for (let at = 0; at < targets.length; at += size) {
        groups.push(this.#runPhase(phase, targets.slice(at, at + size), signal));
      }
      return (await Promise.all(groups)).flat();
    } finally {
      shortcut?.end();
    }
  }

  async get(view: View, items: readonly GetItem[]): Promise<GetResult[]> {
    this.#admit();
    using held = view.retain();
    try {
      return await this.searches.run({ name: 'get', input: { view: held.id, items }, uses: [held] });
    } catch (error) {
      view.owner.noticeError(toErrorRecord(error));
      throw error;
    }
  }

  searchLoad(): ReturnType<WorkerPool['searchLoad']> {
    return { queue: this.searches.queued, serviceTime: this.searches.serviceTime };
  }

  stats(): ReturnType<WorkerPool['stats']> {
    return { search: this.searches.stats(), write: this.writes.stats(), merge: this.merges.stats() };
  }

  async close(): Promise<void> {
    await Promise.all([this.searches, this.writes, this.merges, this.#shortcut].map((part) => part?.close()));
  }

  #admit(): void {
    if (this.searches.queued < MAX_QUEUED_SEARCHES) return;
    this.searches.rejected++;
    const reason = `rejected execution of a search: the queue is full, at [${MAX_QUEUED_SEARCHES}] tasks`;
    throw new SherdError('es_rejected_execution_exception', reason);
  }

  async #runPhase<P extends Phase>(
    phase: P,
    targets: readonly PhaseTarget[],
    signal: AbortSignal | undefined,
    shortcut?: Shortcut,
  ): Promise<Settled<PhaseResults[P]>[]> {
    const views = targets.map(({ snapshot }) => (snapshot as View).retain());
    const started = this.#clock.elapsed();
    try {
      const shards = targets.map((target, at) => ({ ...target, snapshot: views[at].id }));
      const task: Task<'search'> = { name: 'search', input: { phase, shards }, uses: views, signal };
      let results = shortcut && (await shortcut.attempt(task));
      if (results) this.searches.countCompleted(this.#clock.elapsed() - started);
      else results = await this.searches.run(task);
      const share = (this.#clock.elapsed() - started) / views.length;
      for (const [at, { error }] of results.entries()) {
        if (error) views[at].owner.noticeError(error);
        else countPhase(views[at].owner.activity, phase, share);
      }
      return results as Settled<PhaseResults[P]>[];
    } catch (error) {
      return targets.map(() => ({ error: toErrorRecord(error) }));
    } finally {
      for (const view of views) view.release();
    }
  }
}
