import { fromErrorRecord, isError } from '../../base/errors.ts';
import { partitioningOf, rangeOfShard, shardOfSource } from '../../cluster/metadata/range-routing.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import { wouldMove } from '../../mapping/partition-value.ts';
import { getFromShard } from '../../replication/actions.ts';
import type { UpdateItem, WriteItem } from '../../shard/documents.ts';
import { conflictError } from '../../shard/primary/versioning.ts';
import type { RoutingContext } from '../node-context.ts';
import { callPrimary, type PrimaryCallOptions } from '../primary-call.ts';

export interface PlacedWrite {
  readonly shard: number;
  readonly write: WriteItem;
}

/** In a range-partitioned index an id does not tell its shard, so each shard is asked which of the ids it holds. */
export async function shardsHolding(
  node: RoutingContext,
  index: IndexMetadata,
  ids: readonly string[],
  options: PrimaryCallOptions,
): Promise<Map<string, number[]>> {
  const holders = new Map<string, number[]>();
  const items = Array.from(new Set(ids), (id) => ({ id }));
  const ask = async (shard: number): Promise<void> => {
    const shardId = { index: index.name, uuid: index.uuid, shard };
    const results = await callPrimary(node, getFromShard, { shardId, items, realtime: true }, options);
    for (const [at, result] of results.entries()) {
      if (result.error) throw fromErrorRecord(result.error);
      if (result.found) holders.getOrInsert(items[at].id, []).push(shard);
    }
  };
  try {
    if (items.length > 0) await Promise.all(index.shards.keys().map(ask));
  } catch (error) {
    // A write finds that out for itself, and whether its documents have moved.
    if (!isError(error, 'index_not_found_exception')) throw error;
  }
  return holders;
}

export function hasChosenId(write: WriteItem): boolean {
  return !('generatedId' in write && write.generatedId);
}

/** Finds the shards for one request's writes to a range-partitioned index. */
export class RangePlacement {
  readonly #index: IndexMetadata;
  readonly #holders: Map<string, number[]>;

  private constructor(index: IndexMetadata, holders: Map<string, number[]>) {
    this.#index = index;
    this.#holders = holders;
  }

  static async forWrites(
    node: RoutingContext,
    index: IndexMetadata,
    writes: Iterable<WriteItem>,
    timeout?: number,
  ): Promise<RangePlacement> {
    const ids = [...writes].filter(hasChosenId).map(({ id }) => id);
    return new RangePlacement(index, await shardsHolding(node, index, ids, { timeout }));
  }

  /** Call it in the order of the request: each write is placed as if those before it had succeeded. */
  place(write: WriteItem): PlacedWrite {
    const index = this.#index;
    const { id } = write;
    const home = this.#holders.get(id)?.[0];
    // Any shard can say that a document is missing.
    if (write.action === 'delete') {
      this.#holders.delete(id);
      return { shard: home ?? 0, write };
    }
    if (write.action === 'update') {
      const shard = home ?? this.#shardOfUpsert(write) ?? 0;
      return { shard, write: { ...write, range: rangeOfShard(index, shard) } };
    }
    const shard = shardOfSource(index, write.source);
    if (home !== undefined && home !== shard) {
      if (write.action !== 'create') throw wouldMove(index.name, partitioningOf(index).field.name, id);
      const name = { index: index.name, uuid: index.uuid, shard: home };
      throw fromErrorRecord(conflictError(id, 'document already exists', name));
    }
    this.#holders.set(id, [shard]);
    return { shard, write };
  }

  #shardOfUpsert({ id, doc, upsert, docAsUpsert }: UpdateItem): number | undefined {
    const created = docAsUpsert ? doc : upsert;
    if (!created) return undefined;
    const shard = shardOfSource(this.#index, created);
    this.#holders.set(id, [shard]);
    return shard;
  }
}
