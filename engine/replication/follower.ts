import { isError } from '../base/errors.ts';
import type { AssignedCopy, ShardId } from '../cluster/routing.ts';
import type { Pin, ShardCopy } from '../shard/copy.ts';
import { type FileInfo, filesOf } from '../shard/manifest.ts';
import { FileSender } from './file-sender.ts';
import { LogShipper } from './log-shipper.ts';
import type { NodeServices } from './node-services.ts';
import { attachReplica, finishRecovery, flushReplica, restoreReplica } from './replica-actions.ts';
import { type LineListener, ReplicaLine, SLOW_CALL_TIMEOUT } from './replica-line.ts';
import { SegmentShipper } from './segment-shipper.ts';

/** One primary in one term. */
export interface Leadership {
  readonly node: NodeServices;
  readonly shardId: ShardId;
  readonly copyId: string;
  readonly term: number;
  readonly copy: ShardCopy;
  /** Aborts when the term is over here. */
  readonly signal: AbortSignal;
}

export interface FollowerListener extends LineListener {
  progressed(): void;
}

/** The primary's side of one other copy: it brings the copy up to date, and then keeps it so. */
export class Follower {
  readonly line: ReplicaLine;
  readonly log: LogShipper;
  readonly segments: SegmentShipper;
  /** Whether answers and refreshes wait for it. A recovering copy is enrolled before it is proposed as in sync. */
  isEnrolled: boolean;
  readonly #leader: Leadership;
  readonly #copyId: string;
  readonly #files: FileSender;
  readonly #listener: FollowerListener;

  /** `heldSeqNo` is what the copy is known to hold before it has said anything. */
  constructor(leader: Leadership, target: AssignedCopy, heldSeqNo: number, listener: FollowerListener) {
    const { node, shardId, term, copy } = leader;
    this.#leader = leader;
    this.#copyId = target.id;
    this.#listener = listener;
    this.isEnrolled = target.state !== 'initializing';
    this.line = new ReplicaLine(node, shardId, term, target, listener);
    this.log = new LogShipper(copy, this.line, heldSeqNo, listener.progressed);
    this.#files = new FileSender(node, copy, this.line);
    this.segments = new SegmentShipper({
      copy,
      line: this.line,
      log: this.log,
      files: this.#files,
      clock: node.clock,
      onProgress: listener.progressed,
      onTooSlow: (error) => this.#giveUp(error),
    });
  }

  /** It is enrolled, and still on its node. */
  get isServing(): boolean {
    return this.isEnrolled && !this.line.signal.aborted;
  }

  start(): void {
    void this.#guard(this.isEnrolled ? this.#resync() : this.#recover());
  }

  /** Like `flush`, it never rejects: a copy that fails at this is given up. */
  copyMerged(files: readonly FileInfo[]): Promise<void> {
    return this.#guard(this.#files.offer(files, 'at once'));
  }

  flush(): Promise<void> {
    return this.#guard(this.line.call(flushReplica, undefined, SLOW_CALL_TIMEOUT));
  }

  /** Rule 3. By rule 4 an in-sync copy holds all that the new primary shows, so the log alone makes them equal. */
  async #resync(): Promise<void> {
    const attachedSeqNo = await this.#attach(this.#leader.copy.manifest.seqNo + 1, Infinity);
    if (attachedSeqNo === undefined) throw new Error('it lacks operations that the primary shows');
    await Promise.all([this.log.run(attachedSeqNo), this.segments.run()]);
  }

  /** Rule 1: what was logged before the copy was enrolled is waited for here, and all that follows by its writer. */
  async #recover(): Promise<void> {
    const { node, shardId, term, copy } = this.#leader;
    const pin = copy.pin();
    try {
      const attachedSeqNo = await this.#rebuild(pin);
      void this.#guard(this.log.run(attachedSeqNo));
      await this.#copyCurrentFiles();
      // Writes are about to wait for the copy, so it first gets close.
      await this.log.reach(copy.lastSeqNo);
      this.isEnrolled = true;
      await this.log.reach(copy.lastSeqNo);
    } finally {
      pin.release();
    }
    void this.#guard(this.segments.run());
    await this.segments.reach(copy.manifest);
    await this.line.call(finishRecovery, undefined, SLOW_CALL_TIMEOUT);
    await node.cluster.submit('startCopy', { shardId, primaryTerm: term, copyId: this.#copyId }, { masterTimeout: -1 });
  }

  /** Attaches the copy with the log that it has if that will do, or else at the pinned manifest. */
  async #rebuild(pin: Pin): Promise<number> {
    const { copy } = this.#leader;
    const fromSeqNo = pin.manifest.seqNo + 1;
    const leasedSeqNo = (): number => Math.max(Math.min(fromSeqNo, ...copy.leases.values()), copy.firstSeqNo);
    const attachedSeqNo = await this.#attach(fromSeqNo, leasedSeqNo());
    if (attachedSeqNo !== undefined) return attachedSeqNo;
    await this.#files.offer(filesOf(pin.manifest), 'throttled');
    const logFrom = copy.readLog(leasedSeqNo(), 0)[0]?.firstSeqNo ?? fromSeqNo;
    const restoration = { checkpoint: pin.checkpoint(), logFrom, lastSeqNo: copy.lastSeqNo };
    await this.line.call(restoreReplica, restoration, SLOW_CALL_TIMEOUT);
    return logFrom - 1;
  }

  #attach(fromSeqNo: number, leasedSeqNo: number): Promise<number | undefined> {
    const lineage = this.#leader.copy.lineage();
    const attachment = { lineage, fromSeqNo, leasedSeqNo: Math.min(leasedSeqNo, lineage.lastSeqNo + 1) };
    return this.line.call(attachReplica, attachment, this.isEnrolled ? undefined : SLOW_CALL_TIMEOUT);
  }

  async #copyCurrentFiles(): Promise<void> {
    const pin = this.#leader.copy.pin();
    try {
      await this.#files.offer(filesOf(pin.manifest), 'throttled');
    } finally {
      pin.release();
    }
  }

  async #guard(work: Promise<void>): Promise<void> {
    try {
      await work;
    } catch (error) {
      if (isError(error, 'stale_primary_term_exception')) this.#listener.deposed(error);
      this.#giveUp(error);
    }
  }

  #giveUp(error: unknown): void {
    if (this.line.signal.aborted) return;
    this.line.close();
    this.#listener.unreachable(error);
  }
}
