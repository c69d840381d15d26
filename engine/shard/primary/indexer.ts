import type { JsonObject } from '../../base/json.ts';
import type { Answer, LoggedBatch } from '../copy.ts';
import type { DeleteItem, IndexItem, Revision, WriteItem, WriteRequest, WriteResult } from '../documents.ts';
import type { BufferOwner } from '../indexing-budget.ts';
import { operationsOf } from '../log/batch.ts';
import { Serial } from '../serial.ts';
import { codec } from '../settings.ts';
import { ignoreReported, type Storage } from '../storage.ts';
import type { Unmapped } from '../workers/chunk.ts';
import type { KnownDocument, Resolution } from '../workers/updates.ts';
import { deleteFrom, writeSegments } from './cutting.ts';
import { invert, type Part, weigh } from './inverting.ts';
import { Sequencer } from './sequencer.ts';
import type { WorkingSet } from './working-set.ts';
import { WriteBuffer } from './write-buffer.ts';

const REPLAY_BYTES = 2 * 2 ** 20;

/** A request's results, or else the mapping updates to commit before it is tried again. */
export type Attempt = (Answer<WriteResult> & { readonly isRepeat: boolean }) | { readonly needs: JsonObject[] };

export interface IndexerEvents {
  logged(batch: LoggedBatch): void;
  /** A worker's task failed, so the buffers may no longer match the log. */
  broke(error: unknown): void;
}

/**
 * The way from a request to a segment. A request takes a turn when it arrives, is inverted by workers while it waits,
 * and is sequenced in its turn. A cut takes a turn too, so its segments hold exactly the operations before it.
 *
 * All that it holds is in the log as well: after losing a worker, it is closed and a new one replays.
 */
export class Indexer implements BufferOwner {
  readonly #storage: Storage;
  readonly #working: WorkingSet;
  readonly #events: IndexerEvents;
  readonly #sequencer: Sequencer;
  readonly #turns = new Serial();
  #lastCut: Promise<void> = Promise.resolve();
  #closure: unknown;

  constructor(storage: Storage, working: WorkingSet, events: IndexerEvents) {
    this.#storage = storage;
    this.#working = working;
    this.#events = events;
    this.#sequencer = new Sequencer(storage, working, events.logged);
  }

  get bytes(): number {
    return this.#sequencer.buffers.reduce((sum, buffer) => sum + buffer.bytes, 0);
  }

  /** Brings the segments up to the end of the log, reading one stretch ahead of the workers. It comes before any write. */
  async replay(): Promise<void> {
    let previous: Promise<void> | undefined;
    for (let next = this.#sequencer.seqNo + 1; next <= this.#storage.log.lastSeqNo; ) {
      const batches = this.#storage.guard(() => this.#storage.log.read(next, REPLAY_BYTES));
      next = batches[batches.length - 1].lastSeqNo + 1;
      const current = this.#replayBatches(batches);
      current.catch(ignoreReported);
      await previous;
      this.#requireOpen();
      previous = current;
    }
    await previous;
    await this.cut();
  }

  async write(request: WriteRequest, unmapped: Unmapped): Promise<Attempt> {
    const buffer = this.#useBuffer();
    const { requestId, items } = request;
    if (!items.every(isPlain)) return this.#turns.run(() => this.#update(request, buffer, unmapped));
    using view = this.#working.acquire();
    const inverted = this.#watch(invert(this.#storage.store.pool.writes, buffer, view, items, unmapped));
    return await this.#turns.runWith(inverted, (parts) => this.#conclude(requestId, items, parts, buffer));
  }

  /** Resolves once the working set holds all writes begun before the call. */
  cut(): Promise<void> {
    this.#requireOpen();
    const buffer = this.#openBuffer;
    if (!buffer.isUsed) return this.#lastCut;
    this.#sequencer.buffers.push(new WriteBuffer());
    this.#storage.store.budget.report(this, 0);
    this.#lastCut = this.#watch(this.#writeOut(buffer));
    return this.#lastCut;
  }

  spill(): void {
    this.cut().catch(ignoreReported);
  }

  unwritten(id: string): KnownDocument | 'deleted' | undefined {
    this.#requireOpen();
    return this.#sequencer.unwritten(id);
  }

