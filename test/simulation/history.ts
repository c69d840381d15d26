import { Violation } from './rules.ts';

/** Times count events, so that no two are equal. What is never answered ends at infinity. */
interface Span {
  readonly began: number;
  ended: number;
}

export interface Write extends Span {
  /** Unique; none for a delete. */
  readonly value: string | undefined;
  readonly ifSeqNo: number | undefined;
  /** Its place in the shard's order, once an answer or a read has given it away. */
  seqNo?: number;
  isRefused?: boolean;
}

export interface Read extends Span {
  seen?: { readonly value: string; readonly seqNo: number };
}

/**
 * What clients asked of one document and were told. Sequence numbers give the order that the shard claims, so checking
 * that the document behaves as one register needs no search: that order must agree with real time, and with each answer.
 */
export class DocumentHistory {
  readonly id: string;
  readonly writes: Write[] = [];
  /** Only real-time reads that were answered. */
  readonly reads: Read[] = [];

  constructor(id: string) {
    this.id = id;
  }

  check(): void {
    for (const read of this.reads) this.#place(read);
    for (const read of this.reads) this.#checkRead(read);
    for (const write of this.writes) this.#checkWrite(write);
  }

  #fail(problem: string): never {
    throw new Violation(`document ${this.id}: ${problem}`);
  }

  #place({ seen, ended }: Read): void {
    if (!seen) return;
    const write = this.writes.find(({ value }) => value === seen.value);
    if (!write || write.isRefused || write.began > ended) this.#fail(`${seen.value} was read, but never written`);
    write.seqNo ??= seen.seqNo;
    if (write.seqNo !== seen.seqNo) this.#fail(`${seen.value} was applied at ${write.seqNo}, and at ${seen.seqNo} too`);
  }

  /** The last operation that some client knew of before this moment. */
  #knownBefore(time: number): number {
    const written = this.writes.filter(({ ended }) => ended < time).map(({ seqNo }) => seqNo ?? -1);
    const read = this.reads.filter(({ ended }) => ended < time).map(({ seen }) => seen?.seqNo ?? -1);
    return Math.max(-1, ...written, ...read);
  }

  /** The writes that had begun by `time`, and may stand at `seqNo` or later. */
  #possibleFrom(seqNo: number, time: number): Write[] {
    return this.writes.filter((write) => !write.isRefused && write.began < time && (write.seqNo ?? Infinity) >= seqNo);
  }

  #checkRead({ began, ended, seen }: Read): void {
    const known = this.#knownBefore(began);
    if (seen && seen.seqNo < known) this.#fail(`a read gave operation ${seen.seqNo} after ${known} was acknowledged`);
    if (seen || known < 0 || this.#possibleFrom(known, ended).some(({ value }) => value === undefined)) return;
    this.#fail(`a read found nothing after operation ${known} was acknowledged`);
  }

  #checkWrite(write: Write): void {
    const { seqNo, ifSeqNo, began, ended } = write;
    if (write.isRefused && this.#possibleFrom((ifSeqNo ?? -1) + 1, ended).length === 0) {
      this.#fail(`${write.value} met a conflict, though nothing had followed operation ${ifSeqNo}`);
    }
    if (seqNo === undefined) return;
    if (seqNo <= this.#knownBefore(began))
      this.#fail(`operation ${seqNo} was put before one that had been acknowledged`);
    for (const other of this.writes) {
      if (other === write || other.seqNo === undefined) continue;
      if (other.seqNo === seqNo) this.#fail(`two writes are operation ${seqNo}`);
      if (ifSeqNo !== undefined && ifSeqNo < other.seqNo && other.seqNo < seqNo) {
        this.#fail(`operation ${seqNo} was to follow ${ifSeqNo}, but ${other.seqNo} came between`);
      }
    }
  }
}
