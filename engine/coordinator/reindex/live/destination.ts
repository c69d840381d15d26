import { fromErrorRecord, SherdError } from '../../../base/errors.ts';
import { hashedShard } from '../../../cluster/metadata/hash-routing.ts';
import { isRangePartitioned, shardOfSource } from '../../../cluster/metadata/range-routing.ts';
import type { ReindexJob } from '../../../cluster/reindex/job.ts';
import { plannedIndex } from '../../../cluster/reindex/swap.ts';
import type { ShardId } from '../../../cluster/routing.ts';
import type { IndexMetadata } from '../../../cluster/state.ts';
import { getFromShard, writeShard } from '../../../replication/actions.ts';
import { type Change, sealShard } from '../../../replication/change-log.ts';
import type { WriteItem, WriteResult } from '../../../shard/documents.ts';
import { shardOfDocument } from '../../documents/document-routing.ts';
import { shardsHolding } from '../../documents/range-placement.ts';
import type { RoutingContext } from '../../node-context.ts';
import { callPrimary } from '../../primary-call.ts';
import { type HitDocument, sourceOf } from '../hit-document.ts';
import { searchShard } from './shard-search.ts';

interface Placed {
  readonly shard: number;
  readonly item: WriteItem;
}

/** The copy shares its workers with clients, whose writes wait behind a batch. */
const COPY_BATCH_BYTES = 128 * 1024;

type LastChange = Pick<Change, 'id' | 'version'> & Partial<Pick<Change, 'routing' | 'isDelete'>>;

/** By id: the latest write that is known of it. */
export type LastChanges = ReadonlyMap<string, LastChange>;

/** Two source documents that would be one in the destination. */
export interface Collision {
  readonly id: string;
  readonly indices: readonly string[];
}

/** The index that a job fills. Every write carries the job's epoch, and sets the version that the source had. */
export class Destination {
  readonly #node: RoutingContext;
  readonly #job: ReindexJob;
  readonly #signal: AbortSignal;

  constructor(node: RoutingContext, job: ReindexJob, signal: AbortSignal) {
    this.#node = node;
    this.#job = job;
    this.#signal = signal;
  }

