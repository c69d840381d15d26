import type { Long } from '../../base/json.ts';
import { grown, NO_FLOAT64S } from '../../segment/arrays.ts';
import type { Sequencing } from '../../segment/segment-builder.ts';
import type { Revision } from '../documents.ts';
import type { Lane } from '../workers/lane.ts';
import { Resource } from '../workers/resource.ts';
import type { WorkerHandle } from '../workers/worker-handle.ts';
import { IdTable } from './id-table.ts';

/** Small writes leave their usual builder only when this much of theirs already waits for it. */
const HOME_BACKLOG_BYTES = 64 * 1024;
const ROW_BYTES = 128;

// The numbers of a row. A delete has the owner -1, and a document that has been replaced has the slot -1.
const VERSION = 0;
const TERM = 1;
const OWNER = 2;
const SLOT = 3;
const LOG_OFFSET = 4;
const LOG_LENGTH = 5;
const ROW_NUMBERS = 6;

/** The main thread's side of a segment that one worker is building. */
export class Builder {
  readonly resource = new Resource({ kind: 'builder' });
  readonly worker: WorkerHandle;
  /** Past the last provisional document that has been sequenced. */
  slotCount = 0;
  liveCount = 0;
  bytes = 0;
  backlog = 0;

  constructor(worker: WorkerHandle) {
    this.worker = worker;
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

/** The writes between two cuts. Each is a row, in sequence order; they are kept as numbers, with no object for each. */
export class WriteBuffer {
  readonly builders: Builder[] = [];
  /** Ids whose document from before this buffer it replaces or deletes. */
  readonly superseded: string[] = [];
  isUsed = false;
  readonly #ids = new IdTable();
  #rows = NO_FLOAT64S;
  /** By row: the versions that a double cannot hold. */
  readonly #largeVersions = new Map<number, Long>();
  #isReleased = false;
  #firstSeqNo = 0;

  /** Those with documents that are yet to be written out. */
  get liveBuilders(): Builder[] {
    return this.#isReleased ? [] : this.builders.filter(({ liveCount }) => liveCount > 0);
  }

  get bytes(): number {
    const held = this.#isReleased ? [] : this.builders;
    return held.reduce((sum, builder) => sum + builder.bytes, this.#ids.rows * ROW_BYTES);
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
    const at = row * ROW_NUMBERS;
    return {
      version: this.#largeVersions.get(row) ?? this.#rows[at + VERSION],
      seqNo: this.#firstSeqNo + row,
      primaryTerm: this.#rows[at + TERM],
      builder: this.#ownerOf(row),
      offset: this.#rows[at + LOG_OFFSET],
      length: this.#rows[at + LOG_LENGTH],
    };
  }

  /** Retires the id's live document, ahead of the `add` that replaces or deletes it. */
  supersede(id: string, hash: number): void {
    const row = this.#ids.lastRow(id, hash);
    if (row < 0) {
      this.superseded.push(id);
      return;
    }
    const owner = this.#ownerOf(row);
    if (owner) owner.liveCount--;
    this.#rows[row * ROW_NUMBERS + SLOT] = -1;
  }

  /** A delete has no builder. */
  add(id: string, hash: number, revision: Revision, builder: Builder | undefined, slot: number): void {
    const { version, seqNo, primaryTerm } = revision;
    const row = this.#ids.rows;
    const at = row * ROW_NUMBERS;
    if (row === 0) this.#firstSeqNo = seqNo;
    if (at + ROW_NUMBERS > this.#rows.length) this.#rows = grown(this.#rows, 0);
    if (builder) {
      builder.liveCount++;
      builder.slotCount = Math.max(builder.slotCount, slot + 1);
    }
    if (typeof version === 'bigint') this.#largeVersions.set(row, version);
    else this.#rows[at + VERSION] = version;
    this.#rows[at + TERM] = primaryTerm;
    this.#rows[at + OWNER] = builder ? this.builders.indexOf(builder) : -1;
    this.#rows[at + SLOT] = slot;
    this.#ids.append(id, hash);
  }

  /** Notes where the last rows were logged: see `encodeBatch`. */
  logged(batchStart: number, offsets: readonly number[]): void {
    const count = offsets.length - 1;
    for (let index = 0, at = (this.#ids.rows - count) * ROW_NUMBERS; index < count; index++, at += ROW_NUMBERS) {
      this.#rows[at + LOG_OFFSET] = batchStart + offsets[index];
      this.#rows[at + LOG_LENGTH] = offsets[index + 1] - offsets[index];
    }
  }

  /** What was decided about each of the builder's provisional documents. */
  sequencingOf(builder: Builder): Sequencing {
    const rows = this.#rows;
    const owner = this.builders.indexOf(builder);
    const seqNos = new Float64Array(builder.slotCount).fill(-1);
    const primaryTerms = new Float64Array(builder.slotCount);
    const versions: Long[] = new Array(builder.slotCount).fill(0);
    for (let row = 0, at = 0; row < this.#ids.rows; row++, at += ROW_NUMBERS) {
      const slot = rows[at + SLOT] | 0;
      if (rows[at + OWNER] !== owner || slot < 0) continue;
      seqNos[slot] = this.#firstSeqNo + row;
      primaryTerms[slot] = rows[at + TERM];
      versions[slot] = (this.#largeVersions.size > 0 && this.#largeVersions.get(row)) || rows[at + VERSION];
    }
    return { seqNos, primaryTerms, versions };
  }

  releaseBuilders(): void {
    if (!this.#isReleased) for (const builder of this.builders) builder.resource.release();
    this.#isReleased = true;
  }

  #ownerOf(row: number): Builder | undefined {
    const owner = this.#rows[row * ROW_NUMBERS + OWNER];
    return owner < 0 ? undefined : this.builders[owner];
  }
}
