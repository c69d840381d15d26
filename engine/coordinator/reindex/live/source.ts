import { illegalArgument, reasonOf } from '../../../base/errors.ts';
import type { JsonObject } from '../../../base/json.ts';
import type { ReindexJob } from '../../../cluster/reindex/job.ts';
import type { ShardId } from '../../../cluster/routing.ts';
import { updateScript } from '../../../script/update-script.ts';
import { mapInTurns } from '../../in-turns.ts';
import type { RoutingContext } from '../../node-context.ts';
import { HIT_MEMBERS, type HitDocument, readHit, sourceOf } from '../hit-document.ts';
import { searchShard } from './shard-search.ts';

export interface Page {
  readonly documents: readonly HitDocument[];
  /** Where the next page starts. */
  readonly next: number;
}

/** A shard, and the last operation that a read of it must see. */
export interface ShardMark {
  readonly shardId: ShardId;
  readonly seqNo: number;
}

const PAGE_BYTES = 4 * 2 ** 20;
const FIRST_PAGE = 50;
export const LARGEST_PAGE = 1000;

/** The documents that a job moves, as its source shards hold them now. */
export class Source {
  readonly #node: RoutingContext;
  readonly #job: ReindexJob;
  readonly #signal: AbortSignal;
  readonly #script: ReturnType<typeof updateScript> | undefined;
  #pageSize = FIRST_PAGE;

  constructor(node: RoutingContext, job: ReindexJob, signal: AbortSignal) {
    this.#node = node;
    this.#job = job;
    this.#signal = signal;
    // A delete could not be followed to a copy whose id or routing the script had changed.
    this.#script = job.plan.script && updateScript(job.plan.script, 'update_by_query');
  }

  async count(marks: readonly ShardMark[]): Promise<number> {
    const found = await Promise.all(marks.map((mark) => this.#search(mark, [], { size: 0, track_total_hits: true })));
    return found.reduce((sum, { total }) => sum + (total?.value ?? 0), 0);
  }

  /**
   * Some of the documents last written from operation `from` up to the mark. Paging by sequence number needs no snapshot:
   * a document that is written meanwhile leaves the range, and is met in the log.
   */
  async page(mark: ShardMark, from: number, limit: number): Promise<Page> {
    const range = { range: { _seq_no: { gte: from, lte: mark.seqNo } } };
    for (let size = Math.min(this.#pageSize, Math.ceil(limit)) + 1; ; size *= 2) {
      const { hits } = await this.#search(mark, [range], { size, sort: ['_seq_no'], track_total_hits: false });
      const documents = hits.map(readHit);
      if (documents.length < size) return { documents, next: mark.seqNo + 1 };
      const bytes = hits.reduce((sum, hit) => sum + hit.length, 0);
      this.#pageSize = Math.min(Math.ceil((size * PAGE_BYTES) / bytes), LARGEST_PAGE);
      // In a shrunken index documents share numbers, so those with the last one are left to the next page.
      const next = documents[size - 1].seqNo;
      if (documents[0].seqNo < next) return { documents: documents.filter(({ seqNo }) => seqNo < next), next };
    }
  }

  async withIds(marks: readonly ShardMark[], ids: readonly string[]): Promise<HitDocument[]> {
    const options = { size: ids.length, sort: ['_doc'], track_total_hits: false };
    const found = await Promise.all(marks.map((mark) => this.#search(mark, [{ ids: { values: ids } }], options)));
    return found.flatMap(({ hits }) => hits.map(readHit));
  }

  /** The documents as they are to be copied, without those that the script declines. */
  async transformed(documents: readonly HitDocument[]): Promise<HitDocument[]> {
    const { clock } = this.#node;
    const script = this.#script;
    if (!script) return [...documents];
    const outcomes = await mapInTurns(clock, documents, (document) => {
      try {
        const { op, source } = script({ ...document, source: sourceOf(document), op: 'index', now: clock.now() });
        return op === 'index' ? [{ ...document, source }] : [];
      } catch (cause) {
        throw illegalArgument(`the script failed on document [${document.id}]: ${reasonOf(cause)}`, { cause });
      }
    });
    return outcomes.flat();
  }

  #search({ shardId, seqNo }: ShardMark, clauses: JsonObject[], options: JsonObject): ReturnType<typeof searchShard> {
    const { plan, createdAt } = this.#job;
    const filter = plan.sources.find(({ uuid }) => uuid === shardId.uuid)?.filter;
    const body = { query: { bool: { filter: filter ? [...clauses, filter] : clauses } }, ...HIT_MEMBERS, ...options };
    // `now` stands still, or a document could stop matching without being written.
    return searchShard(this.#node, { shardId, body, atLeast: seqNo, now: createdAt }, this.#signal);
  }
}
