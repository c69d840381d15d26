import { SherdError, toErrorRecord } from '../base/errors.ts';
import { corruptFile } from '../base/record-file.ts';
import { countGets } from './activity.ts';
import type {
  Checkpoint,
  IndexConfig,
  Leases,
  LoggedBatch,
  Pin,
  Primary,
  PrimaryHooks,
  SegmentStats,
  ShardCopy,
  ShardStats,
} from './copy.ts';
import type { GetItem, GetResult } from './documents.ts';
import { IncomingFiles } from './incoming-files.ts';
import { isIntact } from './log/batch.ts';
import type { Lineage } from './log/lineage.ts';
import { compareManifests, type FileInfo, filesOf, type Manifest } from './manifest.ts';
import { LocalPrimary } from './primary/local-primary.ts';
import type { Storage } from './storage.ts';
import type { Snapshot } from './workers/pool.ts';

/** Checks each call against the copy's role and state, and passes it to the storage or the primary. */
export class LocalCopy implements ShardCopy {
  readonly #storage: Storage;
  readonly #incoming: IncomingFiles;
  #primary: LocalPrimary | undefined;
  /** How many calls are rewriting the log, which takes no batch meanwhile. */
  #rewrites = 0;
  #closed: Promise<void> | undefined;

  constructor(storage: Storage) {
    this.#storage = storage;
    this.#incoming = new IncomingFiles(storage.store.disk, storage.store.clock, storage.files);
    storage.onEnd = () => this.#primary?.demote();
  }

  get manifest(): Manifest {
    return this.#storage.visible.manifest;
  }

  get firstSeqNo(): number {
    return this.#storage.log.firstSeqNo;
  }

  get lastSeqNo(): number {
    return this.#storage.log.lastSeqNo;
  }

  get syncedSeqNo(): number {
    return this.#storage.log.syncedSeqNo;
  }

  get leases(): Leases {
    return this.#storage.leases;
  }

  get released(): Promise<void> {
    return this.#storage.files.released;
  }

