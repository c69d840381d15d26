import { sleep } from '../../../base/clock.ts';
import type { ReindexJob, ReindexProgress, ShardCursor } from '../../../cluster/reindex/job.ts';
import { isCurrent, type ReindexStep, revoked } from '../../../cluster/reindex/runner-commands.ts';
import type { ShardId } from '../../../cluster/routing.ts';
import { sealShard } from '../../../replication/change-log.ts';
import type { RoutingContext } from '../../node-context.ts';
import { callPrimary } from '../../primary-call.ts';
import { Throttle } from '../throttle.ts';
import { Destination } from './destination.ts';
import { LARGEST_PAGE, type Page, type ShardMark, Source } from './source.ts';

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

/** Each save is a commit of the cluster state. */
const SAVE_INTERVAL = 2_000;
const SHARDS_AT_ONCE = 4;

/**
 * One epoch of a job, on the node that runs it. The first call that fails ends it: what that call may still do is then
 * revoked by the next epoch, which starts from the last save.
 */
export class JobRun implements Disposable {
  readonly node: RoutingContext;
  /** Aborts when the epoch is over. */
  readonly signal: AbortSignal;
  readonly source: Source;
  readonly destination: Destination;
  readonly progress: Mutable<ReindexProgress>;
  cursors: Mutable<ShardCursor>[] | undefined;
  /** The record, as of the latest state in this epoch. */
  job: ReindexJob;
  readonly #ended = new AbortController();
  readonly #throttle: Throttle;
  readonly #unsubscribe: () => void;
  #lastSave: { readonly at: number; readonly documents: number };

  constructor(node: RoutingContext, job: ReindexJob, stopping: AbortSignal) {
    this.signal = AbortSignal.any([this.#ended.signal, stopping]);
    this.node = node;
    this.job = job;
    this.source = new Source(node, job, this.signal);
    this.destination = new Destination(node, job, this.signal);
    this.progress = { ...job.progress };
    this.cursors = job.cursors?.map((cursor) => ({ ...cursor }));
    this.#throttle = new Throttle(node.clock, job.requestsPerSecond);
    this.#lastSave = { at: node.clock.elapsed(), documents: this.#documents };
    this.#unsubscribe = node.cluster.subscribe(({ reindexJobs }) => {
      const latest = reindexJobs.get(job.id);
      if (!isCurrent(latest, job)) return this.#ended.abort(revoked(job));
      this.job = latest;
      this.#throttle.rate = latest.requestsPerSecond;
    });
  }

  get isSaveDue(): boolean {
    return this.node.clock.elapsed() - this.#lastSave.at >= SAVE_INTERVAL;
  }

  async advance(step: ReindexStep, ackTimeout = 0): Promise<void> {
    this.signal.throwIfAborted();
    const now = this.node.clock.elapsed();
    if (step === 'save' || this.progress.docsPerSecond === 0) {
      const seconds = Math.max(now - this.#lastSave.at, 1) / 1000;
      this.progress.docsPerSecond = Math.round((this.#documents - this.#lastSave.documents) / seconds);
    }
    this.#lastSave = { at: now, documents: this.#documents };
    const { id, epoch } = this.job;
    const saved = structuredClone({ cursors: this.cursors, progress: this.progress });
    await this.node.cluster.submit('advanceReindex', { id, epoch, step, ...saved }, { masterTimeout: -1, ackTimeout });
  }

  seal(shardIds: readonly ShardId[], drain: boolean): Promise<ShardMark[]> {
    const seal = async (shardId: ShardId): Promise<ShardMark> => {
      return { shardId, seqNo: await callPrimary(this.node, sealShard, { shardId, drain }, { signal: this.signal }) };
    };
    return Promise.all(shardIds.map(seal));
  }

  /** Takes each cursor from `copyFrom` to `copyEnd`, within the throttle, and saves as it goes. */
  async eachPage(handle: (shardId: ShardId, documents: Page['documents']) => Promise<void>): Promise<void> {
    const waiting = (this.cursors ?? []).values();
    const lane = async (): Promise<void> => {
      for (const cursor of waiting) {
        while (cursor.copyFrom < cursor.copyEnd) {
          const { shardId, copyFrom, copyEnd } = cursor;
          await this.#throttle.wait(this.signal);
          this.signal.throwIfAborted();
          const limit = Math.min(this.#throttle.rate / SHARDS_AT_ONCE, LARGEST_PAGE);
          const { documents, next } = await this.source.page({ shardId, seqNo: copyEnd - 1 }, copyFrom, limit);
          this.#throttle.spend(documents.length);
          await handle(shardId, documents);
          cursor.copyFrom = next;
          if (this.isSaveDue) await this.advance('save');
        }
      }
    };
    await Promise.all(Array.from({ length: SHARDS_AT_ONCE }, lane));
  }

  async pause(milliseconds: number): Promise<void> {
    await sleep(this.node.clock, milliseconds, this.signal);
    this.signal.throwIfAborted();
  }

  [Symbol.dispose](): void {
    this.#unsubscribe();
    this.#ended.abort(revoked(this.job));
  }

  get #documents(): number {
    const { copied, changes, cleaned } = this.progress;
    return copied + changes + cleaned;
  }
}
