import { setTimeout } from 'node:timers/promises';
import { type Bulk, countDocuments, type IndexPlan } from './corpora/corpus.ts';
import type { Engine } from './engine.ts';

const BULK_CLIENTS = 4;
const POLL_MILLISECONDS = 250;

interface MergeStats {
  readonly _all: { readonly primaries: { readonly merges: { readonly current: number } } };
}

export async function listIndices(engine: Engine, prefix: string): Promise<string[]> {
  const indices = await engine.json<{ index: string }[]>('GET', `/_cat/indices/${prefix}-*?h=index&format=json`);
  return indices.map(({ index }) => index);
}

export async function deleteIndex(engine: Engine, index: string): Promise<void> {
  engine.indices.delete(index);
  await engine.json('DELETE', `/${index}?ignore_unavailable=true`);
}

/** Makes the index anew, with default durability and refreshes. Returns the seconds until all of it is searchable. */
export async function load(engine: Engine, { name, shards, mappings }: IndexPlan, bulks: readonly Bulk[]) {
  await deleteIndex(engine, name);
  await engine.json('PUT', `/${name}`, { settings: { number_of_shards: shards, number_of_replicas: 0 }, mappings });
  const began = performance.now();
  const pending = bulks.values();
  const client = async (): Promise<void> => {
    for (const { body } of pending) {
      const reply = await engine.send({ method: 'POST', path: `/${name}/_bulk`, body });
      if (reply.includes('"errors":false')) continue;
      const start = reply.indexOf('"error":');
      throw new Error(`${engine.name} refused a document: ${reply.toString('utf8', start, start + 300)}`);
    }
  };
  await Promise.all(Array.from({ length: BULK_CLIENTS }, client));
  await engine.json('POST', `/${name}/_refresh`);
  const seconds = (performance.now() - began) / 1000;
  const { count } = await engine.json<{ count: number }>('GET', `/${name}/_count`);
  if (count !== countDocuments(bulks))
    throw new Error(`${engine.name} has ${count} of ${countDocuments(bulks)} documents`);
  await settle(engine, name);
  engine.indices.add(name);
  return seconds;
}

/** Waits for merges to end, so that they do not run in another engine's turn, and flushes. */
export async function settle(engine: Engine, index: string): Promise<void> {
  while (await isMerging(engine, index)) await setTimeout(POLL_MILLISECONDS);
  await engine.json('POST', `/${index}/_flush`);
  await engine.json('POST', `/${index}/_refresh`);
}

async function isMerging(engine: Engine, index: string): Promise<boolean> {
  return (await engine.json<MergeStats>('GET', `/${index}/_stats/merge`))._all.primaries.merges.current > 0;
}
