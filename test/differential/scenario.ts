import type { RestClient } from '../testing/client.ts';
import type { Dice } from './dice.ts';
import { Schema, SERIAL } from './schema.ts';

/**
 * An index and its history. Deleted documents count in term statistics until they are merged away, so scores compare
 * only while neither engine merges: there are few batches, and each is refreshed before another changes its documents.
 */
export class Scenario {
  readonly schema: Schema;
  readonly #shards: number;
  readonly #batches: object[][];

  constructor(dice: Dice) {
    this.schema = new Schema(dice);
    this.#shards = dice.pick([1, 1, 2, 3]);
    const batchSize = dice.pick([30, 100, 400]);
    let serial = 0;
    const put = (id: number) => [{ index: { _id: `${id}` } }, { ...this.schema.document(dice), [SERIAL]: serial++ }];
    this.#batches = dice.several(1, 3, (batch) => {
      const lines: object[] = [];
      for (let id = batch * batchSize; id < (batch + 1) * batchSize; id++) lines.push(...put(id));
      for (let id = (batch - 1) * batchSize; batch > 0 && id < batch * batchSize; id += dice.integer(8, 30)) {
        lines.push(...(dice.chance(0.5) ? put(id) : [{ delete: { _id: `${id}` } }]));
      }
      return lines;
    });
  }

  get documents(): object[] {
    return this.#batches.flat().filter((line) => SERIAL in line);
  }

  properties(forOpenSearch: boolean): object {
    return { ...this.schema.properties(forOpenSearch), [SERIAL]: { type: 'long' } };
  }

  async createIndex(engine: RestClient, index: string): Promise<void> {
    const isOpenSearch = (await engine.get('/')).version.distribution === 'opensearch';
    const settings = {
      number_of_shards: this.#shards,
      number_of_replicas: 0,
      refresh_interval: -1,
      ...(isOpenSearch && { 'merge_on_flush.enabled': false }),
    };
    await engine.put(`/${index}`, { settings, mappings: { properties: this.properties(isOpenSearch) } });
  }

  async load(engine: RestClient, index: string): Promise<void> {
    for (const batch of this.#batches) {
      const { items } = await engine.post(`/${index}/_bulk?refresh=true`, batch);
      const failed = items.find((item) => item.index?.error);
      if (failed) throw new Error(`${engine.url} refused a document: ${JSON.stringify(failed)}`);
    }
  }
}