  /** Lets the writes under way end, those of earlier epochs too, makes all of them searchable, and counts. */
  async sealAndCount(): Promise<number> {
    const [node, signal] = [this.#node, this.#signal];
    const count = async (shard: number): Promise<number> => {
      const shardId = this.#shardId(shard);
      const atLeast = await callPrimary(node, sealShard, { shardId, drain: true }, { signal });
      const search = { shardId, atLeast, body: { size: 0, track_total_hits: true }, now: node.clock.now() };
      return (await searchShard(node, search, signal)).total?.value ?? 0;
    };
    return (await Promise.all(this.#index.shards.keys().map(count))).reduce((sum, each) => sum + each);
  }

  /** Gives the ids that were there already. */
  async add(documents: readonly HitDocument[]): Promise<string[]> {
    const overwritten: string[] = [];
    for (const batch of inBatches(documents)) {
      overwritten.push(...(await this.#write(batch.map((document) => this.#place(document)))));
    }
    if (!isRangePartitioned(this.#index)) return overwritten;
    const ids = documents.map(({ id }) => id);
    const holders = await shardsHolding(this.#node, this.#index, ids, { signal: this.#signal });
    return [...overwritten, ...ids.filter((id) => holders.get(id)?.length !== 1)];
  }

  collisionAmong(documents: readonly HitDocument[]): Collision | undefined {
    const isByRange = isRangePartitioned(this.#index);
    const homes = Map.groupBy(documents, (one) => `${isByRange ? '' : this.#place(one).shard}/${one.id}`);
    const crowded = homes.values().find(({ length }) => length > 1);
    return crowded && { id: crowded[0].id, indices: crowded.map(({ index }) => index) };
  }

  /** Makes `documents` all that the index has under the ids of `changes`. */
  async replace(changes: LastChanges, documents: readonly HitDocument[]): Promise<void> {
    const writes = documents.map((document) => this.#place(document));
    const kept = new Set(writes.map(({ shard, item }) => `${shard}/${item.id}`));
    const deletes = this.#index.shards.keys().map((shard) => {
      const unwanted = [...changes.values()].filter(({ id }) => !kept.has(`${shard}/${id}`));
      return this.#deletesFrom(shard, unwanted);
    });
    await this.#write([...writes, ...(await Promise.all(deletes)).flat()]);
  }

  /** A delete is repeated even where nothing was copied, so that its version still refuses a late external write. */
  async #deletesFrom(shard: number, changes: readonly LastChange[]): Promise<Placed[]> {
    const index = this.#index;
    const { keepsRouting } = this.#job.definition;
    const isByRange = isRangePartitioned(index);
    const isHome = ({ id, routing }: LastChange): boolean =>
      isByRange || hashedShard(index, id, keepsRouting ? routing : undefined) === shard;
    // With its routing or its range, a document may have changed its shard.
    const asked = keepsRouting ? changes : changes.filter(isHome);
    if (asked.length === 0) return [];
    const request = { shardId: this.#shardId(shard), items: asked.map(({ id }) => ({ id })), realtime: true };
    const results = await callPrimary(this.#node, getFromShard, request, { signal: this.#signal });
    return results.flatMap((result, at) => {
      if (result.error) throw fromErrorRecord(result.error);
      const { id, version, isDelete } = asked[at];
      if (!result.found && !(isDelete && isHome(asked[at]))) return [];
      const routing = result.found ? result.routing : keepsRouting ? asked[at].routing : undefined;
      return { shard, item: { action: 'delete', id, routing, version, versionType: 'force' } };
    });
  }

  get #index(): IndexMetadata {
    return plannedIndex(this.#node.cluster.state, this.#job.plan.dest);
  }

  #shardId(shard: number): ShardId {
    return { ...this.#job.plan.dest, shard };
  }

  #place(document: HitDocument): Placed {
    const { id, version } = document;
    const index = this.#index;
    const source = sourceOf(document);
    const routing = this.#job.definition.keepsRouting ? document.routing : undefined;
    try {
      const shard = isRangePartitioned(index) ? shardOfSource(index, source) : shardOfDocument({ index, routing }, id);
      return { shard, item: { action: 'index', id, routing, source, version, versionType: 'force' } };
    } catch (error) {
      throw error instanceof SherdError ? rejection(index.name, id, error) : error;
    }
  }

  async #write(writes: readonly Placed[]): Promise<string[]> {
    const byShard = Map.groupBy(writes, ({ shard }) => shard);
    const overwritten = Array.from(byShard, ([shard, placed]) =>
      writeAsJob(
        this.#node,
        this.#job,
        this.#shardId(shard),
        placed.map(({ item }) => item),
        this.#signal,
      ).then((results) =>
        results.flatMap((result, at) => {
          const { id } = placed[at].item;
          if (result.error) throw rejection(this.#job.plan.dest.index, id, fromErrorRecord(result.error));
          return result.result === 'updated' ? id : [];
        }),
      ),
    );
    return (await Promise.all(overwritten)).flat();
  }
}

export async function writeAsJob(
  node: RoutingContext,
  { id, epoch }: ReindexJob,
  shardId: ShardId,
  items: readonly WriteItem[],
  signal: AbortSignal,
): Promise<WriteResult[]> {
  const request = { shardId, requestId: node.newId(), items, job: { id, epoch } };
  return (await callPrimary(node, writeShard, request, { signal })).results;
}

function* inBatches(documents: readonly HitDocument[]): Iterable<HitDocument[]> {
  for (let start = 0, end = 0; start < documents.length; start = end) {
    for (let bytes = 0; end < documents.length && bytes < COPY_BATCH_BYTES; end++)
      bytes += sourceOf(documents[end]).length;
    yield documents.slice(start, end);
  }
}

function rejection(index: string, id: string, cause: SherdError): SherdError {
  const reason = `index [${index}] rejected document [${id}]: ${cause.message}`;
  return new SherdError(cause.type, reason, { status: cause.status, details: { index, id }, cause });
}
