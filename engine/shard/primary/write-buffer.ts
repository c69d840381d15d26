import type { Long } from '../../base/json.ts';
import type { Revision } from '../documents.ts';
import type { Lane } from '../workers/lane.ts';
import { Resource } from '../workers/resource.ts';
import type { WorkerHandle } from '../workers/worker-handle.ts';
import { IdTable } from './id-table.ts';

/** Small writes leave their usual builder only when this much of theirs already waits for it. */
const HOME_BACKLOG_BYTES = 64 * 1024;
const ROW_BYTES = 128;

/** The main thread's side of a segment that one worker is building. */
export class Builder {
  readonly resource = new Resource({ kind: 'builder' });
  readonly worker: WorkerHandle;
  /** By provisional document. One that has no sequence number at the cut, -1 here, is dropped. */
  readonly seqNos: number[] = [];
  readonly primaryTerms: number[] = [];
  readonly versions: Long[] = [];
  liveCount = 0;
  bytes = 0;
  backlog = 0;

  constructor(worker: WorkerHandle) {
    this.worker = worker;
  }

  keep(slot: number, { seqNo, primaryTerm, version }: Revision): void {
    while (this.seqNos.length <= slot) {
      this.seqNos.push(-1);
      this.primaryTerms.push(0);
      this.versions.push(0);
    }
    this.seqNos[slot] = seqNo;
    this.primaryTerms[slot] = primaryTerm;
    this.versions[slot] = version;
    this.liveCount++;
  }

  drop(slot: number): void {
    this.seqNos[slot] = -1;
    this.liveCount--;
  }
}

/** An id's last write, while the segments may not show it. */
export interface RecentWrite extends Revision {
  /** Absent for a delete. */
  readonly builder: Builder | undefined;
  /** Where the operation lies in its log file. */
  readonly offset: number;
  readonly length: number;
}

/** The writes between two cuts. Each is a row, in sequence order; they are kept as columns, with no object for each. */
export class WriteBuffer {
  readonly builders: Builder[] = [];
  /** Ids whose document from before this buffer it replaces or deletes. */
  readonly superseded: string[] = [];
  isUsed = false;
  readonly #ids = new IdTable();
  readonly #versions: Long[] = [];
  readonly #terms: number[] = [];
  readonly #owners: (Builder | undefined)[] = [];
  readonly #slots: number[] = [];
  readonly #logOffsets: number[] = [];
  readonly #logLengths: number[] = [];
  #firstSeqNo = 0;

  get bytes(): number {
    return this.builders.reduce((sum, builder) => sum + builder.bytes, this.#ids.rows * ROW_BYTES);
  }

  /** Keeps one client's small writes in one builder, and so in their order. */
  homeBuilder(lane: Lane): Builder {
    const [home] = this.builders;
    return home && home.backlog < HOME_BACKLOG_BYTES ? home : this.leastLoadedBuilder(lane);
  }

  leastLoadedBuilder(lane: Lane): Builder {
    const worker = lane.leastLoaded();
    return (
      this.builders.find((builder) => builder.worker === worker) ??
      this.builders[this.builders.push(new Builder(worker)) - 1]
    );
  }

  lastWrite(id: string, hash: number): RecentWrite | undefined {
    const row = this.#ids.lastRow(id, hash);
    if (row < 0) return undefined;
    return {
      version: this.#versions[row],
      seqNo: this.#firstSeqNo + row,
      primaryTerm: this.#terms[row],
      builder: this.#owners[row],
      offset: this.#logOffsets[row],
      length: this.#logLengths[row],
    };
  }

  /** Retires the id's live document, ahead of the `add` that replaces or deletes it. */
  supersede(id: string, hash: number): void {
    const row = this.#ids.lastRow(id, hash);
    if (row < 0) this.superseded.push(id);
    else this.#owners[row]?.drop(this.#slots[row]);
  }

  /** A delete has no builder. */
  add(id: string, hash: number, revision: Revision, builder: Builder | undefined, slot: number): void {
    if (this.#ids.rows === 0) this.#firstSeqNo = revision.seqNo;
    builder?.keep(slot, revision);
    this.#ids.append(id, hash);
    this.#versions.push(revision.version);
    this.#terms.push(revision.primaryTerm);
    this.#owners.push(builder);
    this.#slots.push(slot);
  }

  /** Notes where the rows added since the last call were logged: see `encodeBatch`. */
  logged(batchStart: number, offsets: readonly number[]): void {
    for (let at = 1; at < offsets.length; at++) {
      this.#logOffsets.push(batchStart + offsets[at - 1]);
      this.#logLengths.push(offsets[at] - offsets[at - 1]);
    }
  }

  releaseBuilders(): void {
    for (const builder of this.builders.splice(0)) builder.resource.release();
  }
}
