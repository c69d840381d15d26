import { fromErrorRecord } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import type { LoggedBatch } from '../copy.ts';
import type { DeleteItem, IndexItem, Revision, WriteItem, WriteRequest, WriteResult } from '../documents.ts';
import type { BufferOwner } from '../indexing-budget.ts';
import { encodeBatch, type Operation, operationsOf } from '../log/batch.ts';
import { encodeOutcomes } from '../log/outcomes.ts';
import { Serial } from '../serial.ts';
import { codec, gcDeletes } from '../settings.ts';
import { ignoreReported, type Storage } from '../storage.ts';
import type { Unmapped } from '../workers/chunk.ts';
import type { KnownDocument, Resolution } from '../workers/updates.ts';
import { deleteFrom, writeSegments } from './cutting.ts';
import { invert, type Part } from './inverting.ts';
import { conflictError, findConflict, nextVersion, type Predecessor } from './versioning.ts';
import type { WorkingSet } from './working-set.ts';
import { type RecentWrite, WriteBuffer } from './write-buffer.ts';

const REPLAY_BYTES = 2 * 2 ** 20;

/** A request's results, or else the mapping updates to commit before it is tried again. */
export type Attempt = { readonly results: WriteResult[]; readonly seqNo: number } | { readonly needs: JsonObject[] };

export interface IndexerEvents {
  logged(batch: LoggedBatch): void;
  /** A worker's task failed, so the buffers may no longer match the log. */
  broke(error: unknown): void;
}

/**
 * The sequencer. A request takes a turn when it arrives, and is inverted by workers while it waits for it. In its turn
 * it is checked against what was written meanwhile, numbered and logged, without yielding. A cut takes a turn too, so
 * its segments hold exactly the operations before it.
 *
 * All that it holds is in the log as well: after losing a worker, it is closed and a new one replays.
 */
export class Indexer implements BufferOwner {
  readonly #storage: Storage;
  readonly #working: WorkingSet;
  readonly #events: IndexerEvents;
  readonly #turns = new Serial();
  /** Oldest first; the last is open. One that was cut stays until no lookup that missed its segments is waiting. */
  #buffers = [new WriteBuffer()];
  #seqNo: number;
  #lastCut: Promise<void> = Promise.resolve();
  #closure: unknown;

  constructor(storage: Storage, working: WorkingSet, events: IndexerEvents) {
    this.#storage = storage;
    this.#working = working;
    this.#events = events;
    this.#seqNo = working.manifest.seqNo;
  }

  get bytes(): number {
    return this.#buffers.reduce((sum, buffer) => sum + buffer.bytes, 0);
  }

  /** Brings the segments up to the end of the log. It comes before any write. */
  async replay(): Promise<void> {
    let previous: Promise<void> | undefined;
    for (let next = this.#seqNo + 1; next <= this.#storage.log.lastSeqNo; ) {
      const batches = this.#storage.guard(() => this.#storage.log.read(next, REPLAY_BYTES));
      next = batches[batches.length - 1].lastSeqNo + 1;
      const current = this.#replayBatches(batches);
      current.catch(ignoreReported);
      await previous;
      previous = current;
    }
    await previous;
    await this.cut();
  }

  async write(request: WriteRequest, unmapped: Unmapped): Promise<Attempt> {
    const buffer = this.#useBuffer();
    const { items } = request;
    if (!items.every(isPlain)) return this.#turns.run(() => this.#update(request, buffer, unmapped));
    using view = this.#working.acquire();
    const inverted = this.#watch(invert(this.#storage.store.pool.writes, buffer, view, items, unmapped));
    return await this.#turns.runWith(inverted, (parts) => this.#sequence(request.requestId, items, parts, buffer));
  }

  /** Resolves once the working set holds all writes begun before the call. */
  cut(): Promise<void> {
    this.#requireOpen();
    const buffer = this.#openBuffer;
    if (!buffer.isUsed) return this.#lastCut;
    this.#buffers.push(new WriteBuffer());
    this.#storage.store.budget.report(this, 0);
    this.#lastCut = this.#watch(this.#writeOut(buffer));
    return this.#lastCut;
  }

  spill(): void {
    this.cut().catch(ignoreReported);
  }

