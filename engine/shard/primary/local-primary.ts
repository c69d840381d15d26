import { type ErrorRecord, isError, SherdError, toErrorRecord } from '../../base/errors.ts';
import { type JsonObject, stringifyJson } from '../../base/json.ts';
import type { HashLayout } from '../../base/routing-hash.ts';
import { countGets, countWrites } from '../activity.ts';
import type { Answer, ForceMergeOptions, Primary, PrimaryHooks } from '../copy.ts';
import type { GetItem, GetResult, WriteItem, WriteRequest, WriteResult } from '../documents.ts';
import { ignoreReported, type Storage } from '../storage.ts';
import type { Unmapped } from '../workers/chunk.ts';
import { WorkerLostError } from '../workers/worker-handle.ts';
import { deleteFrom } from './cutting.ts';
import { Indexer } from './indexer.ts';
import { weigh } from './inverting.ts';
import { Merger } from './merger.ts';
import { Publisher } from './publisher.ts';
import { getInRealTime } from './real-time-get.ts';
import { notPrimary, WorkingSet } from './working-set.ts';

/** Work that loses its worker this many times running is probably what kills it. */
const MAX_ATTEMPTS = 3;
/** The objects that an item has on its way, which outweigh a small document. */
const ITEM_HEAP_BYTES = 256;

/** Ties a primary's parts together for one term, and outlives the loss of a worker. */
export class LocalPrimary implements Primary {
  readonly term: number;
  readonly #storage: Storage;
  readonly #hooks: PrimaryHooks;
  readonly #working: WorkingSet;
  readonly #merger: Merger;
  readonly #publisher: Publisher;
  /** Rejects each call that is waiting on a hook. */
  readonly #interrupts = new Set<(reason: unknown) => void>();
  #indexer: Indexer;
  /** Set while the indexer replays the log. */
  #replayed: Promise<void> | undefined;
  #failedReplays = 0;
  #failedMerges = 0;
  #isStarted = false;
  #ending: Error | undefined;

