import { fromErrorRecord, illegalArgument } from '../../base/errors.ts';
import { partitioningOf, partitionValues, shardOfSource } from '../../cluster/metadata/range-routing.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import { getFromShard } from '../../replication/actions.ts';
import type { UpdateItem, WriteItem } from '../../shard/documents.ts';
import type { RoutingContext } from '../node-context.ts';
import { callPrimary } from '../primary-call.ts';

/** In a range-partitioned index an id does not tell its shard, so each shard is asked which of the ids it holds. */
export class RangePlacement {
  readonly #index: IndexMetadata;
  readonly #homes: Map<string, number>;

  private constructor(index: IndexMetadata, homes: Map<string, number>) {
    this.#index = index;
    this.#homes = homes;
  }

  static async forWrites(
    node: RoutingContext,
    index: IndexMetadata,
    writes: Iterable<WriteItem>,
    timeout?: number,
  ): Promise<RangePlacement> {
    const homes = new Map<string, number>();
    const ids = [...writes].filter((write) => !('generatedId' in write && write.generatedId)).map(({ id }) => id);
    const items = Array.from(new Set(ids), (id) => ({ id }));
    const ask = async (shard: number): Promise<void> => {
      const shardId = { index: index.name, uuid: index.uuid, shard };
      const results = await callPrimary(node, getFromShard, { shardId, items, realtime: true }, { timeout });
      for (const [at, result] of results.entries()) {
        if (result.error) throw fromErrorRecord(result.error);
        if (result.found) homes.set(items[at].id, shard);
      }
    };
    if (items.length > 0) await Promise.all(index.shards.keys().map(ask));
    return new RangePlacement(index, homes);
  }

  /** Call it in the order of the request: each write is placed as if those before it had succeeded. */
  shardToWrite(write: WriteItem): number {
    const home = this.#homes.get(write.id);
    // Any shard can say that a document is missing.
    if (write.action === 'delete') {
      this.#homes.delete(write.id);
      return home ?? 0;
    }
    // A create goes to the document that exists, to be told of the conflict.
    if (write.action === 'create' && home !== undefined) return home;
    const shard = write.action === 'update' ? this.#afterUpdate(write, home) : shardOfSource(this.#index, write.source);
    if (shard === undefined) return 0;
    if (home !== undefined && home !== shard) {
      throw this.#refusal(
        `this write would move document [${write.id}] from shard [${home}] to [${shard}]; delete it first`,
      );
    }
    this.#homes.set(write.id, shard);
    return shard;
  }

  /** None if there is no document, and will be none. */
  #afterUpdate({ doc, script, upsert, docAsUpsert }: UpdateItem, home: number | undefined): number | undefined {
    if (script) throw this.#refusal('a script could move a document out of its range; update it with [doc]');
    if (home === undefined) {
      const created = docAsUpsert ? doc : upsert;
      return created && shardOfSource(this.#index, created);
    }
    return doc && partitionValues(this.#index, doc).length > 0 ? shardOfSource(this.#index, doc) : home;
  }

  #refusal(problem: string): Error {
    const { field } = partitioningOf(this.#index);
    return illegalArgument(`index [${this.#index.name}] is partitioned by [${field.name}], and ${problem}`);
  }
}
