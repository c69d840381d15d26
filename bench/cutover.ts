// Reshards an index of a `sherd dev` cluster back and forth under writes, and times the slowest write of each job.
import { setTimeout } from 'node:timers/promises';
import { generateEntries, TEXT_MAPPINGS } from './corpora/text.ts';
import { startDevCluster } from './dev-cluster.ts';
import type { Engine } from './engine.ts';
import { percentile } from './turns.ts';

const DOCUMENTS = 50_000;
const DOCUMENTS_A_BULK = 2_000;
const SHARD_COUNTS = [2, 5, 2, 5, 2, 5];
const CLIENTS_A_NODE = 2;
const PACE_MILLISECONDS = 10;
const WARMING_MILLISECONDS = 3_000;

interface TimedWrite {
  readonly sentAt: number;
  readonly milliseconds: number;
}

interface JobStatus {
  readonly start_time_in_millis: number;
  readonly swap_time_in_millis: number;
  readonly aborted_fences: number;
}

async function createGeneration(node: Engine, generation: number): Promise<string> {
  const settings = { number_of_shards: SHARD_COUNTS[generation], number_of_replicas: 1 };
  await node.json('PUT', `/entries-${generation}`, { settings, mappings: TEXT_MAPPINGS });
  await node.json('GET', '/_cluster/health?wait_for_status=green&wait_for_no_relocating_shards=true');
  return `entries-${generation}`;
}

async function fill(node: Engine): Promise<void> {
  const lines = Array.from(generateEntries(DOCUMENTS), (entry, id) => `{"index":{"_id":"${id}"}}\n${entry}\n`);
  for (let start = 0; start < lines.length; start += DOCUMENTS_A_BULK) {
    const body = lines.slice(start, start + DOCUMENTS_A_BULK).join('');
    await node.send({ method: 'POST', path: '/entries/_bulk', body });
  }
}

/** Creates, updates and deletes one document after another. Each step fails if the one before it was lost. */
async function runClient(node: Engine, name: string, writes: TimedWrite[], stop: AbortSignal): Promise<void> {
  for (let serial = 0; !stop.aborted; serial++) {
    const id = `${name}-${serial % 100}`;
    const steps = [
      () => node.json('PUT', `/entries/_create/${id}`, { text: 'first words' }),
      () => node.json('POST', `/entries/_update/${id}`, { doc: { title: 'later words' } }),
      () => node.json('DELETE', `/entries/_doc/${id}`),
    ];
    for (const step of steps) {
      const sentAt = Date.now();
      await step();
      writes.push({ sentAt, milliseconds: Date.now() - sentAt });
      await setTimeout(PACE_MILLISECONDS);
    }
  }
}

async function reshard(node: Engine, generation: number, writes: readonly TimedWrite[]): Promise<number> {
  const job = await node.json<JobStatus>('POST', '/_reindex', {
    source: { index: 'entries' },
    dest: { index: await createGeneration(node, generation) },
    cutover: { alias: 'entries', cleanup: 'delete_source_indices' },
  });
  const { start_time_in_millis: start, swap_time_in_millis: swap } = job;
  const times = writes.filter(({ sentAt }) => sentAt >= start).map(({ milliseconds }) => milliseconds);
  const held = writes.filter(({ sentAt, milliseconds }) => sentAt <= swap && swap <= sentAt + milliseconds);
  console.log(
    `${SHARD_COUNTS[generation - 1]} to ${SHARD_COUNTS[generation]} shards in ${((swap - start) / 1000).toFixed(1)} s,`,
    `${job.aborted_fences} fences aborted; ${times.length} writes: median ${percentile(times, 0.5)} ms,`,
    `longest ${percentile(times, 1)} ms, at the fence ${Math.max(0, ...held.map(({ milliseconds }) => milliseconds))} ms`,
  );
  return percentile(times, 1);
}

await using cluster = await startDevCluster();
const [first] = cluster.nodes;
await first.json('PUT', `/${await createGeneration(first, 0)}/_alias/entries`);
await fill(first);

const writes: TimedWrite[] = [];
const pauses: number[] = [];
const finished = new AbortController();
const clients = cluster.nodes.flatMap((node) =>
  Array.from({ length: CLIENTS_A_NODE }, (_, number) =>
    runClient(node, `${node.name}-${number}`, writes, finished.signal),
  ),
);
const reshardAll = async (): Promise<void> => {
  await setTimeout(WARMING_MILLISECONDS);
  for (let generation = 1; generation < SHARD_COUNTS.length; generation++) {
    pauses.push(await reshard(first, generation, writes));
  }
};
await Promise.all([reshardAll().finally(() => finished.abort()), ...clients]);

await first.json('POST', '/entries/_refresh');
const { count } = await first.json<{ count: number }>('GET', '/entries/_count');
if (count !== DOCUMENTS) throw new Error(`the index ended with ${count} of ${DOCUMENTS} documents`);
console.log(`no request failed; the longest write took ${Math.max(...pauses)} ms`);
