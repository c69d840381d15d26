import { fromErrorRecord } from '../../base/errors.ts';
import type { LoggedBatch } from '../copy.ts';
import type { Revision, WriteResult, WriteSuccess } from '../documents.ts';
import { encodeBatch, type Operation } from '../log/batch.ts';
import { encodeOutcomes } from '../log/outcomes.ts';
import { gcDeletes } from '../settings.ts';
import type { Storage } from '../storage.ts';
import type { KnownDocument, Resolution } from '../workers/updates.ts';
import { hashId } from './id-table.ts';
import type { Part } from './inverting.ts';
import { conflictError, findConflict, nextVersion, type Predecessor } from './versioning.ts';
import type { WorkingSet } from './working-set.ts';
import { type RecentWrite, WriteBuffer } from './write-buffer.ts';

const MISFIT = 'a logged document no longer fits the mapping; it is kept, but its fields are not indexed';

/** Decides and numbers writes, by laying the recent ones over what workers found in the segments. It never yields. */
export class Sequencer {
  seqNo: number;
  /** Oldest first; the last is open. One that was cut stays until no lookup that missed its segments is waiting. */
  buffers = [new WriteBuffer()];
  readonly #storage: Storage;
  readonly #working: WorkingSet;
  readonly #onLogged: (batch: LoggedBatch) => void;

  constructor(storage: Storage, working: WorkingSet, onLogged: (batch: LoggedBatch) => void) {
    this.#storage = storage;
    this.#working = working;
    this.#onLogged = onLogged;
    this.seqNo = working.manifest.seqNo;
  }

  /** Logs those of a request's items that succeed, as one batch. */
  sequence(
    requestId: string,
    items: readonly Resolution[],
    parts: readonly Part[],
    buffer: WriteBuffer,
  ): WriteResult[] {
    const primaryTerm = this.#working.manifest.term;
    const results: WriteResult[] = [];
    const operations: Operation[] = [];
    for (const { builder, inversion } of parts) {
      const { slots, found, errors } = inversion;
      for (let at = 0; at < slots.length; at++) {
        const item = items[results.length];
        if (item.action === 'answer') {
          results.push(item.result);
          continue;
        }
        const { id, routing } = item;
        const hash = hashId(id);
        const predecessor = this.#predecessor(id, hash, found.get(at));
        const conflict = findConflict(item, predecessor);
        const error = errors.get(at) ?? (conflict && conflictError(id, conflict, this.#storage.name));
        if (error) {
          results.push({ error });
          continue;
        }
        const source = item.action === 'delete' ? undefined : item.source;
        const existed = predecessor.live !== undefined;
        const version = nextVersion(item, predecessor);
        const result = source ? (existed ? 'updated' : 'created') : existed ? 'deleted' : 'not_found';
        const success: WriteSuccess = { result, version, seqNo: ++this.seqNo, primaryTerm };
        if (existed) buffer.supersede(id, hash);
        buffer.add(id, hash, success, source && builder, slots[at]);
        operations.push({ id, routing, version, source });
        results.push('returnSource' in item ? { ...success, source } : success);
      }
    }
    this.#log(requestId, results, operations, buffer);
    return results;
  }

  /** Takes up operations that are logged already. Their place in the log is not noted, so a cut must follow. */
  replay(
    operations: readonly (Operation & { readonly term: number })[],
    parts: readonly Part[],
    buffer: WriteBuffer,
  ): void {
    const { store, name } = this.#storage;
    let next = 0;
    for (const { builder, inversion } of parts) {
      for (const [at, slot] of inversion.slots.entries()) {
        const { id, version, term: primaryTerm, source } = operations[next++];
        const error = inversion.errors.get(at);
        if (error) store.logger.warn({ ...name, id, err: fromErrorRecord(error) }, MISFIT);
        const hash = hashId(id);
        if (this.#predecessor(id, hash, inversion.found.get(at)).live) buffer.supersede(id, hash);
        buffer.add(id, hash, { version, seqNo: ++this.seqNo, primaryTerm }, source && builder, slot);
      }
    }
  }

  /** What a reader of the working set must be told about the id: nothing, if its segments show the last write. */
  unwritten(id: string): KnownDocument | 'deleted' | undefined {
    const write = this.#recentWrite(id, hashId(id));
    if (!write || write.seqNo <= this.#working.manifest.seqNo) return undefined;
    if (!write.builder) return 'deleted';
    const { version, seqNo, primaryTerm, offset, length } = write;
    const { routing, source } = this.#storage.guard(() => this.#storage.log.readOperation(seqNo, offset, length));
    return { version, seqNo, primaryTerm, routing, source };
  }

  tombstone(id: string): Revision | undefined {
    const { history, index } = this.#storage;
    return history.hasTombstones ? history.tombstone(id, gcDeletes.get(index.settings)) : undefined;
  }

  #recentWrite(id: string, hash: number): RecentWrite | undefined {
    for (let at = this.buffers.length - 1; at >= 0; at--) {
      const write = this.buffers[at].lastWrite(id, hash);
      if (write) return write;
    }
    return undefined;
  }

  #predecessor(id: string, hash: number, inSegments: Revision | undefined): Predecessor {
    const recent = this.#recentWrite(id, hash);
    const live = recent ? recent.builder && recent : inSegments;
    if (live) return { live };
    // The history hears of a delete only once its batch is logged.
    return { tombstone: recent && recent.seqNo > this.#storage.log.lastSeqNo ? recent : this.tombstone(id) };
  }

  #log(requestId: string, results: WriteResult[], operations: Operation[], buffer: WriteBuffer): void {
    const storage = this.#storage;
    const firstSeqNo = this.seqNo + 1 - operations.length;
    const receipt = { requestId, term: this.#working.manifest.term, firstSeqNo, outcomes: encodeOutcomes(results) };
    if (operations.length === 0) {
      storage.remember({ ...receipt, lastSeqNo: this.seqNo });
      return;
    }
    const { batch, offsets } = encodeBatch({ ...receipt, time: storage.store.clock.now() }, operations);
    buffer.logged(storage.append(batch), offsets);
    this.#onLogged(batch);
  }
}
