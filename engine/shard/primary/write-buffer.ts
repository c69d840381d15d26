import type { Long } from '../../base/json.ts';
import type { Revision } from '../documents.ts';
import type { Lane } from '../workers/lane.ts';
import { Resource } from '../workers/resource.ts';
import type { WorkerHandle } from '../workers/worker-handle.ts';

/** Small writes leave their usual builder only when this much of theirs already waits for it. */
const HOME_BACKLOG_BYTES = 64 * 1024;
const RECENT_WRITE_BYTES = 160;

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
  readonly slot: number;
  /** Where the operation lies in its log file. */
  offset: number;
  length: number;
}

/** The writes between two cuts. */
export class WriteBuffer {
  readonly builders: Builder[] = [];
  readonly recent = new Map<string, RecentWrite>();
  /** Ids whose document from before this buffer it replaces or deletes. */
  readonly superseded: string[] = [];
  isUsed = false;

  get bytes(): number {
    return this.builders.reduce((sum, builder) => sum + builder.bytes, this.recent.size * RECENT_WRITE_BYTES);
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

  /** `hadDocument` says whether the id was live before this write. */
  apply(id: string, write: RecentWrite, hadDocument: boolean): void {
    if (hadDocument) {
      const previous = this.recent.get(id);
      if (previous) previous.builder?.drop(previous.slot);
      else this.superseded.push(id);
    }
    write.builder?.keep(write.slot, write);
    this.recent.set(id, write);
  }

  releaseBuilders(): void {
    for (const builder of this.builders.splice(0)) builder.resource.release();
  }
}
