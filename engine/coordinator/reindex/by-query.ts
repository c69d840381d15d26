import { sleep } from '../../base/clock.ts';
import { type ErrorRecord, errorJson, toErrorRecord } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { requestsPerSecondJson } from '../../cluster/reindex/job-json.ts';
import { refreshShard } from '../../replication/actions.ts';
import type { HitPosition } from '../../search/request.ts';
import type { SearchOutcome } from '../../search/result.ts';
import { broadcast } from '../admin/broadcast.ts';
import type { BulkItem, BulkOptions } from '../documents/bulk.ts';
import { mapInTurns } from '../in-turns.ts';
import { ingest } from '../ingest/ingest.ts';
import type { NodeContext } from '../node-context.ts';
import { closePointInTime, openPointInTime, renewPointInTime } from '../search/point-in-time.ts';
import { resolveReferences } from '../search/references.ts';
import { type HeldSearch, type Search, searchHeld } from '../search/search.ts';
import { resolveShards } from '../search/search-shards.ts';
import { writingHits } from '../security/writing-hits.ts';
import { readHit } from './hit-document.ts';
import type { Rewrite } from './rewrites.ts';
import { refusingStaleHits } from './stale-hits.ts';
import { Throttle } from './throttle.ts';

/** What `_reindex`, `_update_by_query` and `_delete_by_query` have in common. */
export interface ByQueryRequest {
  /** Its `size` is that of a batch. */
  readonly search: Search;
  readonly keepAlive: number;
  readonly slices: number | 'auto';
  readonly maxDocs: number;
  readonly proceedsOnConflict: boolean;
  readonly requestsPerSecond: number;
  readonly refresh: boolean;
  readonly write: Omit<BulkOptions, 'refresh'>;
  readonly pipeline?: string;
}

export interface Failure {
  readonly index: string;
  readonly id: string;
  readonly error: ErrorRecord;
}

const COUNTS = ['total', 'updated', 'created', 'deleted', 'batches', 'version_conflicts', 'noops'] as const;
const MAX_AUTO_SLICES = 20;
const MAX_RETRIES = 11;
const FIRST_RETRY_DELAY = 500;

interface Slice {
  readonly counts: Record<(typeof COUNTS)[number], number>;
  readonly retries: { bulk: number; search: number };
  readonly throttle: Throttle;
}

/** Pages through one point in time, in slices that run side by side, and writes what each hit calls for. */
export class ByQuery {
  readonly failures: Failure[] = [];
  readonly #node: NodeContext;
  readonly #request: ByQueryRequest;
  readonly #rewrite: Rewrite;
  readonly #writeOptions: BulkOptions;
  readonly #slices: Slice[];
  readonly #written = new Set<string>();
  /** Aborts when no slice is to start another batch. */
  readonly #halt = new AbortController();
  /** The slices share `max_docs`. A document that meets a conflict does not count. */
  #docsLeft: number;

