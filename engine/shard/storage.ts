import type { Timer } from '../base/clock.ts';
import { type ErrorRecord, fromErrorRecord, isError, reasonOf, SherdError } from '../base/errors.ts';
import { addTimed, noActivity } from './activity.ts';
import { type Commit, ensureCommit, readCommit, readLeases, writeCommit, writeLeases } from './commit.ts';
import type { Checkpoint, CopyOptions, IndexConfig, Leases, LoggedBatch } from './copy.ts';
import type { ShardName } from './documents.ts';
import { History, type Receipt } from './log/history.ts';
import { WriteAheadLog } from './log/write-ahead-log.ts';
import { filesOf, type Manifest } from './manifest.ts';
import { Serial } from './serial.ts';
import {
  checkOnStartup,
  durability,
  flushThresholdAge,
  flushThresholdSize,
  gcDeletes,
  syncInterval,
} from './settings.ts';
import { ShardFiles } from './shard-files.ts';
import type { ShardStore } from './shard-store.ts';
import { View, type ViewOwner, ViewSlot, type ViewSource } from './view.ts';
import type { Resource } from './workers/resource.ts';

/** What a copy keeps on disk, whatever its role: the log, the manifest that searches see, and the commit. */
export class Storage implements ViewOwner, ViewSource {
  readonly store: ShardStore;
  readonly shard: number;
  readonly files: ShardFiles;
  readonly visible: ViewSlot;
  readonly committed: ViewSlot;
  readonly activity = noActivity();
  /** Sequence numbers from which the log is kept, beside the leases. */
  readonly pins = new Set<{ readonly seqNo: number }>();
  index: IndexConfig;
  config: Resource;
  log: WriteAheadLog;
  history: History;
  leases: Leases;
  uncommittedBytes = 0;
  /** Why the copy can no longer be used: it has failed or closed. */
  ending: Error | undefined;
  onEnd: (() => void) | undefined;
  readonly #options: CopyOptions;
  /** Whatever rewrites the commit or shortens the log. */
  readonly #changes = new Serial();
  #leasesSaved: Promise<void> = Promise.resolve();
  #syncTimer: Timer | undefined;
  #upkeepTimer: Timer | undefined;

  static async open(store: ShardStore, options: CopyOptions): Promise<Storage> {
    await ensureCommit(store.disk, store.clock, options.directory);
    const storage = new Storage(store, options, readCommit(store.disk, options.directory));
    try {
      const { manifest } = storage.committed;
      const { seqNo } = manifest;
      if (checkOnStartup.get(options.config.settings) === 'checksum') {
        for (const { name } of filesOf(manifest)) await storage.verify(name);
      }
      await storage.log.recover(seqNo, (batch) => storage.history.record(batch));
      storage.uncommittedBytes = storage.log.bytesAfter(seqNo);
    } catch (error) {
      storage.ending = error as Error;
      await storage.close();
      throw error;
    }
    if (storage.history.canExpire) storage.#planUpkeep();
    return storage;
  }

  private constructor(store: ShardStore, options: CopyOptions, { manifest, logStart, history }: Commit) {
    this.store = store;
    this.shard = options.shard;
    this.#options = options;
    this.log = new WriteAheadLog(store.disk, options.directory, logStart);
    this.history = new History(store.clock, history);
    this.leases = readLeases(store.disk, options.directory);
    this.files = new ShardFiles(store.disk, options.directory, (error) => this.fail(error));
    const recovered = this.files.recover(filesOf(manifest));
    this.index = options.config;
    this.config = store.share(options.config);
    this.visible = new ViewSlot(this, manifest);
    this.committed = new ViewSlot(this, manifest);
    for (const file of recovered) file.release();
  }

  get name(): ShardName {
    return { index: this.index.name, uuid: this.index.uuid, shard: this.shard };
  }

  /** After a restore, the log may start, and for a while end, before the manifest. */
  get isBackfilling(): boolean {
    return this.log.lastSeqNo < this.committed.manifest.seqNo;
  }

  get isOverFlushThreshold(): boolean {
    const threshold = flushThresholdSize.get(this.index.settings);
    return threshold >= 0 && this.uncommittedBytes > threshold;
  }