  /** The id's last write, unless the segments are sure to show it. */
  #recentWrite(id: string): RecentWrite | undefined {
    for (let at = this.#buffers.length - 1; at >= 0; at--) {
      const write = this.#buffers[at].recent.get(id);
      if (write) return write;
    }
    return undefined;
  }

  /** What a reader of the working set must be told about the id: nothing, if its segments show the last write. */
  unwritten(id: string): KnownDocument | 'deleted' | undefined {
    this.#requireOpen();
    const write = this.#recentWrite(id);
    if (!write || write.seqNo <= this.#working.manifest.seqNo) return undefined;
    if (!write.builder) return 'deleted';
    const { version, seqNo, primaryTerm, offset, length } = write;
    const { routing, source } = this.#storage.guard(() => this.#storage.log.readOperation(seqNo, offset, length));
    return { version, seqNo, primaryTerm, routing, source };
  }

  /** Whatever has yet to be sequenced or cut fails with `reason`. */
  close(reason: unknown): void {
    if (this.#closure) return;
    this.#closure = reason;
    this.#storage.store.budget.report(this, 0);
    for (const buffer of this.#buffers) buffer.releaseBuilders();
    this.#buffers = [new WriteBuffer()];
  }

  get #openBuffer(): WriteBuffer {
    return this.#buffers[this.#buffers.length - 1];
  }

  #useBuffer(): WriteBuffer {
    this.#requireOpen();
    this.#openBuffer.isUsed = true;
    return this.#openBuffer;
  }

  #requireOpen(): void {
    if (this.#closure) throw this.#closure;
  }

  #watch<T>(work: Promise<T>): Promise<T> {
    return work.catch((error) => {
      if (!this.#closure) this.#events.broke(error);
      throw this.#closure ?? error;
    });
  }

  #predecessor(id: string, inSegments: Revision | undefined): Predecessor {
    const recent = this.#recentWrite(id);
    const live = recent ? recent.builder && recent : inSegments;
    if (live) return { live };
    // The history hears of a delete only once its batch is logged.
    if (recent && recent.seqNo > this.#storage.log.lastSeqNo) return { tombstone: recent };
    return { tombstone: this.#storage.history.tombstone(id, gcDeletes.get(this.#storage.index.settings)) };
  }

  /** An update needs the document as it stands, so its batch is inverted within its turn, and can lose no race. */
  async #update({ requestId, items }: WriteRequest, buffer: WriteBuffer, unmapped: Unmapped): Promise<Attempt> {
    this.#requireOpen();
    const { store, history, index } = this.#storage;
    const earlier = history.answerTo(requestId);
    if (earlier) return { results: earlier, seqNo: this.#seqNo };
    const known = new Map<string, KnownDocument | 'deleted'>();
    const tombstones = new Map<string, Revision>();
    for (const id of new Set(items.map((item) => item.id))) {
      const document = this.unwritten(id);
      const tombstone = history.tombstone(id, gcDeletes.get(index.settings));
      if (document) known.set(id, document === 'deleted' ? document : withOwnBytes(document));
      if (tombstone) tombstones.set(id, tombstone);
    }
    using view = this.#working.acquire();
    const builder = buffer.homeBuilder(store.pool.writes);
    const { term } = view.manifest;
    const input = {
      ...{ view: view.id, builder: builder.resource.id, items: items.map(withOwnBytes), known, tombstones, unmapped },
      ...{ term, firstSeqNo: this.#seqNo + 1, now: store.clock.now() },
    };
    const task = builder.worker.run({
      name: 'update',
      input,
      uses: [view, builder.resource],
      weight: 512 * items.length,
    });
    const { inversion, resolutions } = await this.#watch(task);
    builder.bytes = inversion.builderBytes;
    const resolved = items.map((item, at): Resolution => (isPlain(item) ? item : (resolutions.get(at) as Resolution)));
    return this.#sequence(requestId, resolved, [{ builder, inversion }], buffer);
  }

  #sequence(requestId: string, items: readonly Resolution[], parts: readonly Part[], buffer: WriteBuffer): Attempt {
    this.#requireOpen();
    const earlier = this.#storage.history.answerTo(requestId);
    if (earlier) return { results: earlier, seqNo: this.#seqNo };
    const needs = parts.flatMap(({ inversion }) => inversion.mappingUpdates);
    if (needs.length > 0) return { needs };

    const primaryTerm = this.#working.manifest.term;
    const results: WriteResult[] = [];
    const operations: Operation[] = [];
    const writes: RecentWrite[] = [];
    for (const { builder, inversion } of parts) {
      const { slots, found, errors } = inversion;
      for (let at = 0; at < slots.length; at++) {
        const item = items[results.length];
        const error = errors.get(at);
        if (error || item.action === 'answer') {
          results.push(error ? { error } : (item as Resolution & { action: 'answer' }).result);
          continue;
        }
        const { id, routing } = item;
        const source = item.action === 'delete' ? undefined : item.source;
        const predecessor = this.#predecessor(id, found.get(at));
        const conflict = findConflict(item, predecessor);
        if (conflict) {
          results.push({ error: conflictError(id, conflict, this.#storage.name) });
          continue;
        }
        const existed = predecessor.live !== undefined;
        const version = nextVersion(item, predecessor);
        const seqNo = ++this.#seqNo;
        const write = {
          version,
          seqNo,
          primaryTerm,
          builder: source && builder,
          slot: slots[at],
          offset: 0,
          length: 0,
        };
        buffer.apply(id, write, existed);
        writes.push(write);
        operations.push({ id, routing, version, source });
        const result = source ? (existed ? 'updated' : 'created') : existed ? 'deleted' : 'not_found';
        results.push(
          'returnSource' in item
            ? { result, version, seqNo, primaryTerm, source }
            : { result, version, seqNo, primaryTerm },
        );
      }
    }
    this.#log(requestId, results, operations, writes);
    this.#reportSize(buffer);
    return { results, seqNo: this.#seqNo };
  }

  #log(requestId: string, results: WriteResult[], operations: Operation[], writes: RecentWrite[]): void {
    const storage = this.#storage;
    const firstSeqNo = this.#seqNo + 1 - operations.length;
    const receipt = { requestId, term: this.#working.manifest.term, firstSeqNo, outcomes: encodeOutcomes(results) };
    if (operations.length === 0) {
      storage.remember({ ...receipt, lastSeqNo: this.#seqNo });
      return;
    }
    const { batch, offsets } = encodeBatch({ ...receipt, time: storage.store.clock.now() }, operations);
    const start = storage.append(batch);
    for (let at = 0; at < writes.length; at++) {
      writes[at].offset = start + offsets[at];
      writes[at].length = offsets[at + 1] - offsets[at];
    }
    this.#events.logged(batch);
  }

  async #replayBatches(batches: readonly LoggedBatch[]): Promise<void> {
    const buffer = this.#useBuffer();
    const operations = batches.flatMap((batch) => operationsOf(batch).map((one) => ({ ...one, term: batch.term })));
    using view = this.#working.acquire();
    const inverted = this.#watch(invert(this.#storage.store.pool.writes, buffer, view, operations, 'keep'));
    await this.#turns.runWith(inverted, (parts) => {
      this.#requireOpen();
      let next = 0;
      for (const { builder, inversion } of parts) {
        for (const [at, slot] of inversion.slots.entries()) {
          const { id, version, term: primaryTerm, source } = operations[next++];
          const error = inversion.errors.get(at);
          if (error)
            this.#storage.store.logger.warn({ ...this.#storage.name, id, err: fromErrorRecord(error) }, UNMAPPED);
          const existed = this.#predecessor(id, inversion.found.get(at)).live !== undefined;
          const seqNo = ++this.#seqNo;
          buffer.apply(
            id,
            { version, seqNo, primaryTerm, builder: source && builder, slot, offset: 0, length: 0 },
            existed,
          );
        }
      }
      this.#reportSize(buffer);
    });
  }

  #reportSize(buffer: WriteBuffer): void {
    if (buffer === this.#openBuffer) this.#storage.store.budget.report(this, buffer.bytes);
  }

  async #writeOut(buffer: WriteBuffer): Promise<void> {
    using draft = this.#working.draft();
    const sequenced = this.#turns.run(() => this.#seqNo);
    const written = sequenced.then(() => writeSegments(buffer, draft, codec.get(this.#storage.index.settings)));
    const changed = this.#working.change(async (view) => {
      const [seqNo, added] = await Promise.all([sequenced, written]);
      this.#requireOpen();
      const segments = await deleteFrom(view, { ids: buffer.superseded }, this.#storage.store.pool.writes, draft);
      this.#requireOpen();
      return { seqNo, segments: [...segments, ...added] };
    });
    await Promise.allSettled([written, changed]);
    await changed;
    void this.#turns.run(() => {
      this.#buffers = this.#buffers.filter((other) => other !== buffer);
    });
  }
}

const UNMAPPED = 'a logged document no longer fits the mapping; it is kept, but not all of its fields are indexed';

function isPlain(item: WriteItem): item is IndexItem | DeleteItem {
  return item.action !== 'update';
}

/** A view that crosses a thread takes its whole buffer along, which may be a bulk's entire body. */
function withOwnBytes<T extends object>(value: T): T {
  const entries = Object.entries(value).map(([key, member]) => [
    key,
    member instanceof Uint8Array ? new Uint8Array(member) : member,
  ]);
  return Object.fromEntries(entries);
}
