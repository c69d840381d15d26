import { setTimeout } from 'node:timers/promises';
import { type Bulk, countDocuments, type IndexPlan } from './corpora/corpus.ts';
import type { Engine } from './engine.ts';

const BULK_CLIENTS = 4;
const POLL_MILLISECONDS = 250;
const WARMING_BULKS = 48;
const MOST_WARMING_LOADS = 5;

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
export async function load(engine: Engine, plan: IndexPlan, bulks: readonly Bulk[]) {
  const { name, shards, replicas = 0, mappings } = plan;
  await deleteIndex(engine, name);
  await engine.json('PUT', `/${name}?wait_for_active_shards=all`, {
    settings: { number_of_shards: shards, number_of_replicas: replicas },
    mappings,
  });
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

/** Loads the first bulks over and over, until that stops getting faster. */
export async function warmIndexing(engine: Engine, plan: IndexPlan, bulks: readonly Bulk[]): Promise<void> {
  for (let loads = 0, before = Number.POSITIVE_INFINITY; loads < MOST_WARMING_LOADS; loads++) {
    const seconds = await load(engine, plan, bulks.slice(0, WARMING_BULKS));
    if (seconds > 0.95 * before) return;
    before = seconds;
  }
}

/** Sums the live segments, since an index's store size also counts merged files that are yet to be deleted. */
export async function segmentMegabytes(engine: Engine, index: string): Promise<number> {
  const segments = await engine.json<{ size: string }[]>('GET', `/_cat/segments/${index}?h=size&bytes=b&format=json`);
  return segments.reduce((sum, { size }) => sum + Number(size), 0) / 1e6;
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
