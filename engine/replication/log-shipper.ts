import type { Leases, LoggedBatch, ShardCopy } from '../shard/copy.ts';
import { Conditions } from './conditions.ts';
import { appendToReplica } from './replica-actions.ts';
import type { ReplicaLine } from './replica-line.ts';

const SHIPMENT_BYTES = 4 * 2 ** 20;

/**
 * Keeps another copy's log equal to the primary's. One shipment is under way at a time and takes all that has gathered
 * meanwhile, so order needs no care, and the copy syncs in groups.
 */
export class LogShipper {
  /** The copy has synced the primary's operations up to here. */
  heldSeqNo: number;
  /** The copy has accepted the primary's term since this round began. */
  confirmedRound = 0;
  readonly #copy: ShardCopy;
  readonly #line: ReplicaLine;
  readonly #conditions: Conditions;
  readonly #onProgress: () => void;
  #wantedRound = 0;
  #round = 0;
  /** The end of the log, as far as it has come since the last shipment left and fits in the next. */
  #fresh: LoggedBatch[] = [];
  #freshBytes = 0;

  constructor(copy: ShardCopy, line: ReplicaLine, heldSeqNo: number, onProgress: () => void) {
    this.#copy = copy;
    this.#line = line;
    this.#conditions = new Conditions(line.signal);
    this.#onProgress = onProgress;
    this.heldSeqNo = heldSeqNo;
  }

  /** A shipment that leaves from now on confirms this round. */
  beginRound(round: number): void {
    this.#round = round;
  }

  /** Ships a batch that has just been logged, if possible without reading it back. */
  add(batch: LoggedBatch): void {
    this.#fresh.push(batch);
    this.#freshBytes += batch.bytes.length;
    if (this.#fresh.length > 1 && this.#freshBytes > SHIPMENT_BYTES) this.#takeFresh();
    this.wake();
  }

  /** Ships whatever is new. With `round`, it ships even if nothing is, unless that round has been confirmed. */
  wake(round = 0): void {
    this.#wantedRound = Math.max(this.#wantedRound, round);
    this.#round = Math.max(this.#round, round);
    this.#conditions.check();
  }

  reach(seqNo: number): Promise<void> {
    return this.#conditions.until(() => this.heldSeqNo >= seqNo);
  }

  /** Goes on from the end of the attached copy's log, until the line closes. */
  async run(attachedSeqNo: number): Promise<never> {
    const copy = this.#copy;
    this.heldSeqNo = attachedSeqNo;
    let shippedLeases: Leases | undefined;
    const isDue = (): boolean =>
      this.heldSeqNo < copy.lastSeqNo || this.confirmedRound < this.#wantedRound || shippedLeases !== copy.leases;
    for (let serial = 1; ; serial++) {
      await this.#conditions.until(isDue);
      const [round, leases] = [this.#round, copy.leases];
      const fresh = this.#takeFresh();
      const next = this.heldSeqNo + 1;
      const batches = fresh[0]?.firstSeqNo === next ? fresh : copy.readLog(next, SHIPMENT_BYTES);
      await this.#line.call(appendToReplica, {
        batches,
        serial,
        leases: leases === shippedLeases ? undefined : leases,
      });
      this.heldSeqNo = batches.at(-1)?.lastSeqNo ?? this.heldSeqNo;
      this.confirmedRound = round;
      shippedLeases = leases;
      this.#conditions.check();
      this.#onProgress();
    }
  }

  #takeFresh(): LoggedBatch[] {
    this.#freshBytes = 0;
    return this.#fresh.splice(0);
  }
}