  constructor(node: NodeContext, request: ByQueryRequest, rewrite: Rewrite) {
    this.#node = writingHits(node, request.search.selection);
    this.#request = request;
    this.#rewrite = rewrite;
    this.#writeOptions = { ...request.write, admit: refusingStaleHits(node, request.search.selection) };
    this.#docsLeft = request.maxDocs;
    const length = sliceCount(node, request);
    this.#slices = Array.from({ length }, () => ({
      counts: { total: 0, updated: 0, created: 0, deleted: 0, batches: 0, version_conflicts: 0, noops: 0 },
      retries: { bulk: 0, search: 0 },
      throttle: new Throttle(node.clock, request.requestsPerSecond / length),
    }));
  }

  rethrottle(requestsPerSecond: number): void {
    for (const { throttle } of this.#slices) throttle.rate = requestsPerSecond / this.#slices.length;
  }

  status(): JsonObject {
    const slices = this.#slices.map((slice, id) => ({ slice_id: id, ...statusOf([slice], this.#request.maxDocs) }));
    return { ...statusOf(this.#slices, this.#request.maxDocs), slices: slices.length > 1 ? slices : undefined };
  }

  /** A cancelled run stops between two batches, and answers with what it has done. */
  async run(cancelled: AbortSignal): Promise<JsonObject> {
    const node = this.#node;
    const { keepAlive, refresh, search: given } = this.#request;
    const began = node.clock.elapsed();
    const search = { ...given, request: await resolveReferences(node, given.request), allowPartialResults: false };
    const { pointInTime } = await openPointInTime(node, search, {
      kind: 'scroll',
      keepAlive,
      allowPartialResults: false,
    });
    const held = {
      pointInTime,
      now: node.clock.now(),
      terms: { id: pointInTime.id, kind: 'scroll', keepAlive },
    } as const;
    const signal = AbortSignal.any([cancelled, this.#halt.signal]);
    const outcomes = await Promise.allSettled(
      this.#slices.map((slice, id) =>
        this.#runSlice(slice, this.#searchOf(search, id), held, signal).catch((error) => {
          this.#halt.abort();
          throw error;
        }),
      ),
    );
    await closePointInTime(node, pointInTime, 'scroll');
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    const written = [...this.#written].flatMap((name) => node.cluster.state.indices.get(name) ?? []);
    if (refresh) await broadcast(node, written, refreshShard, {});
    return {
      took: Math.round(node.clock.elapsed() - began),
      // A search that runs out of time fails the request, as no partial results are allowed.
      timed_out: false,
      ...this.status(),
      canceled: cancelled.aborted ? 'by user request' : undefined,
      failures: this.failures.map(({ index, id, error }) => ({
        index,
        id,
        cause: errorJson(error),
        status: error.status,
      })),
    };
  }

  #searchOf(search: Search, id: number): Search {
    const max = this.#slices.length;
    return max === 1 ? search : { ...search, request: { ...search.request, slice: { id, max } } };
  }

  async #runSlice(slice: Slice, first: Search, held: HeldSearch, signal: AbortSignal): Promise<void> {
    const { counts, throttle } = slice;
    const later = { ...first, request: { ...first.request, trackTotalHits: -1 } };
    for (let after: HitPosition | undefined; !signal.aborted && this.#docsLeft > 0; ) {
      const outcome = await this.#page(slice, after ? later : first, { ...held, after });
      if (!after) counts.total = outcome.total?.value ?? 0;
      if (outcome.hits.length === 0) return;
      for (const hits = [...outcome.hits]; hits.length > 0 && this.#docsLeft > 0; ) {
        while (throttle.delay >= 1 && !signal.aborted) {
          await throttle.wait(signal, this.#request.keepAlive / 2);
          renewPointInTime(this.#node, held.pointInTime, held.terms);
        }
        if (signal.aborted) return;
        await this.#writeBatch(slice, hits.splice(0, this.#docsLeft));
      }
      after = outcome.last;
    }
  }

  async #page(slice: Slice, search: Search, held: HeldSearch): Promise<SearchOutcome> {
    for (let attempt = 0; ; attempt++) {
      try {
        return (await searchHeld(this.#node, search, held, {})).outcome;
      } catch (error) {
        if (!isRejection(toErrorRecord(error)) || attempt === MAX_RETRIES) throw error;
        slice.retries.search++;
        await this.#backOff(attempt);
      }
    }
  }

  async #writeBatch(slice: Slice, hits: readonly string[]): Promise<void> {
    if (hits.length === 0) return;
    this.#docsLeft -= hits.length;
    slice.counts.batches++;
    slice.throttle.spend(hits.length);
    const rewritten = await mapInTurns(this.#node.clock, hits, (hit) => this.#rewrite(readHit(hit)));
    let items = rewritten.filter((item) => item !== undefined);
    slice.counts.noops += hits.length - items.length;
    for (let attempt = 0; ; attempt++) {
      items = await this.#send(slice, items, attempt < MAX_RETRIES);
      if (items.length === 0) return;
      slice.retries.bulk++;
      await this.#backOff(attempt);
    }
  }

  /** Gives the items that a busy node turned away. */
  async #send({ counts }: Slice, items: readonly BulkItem[], mayRetry: boolean): Promise<BulkItem[]> {
    const { pipeline } = this.#request;
    const piped = items.map((item) => ({ ...item, pipeline }));
    const results = await ingest(this.#node, piped, this.#writeOptions);
    for (const [at, result] of results.entries()) {
      const { index, error } = result;
      const isConflict = error?.type === 'version_conflict_engine_exception';
      if (isConflict) counts.version_conflicts++;
      if (!result.error && result.written.result === 'noop') counts.noops++;
      else if (!result.error) {
        const { result: effect } = result.written;
        counts[effect === 'created' || effect === 'updated' ? effect : 'deleted']++;
        this.#written.add(index);
      } else if (isConflict && this.#request.proceedsOnConflict) this.#docsLeft++;
      else if (!mayRetry || !isRejection(result.error)) {
        this.failures.push({ index, id: result.id ?? items[at].write.id, error: result.error });
        this.#halt.abort();
      }
    }
    return items.filter((_, at) => mayRetry && isRejection(results[at].error));
  }

  #backOff(attempt: number): Promise<void> {
    return sleep(this.#node.clock, FIRST_RETRY_DELAY * 1.5 ** attempt, this.#node.stopping);
  }
}

/** `auto` is a slice for each shard of the index that has fewest. */
function sliceCount({ cluster, clock }: NodeContext, { slices, search, maxDocs }: ByQueryRequest): number {
  const byIndex = Map.groupBy(resolveShards(cluster.state, search, clock.now()), ({ id }) => id.index);
  if (slices !== 'auto') return slices;
  return byIndex.size === 0 ? 1 : Math.min(MAX_AUTO_SLICES, maxDocs, ...byIndex.values().map(({ length }) => length));
}

function isRejection(error: ErrorRecord | undefined): boolean {
  return error !== undefined && (error.type === 'es_rejected_execution_exception' || isRejection(error.cause));
}

function statusOf(slices: readonly Slice[], maxDocs: number): JsonObject {
  const sum = (figure: (slice: Slice) => number): number => slices.reduce((total, slice) => total + figure(slice), 0);
  return {
    ...Object.fromEntries(COUNTS.map((name) => [name, sum(({ counts }) => counts[name])])),
    total: Math.min(
      sum(({ counts }) => counts.total),
      maxDocs,
    ),
    retries: { bulk: sum(({ retries }) => retries.bulk), search: sum(({ retries }) => retries.search) },
    throttled_millis: Math.round(sum(({ throttle }) => throttle.throttledMillis)),
    requests_per_second: requestsPerSecondJson(sum(({ throttle }) => throttle.rate)),
    throttled_until_millis: Math.round(Math.min(...slices.map(({ throttle }) => throttle.delay))),
  };
}