  /** Whatever has yet to be sequenced or cut fails with `reason`. */
  close(reason: unknown): void {
    if (this.#closure) return;
    this.#closure = reason;
    this.#storage.store.budget.report(this, 0);
    for (const buffer of this.#sequencer.buffers.splice(0)) buffer.releaseBuilders();
  }

  get #openBuffer(): WriteBuffer {
    const { buffers } = this.#sequencer;
    return buffers[buffers.length - 1];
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

  /** An update needs the document as it stands, so its batch is inverted within its turn, and can lose no race. */
  async #update({ requestId, items }: WriteRequest, buffer: WriteBuffer, unmapped: Unmapped): Promise<Attempt> {
    this.#requireOpen();
    const { pool, clock } = this.#storage.store;
    const known = new Map<string, KnownDocument | 'deleted'>();
    const tombstones = new Map<string, Revision>();
    for (const id of new Set(items.map((item) => item.id))) {
      const document = this.unwritten(id);
      const tombstone = this.#sequencer.tombstone(id);
      if (document) known.set(id, document === 'deleted' ? document : withOwnBytes(document));
      if (tombstone) tombstones.set(id, tombstone);
    }
    using view = this.#working.acquire();
    const builder = buffer.homeBuilder(pool.writes);
    const task = builder.worker.run({
      name: 'update',
      input: {
        view: view.id,
        builder: builder.resource.id,
        items: items.map(withOwnBytes),
        known,
        tombstones,
        unmapped,
        term: view.manifest.term,
        firstSeqNo: this.#sequencer.seqNo + 1,
        now: clock.now(),
      },
      uses: [view, builder.resource],
      weight: items.reduce((sum, item) => sum + weigh(item), 0),
    });
    const { inversion, resolutions } = await this.#watch(task);
    builder.bytes = inversion.builderBytes;
    const resolved = items.map((item, at) => (isPlain(item) ? item : (resolutions.get(at) as Resolution)));
    return this.#conclude(requestId, resolved, [{ builder, inversion }], buffer);
  }

  #conclude(requestId: string, items: readonly Resolution[], parts: readonly Part[], buffer: WriteBuffer): Attempt {
    this.#requireOpen();
    const earlier = this.#storage.history.answerTo(requestId, this.#working.manifest.term);
    const needs = parts.flatMap(({ inversion }) => inversion.mappingUpdates);
    if (!earlier && needs.length > 0) return { needs };
    const results = earlier ?? this.#sequencer.sequence(requestId, items, parts, buffer);
    this.#reportSize(buffer);
    return { results, seqNo: this.#sequencer.seqNo, isRepeat: earlier !== undefined };
  }

  async #replayBatches(batches: readonly LoggedBatch[]): Promise<void> {
    const buffer = this.#useBuffer();
    const operations = batches.flatMap((batch) => operationsOf(batch).map((one) => ({ ...one, term: batch.term })));
    using view = this.#working.acquire();
    const inverted = this.#watch(invert(this.#storage.store.pool.writes, buffer, view, operations, 'keep'));
    await this.#turns.runWith(inverted, (parts) => {
      this.#requireOpen();
      this.#sequencer.replay(operations, parts, buffer);
      this.#reportSize(buffer);
    });
  }

  #reportSize(buffer: WriteBuffer): void {
    if (buffer === this.#openBuffer) this.#storage.store.budget.report(this, buffer.bytes);
  }

  async #writeOut(buffer: WriteBuffer): Promise<void> {
    const { store, index } = this.#storage;
    const sequencer = this.#sequencer;
    using draft = this.#working.draft();
    const sequenced = this.#turns.run(() => sequencer.seqNo);
    const written = sequenced.then(() => writeSegments(buffer, draft, codec.get(index.settings)));
    const changed = this.#working.change(async (view) => {
      const [seqNo, added] = await Promise.all([sequenced, written]);
      this.#requireOpen();
      const segments = await deleteFrom(view, { ids: buffer.superseded }, store.pool.writes, draft);
      this.#requireOpen();
      return { seqNo, segments: [...segments, ...added] };
    });
    await Promise.allSettled([written, changed]);
    await changed;
    void this.#turns.run(() => {
      sequencer.buffers = sequencer.buffers.filter((other) => other !== buffer);
    });
  }
}

function isPlain(item: WriteItem): item is IndexItem | DeleteItem {
  return item.action !== 'update';
}

/** A view that crosses a thread takes its whole buffer along, which may be a bulk's entire body. */
function withOwnBytes<T extends object>(value: T): T {
  const copy = (member: unknown): unknown => (member instanceof Uint8Array ? new Uint8Array(member) : member);
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, copy(member)])) as T;
}