  constructor(storage: Storage, term: number, hooks: PrimaryHooks) {
    this.term = term;
    this.#storage = storage;
    this.#hooks = hooks;
    this.#working = new WorkingSet(storage, term, () => this.reconfigured());
    this.#indexer = this.#createIndexer();
    this.#merger = new Merger(storage, this.#working, {
      copy: (files) => {
        this.#failedMerges = 0;
        return this.#call(() => hooks.copyMerged(files)).catch(ignoreReported);
      },
      failed: (error) => this.#mergeFailed(error),
    });
    this.#publisher = new Publisher(storage, this.#working, {
      cut: () => this.#withIndexer((indexer) => indexer.cut()),
      awaitHeld: (seqNo) => this.#call(() => hooks.awaitHeld(seqNo)),
      published: (manifest) => {
        this.#isStarted = true;
        this.#merger.consider();
        return this.#call(() => hooks.published(manifest));
      },
    });
  }

  get isActive(): boolean {
    return !this.#ending;
  }

  get bufferBytes(): number {
    return this.#indexer.bytes;
  }

  async start(): Promise<void> {
    this.#replay();
    await this.#withIndexer(async () => {});
  }

  /** Called when the settings or the segments have changed. */
  reconfigured(): void {
    if (!this.#isStarted || this.#ending) return;
    this.#publisher.plan();
    this.#merger.consider();
  }

  async write({ requestId, items }: WriteRequest): Promise<Answer<WriteResult>> {
    const { store, activity } = this.#storage;
    const started = store.clock.elapsed();
    using _admitted = this.#admit(items);
    activity.indexing.current += items.length;
    try {
      const request = { requestId, items: items.map(withWellFormedId) };
      for (let unmapped: Unmapped = 'report'; ; ) {
        const { mapping } = this.#storage.index;
        const attempt = await this.#withIndexer((indexer) => indexer.write(request, unmapped));
        if ('needs' in attempt) {
          unmapped = (await this.#commitMappings(attempt.needs, mapping)) ?? 'report';
          continue;
        }
        this.#isStarted = true;
        this.#publisher.plan();
        if (!attempt.isRepeat) countWrites(activity, attempt.results, store.clock.elapsed() - started);
        await this.#storage.syncForReply();
        if (attempt.isRepeat) await this.#restoreSources(items, attempt.results);
        return { results: attempt.results, seqNo: attempt.seqNo };
      }
    } finally {
      activity.indexing.current -= items.length;
    }
  }

  async get(items: readonly GetItem[]): Promise<Answer<GetResult>> {
    const storage = this.#storage;
    const started = storage.store.clock.elapsed();
    const answer = await this.#withIndexer((indexer) => getInRealTime(items, storage, this.#working, indexer));
    countGets(storage.activity, answer.results, storage.store.clock.elapsed() - started);
    await storage.syncForReply();
    return answer;
  }

  refresh(): Promise<void> {
    return this.#publisher.refresh();
  }

  awaitVisible(seqNo: number): Promise<boolean> {
    return this.#publisher.awaitVisible(seqNo);
  }

  async flush(): Promise<void> {
    await this.refresh();
    await this.#storage.flush();
  }

  async forceMerge(options: ForceMergeOptions): Promise<void> {
    await this.#withIndexer((indexer) => indexer.cut());
    await this.#merger.force(options).catch((error) => {
      this.#mergeFailed(error);
      throw this.#ending ?? error;
    });
    await (options.flush === false ? this.refresh() : this.flush());
  }

  async keepOwnDocuments(layout: HashLayout): Promise<void> {
    using draft = this.#working.draft();
    await this.#working.change(async (view) => ({
      seqNo: view.manifest.seqNo,
      segments: await deleteFrom(view, { layout }, this.#storage.store.pool.writes, draft),
    }));
  }

  demote(): void {
    if (this.#ending) return;
    const reason = this.#storage.ending ?? notPrimary(this.#storage);
    this.#ending = reason;
    this.#indexer.close(reason);
    this.#publisher.stop(reason);
    this.#merger.stop();
    this.#working.close();
    for (const interrupt of this.#interrupts) interrupt(reason);
  }

  #createIndexer(): Indexer {
    return new Indexer(this.#storage, this.#working, {
      logged: (batch) => this.#hooks.logged(batch),
      broke: (error) => {
        if (!(error instanceof WorkerLostError) || (this.#replayed && ++this.#failedReplays === MAX_ATTEMPTS)) {
          this.#storage.fail(error);
          return;
        }
        this.#indexer.close(error);
        this.#indexer = this.#createIndexer();
        this.#replay();
      },
    });
  }

  #replay(): void {
    const replayed = this.#indexer.replay().then(() => {
      if (this.#replayed !== replayed) return;
      this.#replayed = undefined;
      this.#failedReplays = 0;
    });
    this.#replayed = replayed;
    replayed.catch((error) => {
      if (!this.#ending && this.#replayed === replayed) this.#storage.fail(error);
    });
  }

  /** Calls `action` at once if it can, so that calls take their turns in the order in which they came. */
  async #withIndexer<T>(action: (indexer: Indexer) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      while (this.#replayed && !this.#ending) await this.#replayed.catch(ignoreReported);
      if (this.#ending) throw this.#ending;
      try {
        return await action(this.#indexer);
      } catch (error) {
        if (!(error instanceof WorkerLostError) || attempt === MAX_ATTEMPTS) throw this.#ending ?? error;
      }
    }
  }

  /** Calls a hook, and gives up on it when demoted. */
  #call(hook: () => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#ending) throw this.#ending;
      const called = hook();
      this.#interrupts.add(reject);
      called.then(resolve, reject).finally(() => this.#interrupts.delete(reject));
    });
  }

  #admit(items: readonly WriteItem[]): Disposable {
    const { budget, pool } = this.#storage.store;
    try {
      return budget.admit(items.reduce((sum, item) => sum + weigh(item) + ITEM_HEAP_BYTES, 0));
    } catch (error) {
      pool.writes.rejected++;
      throw error;
    }
  }

  /** The request has given up its turn, so other writes go on meanwhile. Returns why an update was refused, if one was. */
  async #commitMappings(updates: readonly JsonObject[], usedMapping: JsonObject): Promise<ErrorRecord | undefined> {
    const distinct = new Map(updates.map((update) => [stringifyJson(update), update]));
    const commits = [...distinct.values()].map((update) => this.#call(() => this.#hooks.commitMapping(update)));
    const refusal = (await Promise.allSettled(commits)).find((outcome) => outcome.status === 'rejected');
    if (refusal) return toErrorRecord(refusal.reason);
    if (stringifyJson(this.#storage.index.mapping) !== stringifyJson(usedMapping)) return undefined;
    return toErrorRecord(new SherdError('illegal_state_exception', 'a dynamic mapping update changed nothing'));
  }

  /** A remembered answer has no sources. An update that asked for its own gets it, unless it has been replaced since. */
  async #restoreSources(items: readonly WriteItem[], results: WriteResult[]): Promise<void> {
    for (const [at, item] of items.entries()) {
      const result = results[at];
      if (item.action !== 'update' || !item.returnSource || result.error) continue;
      const [now] = (await this.get([{ id: item.id }])).results;
      if (!now.error && now.found && now.seqNo === result.seqNo) results[at] = { ...result, source: now.source };
    }
  }

  #mergeFailed(error: unknown): void {
    if (this.#ending || isError(error, 'node_closed_exception')) return;
    if (error instanceof WorkerLostError && ++this.#failedMerges < MAX_ATTEMPTS) this.#merger.consider();
    else this.#storage.fail(error);
  }
}

/** A lone surrogate becomes U+FFFD on disk, so it must in the version map too. */
function withWellFormedId(item: WriteItem): WriteItem {
  return item.id.isWellFormed() ? item : { ...item, id: item.id.toWellFormed() };
}