  lineage(): Lineage {
    return { terms: this.#storage.history.terms, lastSeqNo: this.lastSeqNo };
  }

  configure(config: IndexConfig): void {
    if (this.#storage.ending || config === this.#storage.index) return;
    this.#storage.configure(config);
    this.#primary?.reconfigured();
  }

  snapshot(): Snapshot {
    this.#storage.requireOpen();
    return this.#storage.visible.acquire();
  }

  async getVisible(items: readonly GetItem[]): Promise<GetResult[]> {
    const { store, visible } = this.#storage;
    this.#storage.requireOpen();
    const started = store.clock.elapsed();
    using view = visible.acquire();
    const results = await store.pool.get(view, items);
    countGets(this.#storage.activity, results, store.clock.elapsed() - started);
    return results;
  }

  stats(): ShardStats {
    const { activity, log, committed, uncommittedBytes } = this.#storage;
    const { segments } = this.manifest;
    const deleted = segments.reduce((sum, segment) => sum + segment.deletedCount, 0);
    return {
      ...structuredClone(activity),
      docs: { count: segments.reduce((sum, segment) => sum + segment.docCount, 0) - deleted, deleted },
      storeBytes: filesOf(this.manifest).reduce((sum, file) => sum + file.size, 0),
      segmentCount: segments.length,
      indexingBufferBytes: this.#primary?.bufferBytes ?? 0,
      log: {
        operations: log.lastSeqNo + 1 - log.firstSeqNo,
        bytes: log.bytes,
        uncommittedOperations: Math.max(log.lastSeqNo - committed.manifest.seqNo, 0),
        uncommittedBytes,
      },
      lastSeqNo: log.lastSeqNo,
    };
  }

  segments(): SegmentStats[] {
    const committed = new Set(this.#storage.committed.manifest.segments.map(({ file }) => file.name));
    return this.manifest.segments.map((segment) => ({ ...segment, committed: committed.has(segment.file.name) }));
  }

  readLog(fromSeqNo: number, maxBytes: number): LoggedBatch[] {
    return this.#storage.guard(() => this.#storage.log.read(fromSeqNo, maxBytes));
  }

  sync(): Promise<void> {
    return this.#storage.sync();
  }

  syncForReply(): Promise<void> {
    return this.#storage.syncForReply();
  }

  setLeases(leases: Leases): Promise<void> {
    return this.#storage.setLeases(leases);
  }

  flush(): Promise<void> {
    return this.#storage.flush();
  }

  pin(): Pin {
    const storage = this.#storage;
    const view = this.snapshot();
    const { manifest } = view;
    const hold = { seqNo: manifest.seqNo + 1 };
    storage.pins.add(hold);
    return {
      manifest,
      checkpoint: () => ({ manifest, history: storage.history.save(manifest.seqNo) }),
      release() {
        if (storage.pins.delete(hold)) view.release();
      },
    };
  }

  readFile(name: string, offset: number, length: number): Uint8Array {
    return this.#storage.guard(() => this.#storage.files.read(name, offset, length));
  }

  async verifyFile({ name }: FileInfo): Promise<void> {
    this.#storage.requireOpen();
    await this.#storage.verify(name).catch((error) => {
      this.#storage.noticeError(toErrorRecord(error));
      throw error;
    });
  }

  append(batch: LoggedBatch): void {
    this.#requireSettledReplica();
    const lastTerm = this.#storage.history.terms.findLast(({ firstSeqNo }) => firstSeqNo <= this.lastSeqNo)?.term ?? 0;
    if (batch.firstSeqNo !== this.lastSeqNo + 1 || batch.term < lastTerm) {
      const end = `[${this.lastSeqNo}] of term [${lastTerm}]`;
      throw illegalState(`operation [${batch.firstSeqNo}] of term [${batch.term}] cannot follow ${end}`);
    }
    if (!isIntact(batch.bytes)) throw illegalState(`the batch at [${batch.firstSeqNo}] was damaged on its way here`);
    this.#storage.append(batch);
  }

  async truncateLog(seqNo: number): Promise<void> {
    if (seqNo < this.manifest.seqNo) {
      throw illegalState(`the log cannot be cut back to [${seqNo}]: segments hold up to [${this.manifest.seqNo}]`);
    }
    await this.#rewriteLog(() => this.#storage.truncateLog(seqNo));
  }

  missingFiles(files: readonly FileInfo[]): { file: FileInfo; offset: number }[] {
    const progress = this.#storage.guard(() => files.map((file) => ({ file, offset: this.#incoming.progress(file) })));
    return progress.filter(({ file, offset }) => offset < file.size);
  }

  receiveFile(file: FileInfo, offset: number, bytes: Uint8Array): number {
    this.#requireReplica();
    const next = this.#storage.guard(() => this.#incoming.receive(file, offset, bytes));
    if (next === undefined) throw corruptFile(file.name, 'the bytes received do not match its checksum');
    return next;
  }

  install(manifest: Manifest): void {
    this.#requireSettledReplica();
    if (compareManifests(manifest, this.manifest) > 0) {
      if (manifest.seqNo > this.lastSeqNo) {
        throw illegalState(`a manifest up to [${manifest.seqNo}] is ahead of the log, at [${this.lastSeqNo}]`);
      }
      this.#storage.show(manifest);
    }
    this.#incoming.settle(filesOf(manifest));
  }

  async restore(checkpoint: Checkpoint, logFrom = checkpoint.manifest.seqNo + 1): Promise<void> {
    await this.#rewriteLog(() => this.#storage.restore(checkpoint, logFrom));
    this.#incoming.settle(filesOf(checkpoint.manifest));
  }

  async promote(term: number, hooks: PrimaryHooks): Promise<Primary> {
    this.#requireSettledReplica();
    if (this.#storage.isBackfilling) throw illegalState("this copy's log has yet to reach its manifest");
    const latest = Math.max(this.manifest.term, this.#storage.history.terms.at(-1)?.term ?? 0);
    if (term < latest) {
      throw new SherdError('stale_primary_term_exception', `term [${term}] is older than this copy's, [${latest}]`);
    }
    this.#storage.guard(() => this.#incoming.clear());
    const primary = new LocalPrimary(this.#storage, term, hooks);
    this.#primary = primary;
    await primary.start();
    return primary;
  }

  close(): Promise<void> {
    this.#closed ??= this.#storage.close().finally(() => this.#incoming.release());
    return this.#closed;
  }

  async #rewriteLog(action: () => Promise<void>): Promise<void> {
    this.#requireReplica();
    this.#rewrites++;
    try {
      await action();
    } finally {
      this.#rewrites--;
    }
  }

  #requireReplica(): void {
    this.#storage.requireOpen();
    if (this.#primary?.isActive) throw illegalState('this copy is a primary');
  }

  #requireSettledReplica(): void {
    this.#requireReplica();
    if (this.#rewrites > 0) throw illegalState("this copy's log is being cut back");
  }
}

function illegalState(reason: string): SherdError {
  return new SherdError('illegal_state_exception', reason);
}