  configure(index: IndexConfig): void {
    const previous = this.config;
    this.index = index;
    this.config = this.store.share(index);
    previous.release();
  }

  createView(manifest: Manifest): View {
    return new View(manifest, this, this.config, (name) => this.files.resourceOf(name));
  }

  /** Returns the offset of the batch in its log file. */
  append(batch: LoggedBatch): number {
    const offset = this.guard(() => this.log.append(batch));
    const { seqNo } = this.committed.manifest;
    if (batch.lastSeqNo > seqNo) {
      this.history.record(batch);
      this.uncommittedBytes += batch.bytes.length;
    } else if (batch.lastSeqNo === seqNo) {
      this.log.roll();
      this.#flushUnasked(() => true, true);
    }
    this.#planUpkeep();
    return offset;
  }

  /** For a request that logged nothing, lest a late duplicate of it find that it now can. */
  remember(receipt: Receipt): void {
    this.history.remember(receipt);
    this.#planUpkeep();
  }

  async sync(): Promise<void> {
    this.requireOpen();
    await this.log.sync().catch((error) => Promise.reject(this.fail(error)));
  }

  async syncForReply(): Promise<void> {
    const { settings } = this.index;
    if (durability.get(settings) === 'request') return this.sync();
    this.requireOpen();
    this.#syncTimer ??= this.store.clock.after(syncInterval.get(settings), () => {
      this.#syncTimer = undefined;
      this.sync().catch(ignoreReported);
    });
  }

  show(manifest: Manifest): void {
    this.visible.set(manifest);
    this.#planUpkeep();
    if (this.isOverFlushThreshold) this.#flushUnasked(() => this.isOverFlushThreshold);
  }

  flush(): Promise<void> {
    return this.#change(() => this.#commitVisible());
  }

  setLeases(leases: Leases): Promise<void> {
    const isSame =
      leases.size === this.leases.size && [...leases].every(([id, seqNo]) => this.leases.get(id) === seqNo);
    if (isSame) return this.#leasesSaved;
    this.leases = new Map(leases);
    this.#leasesSaved = this.#change(() => writeLeases(this.store.disk, this.#options.directory, this.leases));
    this.#planUpkeep();
    return this.#leasesSaved;
  }

  truncateLog(seqNo: number): Promise<void> {
    return this.#change(async () => {
      if (seqNo >= this.log.lastSeqNo) return;
      await this.log.truncate(seqNo, () => {
        this.history = new History(this.store.clock, this.history.save(seqNo));
      });
      this.uncommittedBytes = this.log.bytesAfter(this.committed.manifest.seqNo);
    });
  }

  /** Until the log has caught up with the checkpoint, the commit disowns it: a crash then leaves it empty, not short. */
  async restore({ manifest, history }: Checkpoint, logFrom: number): Promise<void> {
    const { disk, clock } = this.store;
    const { directory } = this.#options;
    using _files = this.createView(manifest);
    await this.#change(async () => {
      const previous = this.log;
      const series = previous.series + 1;
      await this.files.sync(filesOf(manifest));
      await this.#writeCommit({ manifest, history, logStart: { series, firstSeqNo: manifest.seqNo + 1 } });
      this.log = new WriteAheadLog(disk, directory, { series, firstSeqNo: logFrom });
      this.history = new History(clock, history);
      this.uncommittedBytes = 0;
      this.visible.set(manifest);
      this.committed.set(manifest);
      this.#planUpkeep();
      await previous.close();
      previous.trim(Infinity);
    });
  }

  async verify(name: string): Promise<void> {
    using file = this.files.resourceOf(name).retain();
    await this.store.pool.merges.run({ name: 'verify', input: { file: file.id }, uses: [file] });
  }

  requireOpen(): void {
    if (this.ending) throw this.ending;
  }

  /** Runs what touches the disk. An error there fails the copy, unless it only says that something is gone. */
  guard<T>(action: () => T): T {
    this.requireOpen();
    try {
      return action();
    } catch (error) {
      throw isError(error, 'resource_not_found_exception', 'illegal_argument_exception') ? error : this.fail(error);
    }
  }

  /** Returns the error that callers should see. */
  fail(cause: unknown): Error {
    if (this.ending) return this.ending;
    const reason = `shard [${this.index.name}][${this.shard}] failed in [${this.#options.directory}]: ${reasonOf(cause)}`;
    const error = isError(cause, 'corrupt_index_exception', 'index_format_too_new_exception')
      ? (cause as Error)
      : new SherdError('shard_failed_exception', reason);
    this.#end(error);
    this.#options.onFailure(error);
    return error;
  }

  noticeError(error: ErrorRecord): void {
    if (error.type === 'corrupt_index_exception') this.fail(fromErrorRecord(error));
    else if (error.cause) this.noticeError(error.cause);
  }

  async close(): Promise<void> {
    const isSound = !this.ending;
    if (isSound)
      this.#end(new SherdError('shard_not_found_exception', `shard [${this.index.name}][${this.shard}] is closed`));
    try {
      await this.#changes.drained();
      if (isSound) await this.log.seal();
    } finally {
      await this.log.close();
      await this.files.close();
      for (const held of [this.visible, this.committed, this.config]) held.release();
    }
  }

  #end(reason: Error): void {
    this.ending = reason;
    this.#syncTimer?.cancel();
    this.#upkeepTimer?.cancel();
    this.onEnd?.();
  }

  #change(action: () => Promise<void>): Promise<void> {
    return this.#changes.run(() => {
      this.requireOpen();
      return action().catch((error) => Promise.reject(this.fail(error)));
    });
  }

  async #commitVisible(evenIfSame = false): Promise<void> {
    const { clock } = this.store;
    if (this.isBackfilling) return;
    const started = clock.elapsed();
    using view = this.visible.acquire();
    const { manifest } = view;
    const holds = [...this.leases.values(), ...[...this.pins].map(({ seqNo }) => seqNo)];
    this.log.roll();
    const firstSeqNo = this.log.startKeeping(Math.min(manifest.seqNo + 1, ...holds));
    if (evenIfSame || manifest !== this.committed.manifest || firstSeqNo !== this.log.firstSeqNo) {
      await this.log.sync();
      await this.files.sync(filesOf(manifest));
      const logStart = { series: this.log.series, firstSeqNo };
      await this.#writeCommit({
        manifest,
        logStart,
        history: this.history.save(manifest.seqNo),
      });
      this.committed.set(manifest);
      this.log.trim(firstSeqNo);
      this.uncommittedBytes = this.log.bytesAfter(manifest.seqNo);
    }
    addTimed(this.activity.flush, clock.elapsed() - started);
  }

  async #writeCommit(commit: Commit): Promise<void> {
    try {
      await writeCommit(this.store.disk, this.#options.directory, commit);
    } catch (error) {
      // Either commit may now be the one on disk, so the files of both must stay.
      this.files.stopDeleting();
      throw error;
    }
  }

  #flushUnasked(isNeeded: () => boolean, evenIfSame = false): void {
    this.#change(async () => {
      if (!isNeeded()) return;
      this.activity.flush.periodic++;
      await this.#commitVisible(evenIfSame);
    }).catch(ignoreReported);
  }

  /** Runs a while after each change, and until the history has emptied. An idle copy then has no timer. */
  #planUpkeep(): void {
    if (this.#upkeepTimer || this.ending) return;
    this.#upkeepTimer = this.store.clock.after(Math.max(flushThresholdAge.get(this.index.settings), 1000), () => {
      this.#upkeepTimer = undefined;
      const hadHistory = this.history.canExpire;
      this.history.expire(gcDeletes.get(this.index.settings));
      const hasEmptied = hadHistory && !this.history.canExpire;
      const { manifest } = this.committed;
      const isStale = this.visible.manifest !== manifest || this.log.firstSeqNo <= manifest.seqNo;
      this.#flushUnasked(() => hasEmptied || isStale, hasEmptied);
      if (this.history.canExpire) this.#planUpkeep();
    });
  }
}

/** For work that nobody awaits, whose errors have already failed the copy or mean that it has ended. */
export function ignoreReported(): void {}
