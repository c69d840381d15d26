import { sleep } from '../base/clock.ts';
import { isError, reasonOf } from '../base/errors.ts';
import { type AssignedCopy, isAssigned } from '../cluster/routing.ts';
import type { Shard } from '../cluster/shard-changes.ts';
import type { LoggedBatch } from '../shard/copy.ts';
import type { FileInfo, Manifest } from '../shard/manifest.ts';
import { Conditions } from './conditions.ts';
import { Follower, type Leadership } from './follower.ts';

const REMOVAL_RETRY_DELAY = 1_000;

/**
 * The other copies of a shard, as its primary sees them. A wait ends when each member has done its part, or a committed
 * state shows that it is a member no more; never on a timer, and never on the primary's own judgement (rule 1).
 */
export class ReplicationGroup {
  readonly #leader: Leadership;
  readonly #onDeposed: (error: unknown) => void;
  readonly #conditions: Conditions;
  /** By copy id. One that has lost its node stays, with its line closed, for as long as it is in sync. */
  readonly #followers = new Map<string, Follower>();
  readonly #removing = new Set<string>();
  /** Every in-sync copy held this much when the term began, or it could not have been shown (rule 4). */
  readonly #inheritedSeqNo: number;
  /** Without the primary itself. */
  #inSync: readonly string[] = [];
  #assigned: readonly AssignedCopy[] = [];
  #round = 0;

  constructor(leader: Leadership, onDeposed: (error: unknown) => void) {
    this.#leader = leader;
    this.#onDeposed = onDeposed;
    this.#conditions = new Conditions(leader.signal);
    this.#inheritedSeqNo = leader.copy.manifest.seqNo;
    leader.signal.addEventListener('abort', () => {
      for (const { line } of this.#followers.values()) line.close();
    });
  }

  /** Rule 7: how many milliseconds a write should wait for the copy that lags most. */
  get writeDelay(): number {
    let delay = 0;
    for (const { segments } of this.#followers.values()) delay = Math.max(delay, segments.writeDelay);
    return delay;
  }

  /** Takes only states of this primary's term: in a later one, a shorter in-sync set is not its to rely on. */
  update({ copies, inSync }: Shard): void {
    const { copyId } = this.#leader;
    this.#inSync = inSync.filter((id) => id !== copyId);
    this.#assigned = copies.filter(isAssigned).filter(({ id }) => id !== copyId);
    for (const [id, { line }] of this.#followers) {
      if (this.#assigned.some((copy) => copy.id === id)) continue;
      line.close();
      if (!inSync.includes(id)) this.#followers.delete(id);
    }
    for (const copy of this.#assigned) if (!this.#followers.has(copy.id)) this.#follow(copy);
    this.#conditions.check();
  }

  /** Names this moment, so that `awaitHeld` can ask for a word from each copy that is later than it (rule 11). */
  beginRound(): number {
    this.#round++;
    for (const { log } of this.#followers.values()) log.beginRound(this.#round);
    return this.#round;
  }

  shipBatch(batch: LoggedBatch): void {
    for (const { log } of this.#followers.values()) log.add(batch);
  }

  shipLog(round?: number): void {
    for (const { log } of this.#followers.values()) log.wake(round);
  }

  /** Rules 1, 4 and 11: resolves once every member holds the operations up to `seqNo`, and has confirmed `round`. */
  awaitHeld(seqNo: number, round = 0): Promise<void> {
    this.shipLog(round);
    return this.#conditions.until(() => {
      let isHeld = true;
      for (const id of this.#members()) {
        const follower = this.#followers.get(id);
        const heldSeqNo = follower?.log.heldSeqNo ?? this.#inheritedSeqNo;
        if (heldSeqNo >= seqNo && (follower?.log.confirmedRound ?? 0) >= round) continue;
        isHeld = false;
        // A copy without a node stays in sync until it would miss something: till then it can still be promoted.
        if (!follower?.isServing) this.#remove(id, 'it is not on any node');
      }
      return isHeld;
    });
  }

  /** Rule 6: resolves once every copy that may be searched shows the manifest. */
  awaitShown(manifest: Manifest): Promise<void> {
    for (const { segments } of this.#followers.values()) segments.wake();
    const isDone = ({ id }: AssignedCopy): boolean => {
      const follower = this.#followers.get(id);
      return !follower?.isEnrolled || follower.segments.shows(manifest);
    };
    return this.#conditions.until(() => this.#assigned.every(isDone));
  }

  /** Rule 7. */
  async copyMerged(files: readonly FileInfo[]): Promise<void> {
    await Promise.all(this.#serving().map((follower) => follower.copyMerged(files)));
  }

  async flush(): Promise<void> {
    await Promise.all(this.#serving().map((follower) => follower.flush()));
  }

  *#members(): Iterable<string> {
    yield* this.#inSync;
    for (const [id, { isEnrolled }] of this.#followers) if (isEnrolled && !this.#inSync.includes(id)) yield id;
  }

  #serving(): Follower[] {
    return [...this.#followers.values()].filter(({ isServing }) => isServing);
  }

  #follow(copy: AssignedCopy): void {
    const follower = new Follower(this.#leader, copy, copy.state === 'initializing' ? -1 : this.#inheritedSeqNo, {
      progressed: () => this.#conditions.check(),
      unreachable: (error) => this.#remove(copy.id, reasonOf(error)),
      deposed: this.#onDeposed,
    });
    this.#followers.set(copy.id, follower);
    follower.log.beginRound(this.#round);
    follower.start();
  }

  #remove(copyId: string, reason: string): void {
    if (this.#removing.has(copyId) || this.#leader.signal.aborted) return;
    this.#removing.add(copyId);
    void this.#askForRemoval(copyId, reason).finally(() => this.#removing.delete(copyId));
  }

  /** Asks until the copy is gone, or answers again. Each time that no master is found, whatever waits fails with 503. */
  async #askForRemoval(copyId: string, reason: string): Promise<void> {
    const { node, shardId, term: primaryTerm, signal } = this.#leader;
    node.logger.info({ ...shardId, copyId, reason }, 'removing a copy');
    do {
      try {
        await node.cluster.submit('removeFromInSync', { shardId, primaryTerm, copyIds: [copyId], reason });
        return;
      } catch (error) {
        if (isError(error, 'stale_primary_term_exception')) this.#onDeposed(error);
        if (this.#followers.get(copyId)?.line.isWorking) return;
        this.#conditions.rejectAll(error);
      }
      await sleep(node.clock, REMOVAL_RETRY_DELAY, signal);
    } while (!signal.aborted && !this.#followers.get(copyId)?.line.isWorking);
  }
}
