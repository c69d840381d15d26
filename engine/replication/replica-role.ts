import type { Throttle } from '../base/throttle.ts';
import type { ShardId } from '../cluster/routing.ts';
import type { ShardCopy } from '../shard/copy.ts';
import { lastSharedSeqNo } from '../shard/log/lineage.ts';
import { compareManifests, type FileInfo, filesOf, type Manifest } from '../shard/manifest.ts';
import type { Serial } from '../shard/serial.ts';
import type { RecoveryProgress } from './recovery-progress.ts';
import { copyNotHere } from './refusals.ts';
import type { Attachment, ChunkReceipt, FileChunk, LogShipment, MissingFile, Restoration } from './replica-actions.ts';

export interface ReplicaRoleOptions {
  readonly shardId: ShardId;
  readonly copy: ShardCopy;
  readonly term: number;
  /** Whatever changes the copy's history runs here, across terms and roles. */
  readonly steps: Serial;
  readonly progress: RecoveryProgress;
  readonly throttle: Throttle;
  /** Stamps the directory with this copy's id, in place of the id of the copy that it grew from. */
  claimDirectory(): Promise<void>;
  onRecovered(): void;
}

/**
 * A copy as a follower of the primary of one term. It is attached once, by cutting its log back or by a restore; a
 * repeat of either must not undo what has been acknowledged since.
 */
export class ReplicaRole {
  readonly #options: ReplicaRoleOptions;
  readonly #copy: ShardCopy;
  #isAttached = false;
  #isOver = false;
  #leasesSerial = 0;

  constructor(options: ReplicaRoleOptions) {
    this.#options = options;
    this.#copy = options.copy;
  }

  get term(): number {
    return this.#options.term;
  }

  end(): void {
    this.#isOver = true;
  }

  /** Rule 3. */
  attach({ lineage, fromSeqNo, leasedSeqNo }: Attachment): Promise<number | undefined> {
    const copy = this.#copy;
    return this.#step(async () => {
      if (!this.#isAttached) {
        const shared = lastSharedSeqNo(copy.lineage(), lineage);
        const isRecovering = !this.#options.progress.done;
        if (shared + 1 < fromSeqNo || shared < copy.manifest.seqNo) return undefined;
        if (isRecovering && copy.firstSeqNo > leasedSeqNo) return undefined;
        await copy.truncateLog(shared);
        this.#options.progress.expects(lineage.lastSeqNo - shared);
        this.#isAttached = true;
      }
      const { lastSeqNo } = copy;
      await copy.sync();
      return lastSeqNo;
    });
  }

  restore({ checkpoint, logFrom, lastSeqNo }: Restoration): Promise<void> {
    return this.#step(async () => {
      if (this.#isAttached) return;
      // The files may be those of a copy that is still in sync, and are about to stop being so.
      await this.#options.claimDirectory();
      await this.#copy.restore(checkpoint, logFrom);
      this.#options.progress.expects(lastSeqNo - logFrom + 1);
      this.#isAttached = true;
    });
  }

  async append({ batches, serial, leases }: LogShipment): Promise<void> {
    const copy = this.#attachedCopy();
    for (const batch of batches) {
      if (batch.lastSeqNo <= copy.lastSeqNo) continue;
      copy.append(batch);
      this.#options.progress.recovered(batch.lastSeqNo - batch.firstSeqNo + 1);
    }
    if (leases && serial >= this.#leasesSerial) {
      this.#leasesSerial = serial;
      await copy.setLeases(leases);
    }
    await copy.syncForReply();
  }

  offer(files: readonly FileInfo[]): MissingFile[] {
    const missing = this.#copy.missingFiles(files);
    if (!this.#isAttached) this.#options.progress.enter('index');
    this.#options.progress.needs(files, missing);
    return missing;
  }

  receive({ file, offset, bytes, paused }: FileChunk): ChunkReceipt {
    const { progress, throttle } = this.#options;
    const nextOffset = this.#copy.receiveFile(file, offset, bytes);
    progress.received(file.name, nextOffset, paused ?? 0);
    return { nextOffset, pause: paused === undefined ? 0 : throttle.spend(bytes.length) };
  }

  /** Rule 5: manifests only move forward. */
  show(manifest: Manifest): MissingFile[] {
    const copy = this.#attachedCopy();
    if (compareManifests(manifest, copy.manifest) <= 0) return [];
    const missing = this.offer(filesOf(manifest));
    if (missing.length === 0) copy.install(manifest);
    return missing;
  }

  finishRecovery(): Promise<void> {
    return this.#step(async () => {
      this.#options.progress.enter('finalize');
      // Log that came for a lease, from below a restored checkpoint, is safe only once a commit owns it.
      if (this.#copy.leases.size > 0) await this.#copy.flush();
      await this.#options.claimDirectory();
      this.#options.onRecovered();
    });
  }

  flush(): Promise<void> {
    return this.#attachedCopy().flush();
  }

  #attachedCopy(): ShardCopy {
    if (this.#isOver || !this.#isAttached) throw copyNotHere(this.#options.shardId);
    return this.#copy;
  }

  #step<T>(work: () => Promise<T>): Promise<T> {
    return this.#options.steps.run(() => {
      if (this.#isOver) throw copyNotHere(this.#options.shardId);
      return work();
    });
  }
}
