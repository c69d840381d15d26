// Pages through a point in time while its index is rewritten and merged and a node is killed, and then times the first
// and the last page. Exits with 1 unless every document came once, as it was, and no last page took twice the first.
import { startDevCluster } from './dev-cluster.ts';
import type { Engine } from './engine.ts';
import { seededFractions } from './random.ts';

const DOCUMENTS = 200_000;
const BULK = 5000;
const PAGE = 1000;
const TIMED_SIZES = [10, PAGE];
const TIMED_ROUNDS = 40;
const SORTS = {
  _shard_doc: '_shard_doc',
  'a date, descending': { at: 'desc' },
  'a random number': 'price',
  'a keyword with ties': 'group',
};

interface Hit {
  readonly _id: string;
  readonly _source: { readonly edition: number };
  readonly sort: readonly unknown[];
}

const random = seededFractions(7);

function indexLines(id: number, edition: number): string {
  const document = { edition, at: 1.7e12 + id * 1000, price: random() * 1000, group: `g${Math.floor(random() * 50)}` };
  return `{"index":{"_id":"${id}"}}\n${JSON.stringify(document)}\n`;
}

async function bulk(engine: Engine, lines: readonly string[]): Promise<void> {
  const reply = await engine.send({
    method: 'POST',
    path: '/paging/_bulk?refresh=true&filter_path=errors',
    body: lines.join(''),
  });
  if (JSON.parse(String(reply)).errors) throw new Error('a write failed');
}

/** Replaces, deletes and adds documents, and merges away the segments that the point in time reads. */
async function churn(engine: Engine, signal: AbortSignal): Promise<number> {
  const anyId = (): number => Math.floor(random() * DOCUMENTS * 1.1);
  let round = 0;
  for (; !signal.aborted; round++) {
    await bulk(
      engine,
      Array.from({ length: 300 }, (_, at) => (at % 3 ? indexLines(anyId(), 1) : `{"delete":{"_id":"${anyId()}"}}\n`)),
    );
    if (round % 10 === 0) await engine.json('POST', '/paging/_forcemerge?max_num_segments=1');
  }
  return round;
}

async function page(engine: Engine, id: string, sort: unknown, size: number, after?: Hit): Promise<Hit[]> {
  const body = { pit: { id }, sort, size, search_after: after?.sort, track_total_hits: false };
  const reply = await engine.json<{ hits: { hits: Hit[] } }>(
    'POST',
    '/_search?allow_partial_search_results=false',
    body,
  );
  return reply.hits.hits;
}

async function walk(engine: Engine, id: string, sort: unknown, atHalf: () => void): Promise<Hit[]> {
  const hits: Hit[] = [];
  for (
    let next = await page(engine, id, sort, PAGE);
    next.length > 0;
    next = await page(engine, id, sort, PAGE, next.at(-1))
  ) {
    if (hits.push(...next) === DOCUMENTS / 2) atHalf();
  }
  return hits;
}

/** The median milliseconds of each, taken in turns. */
async function medians(requests: readonly (() => Promise<unknown>)[]): Promise<number[]> {
  const times = requests.map((): number[] => []);
  for (let round = 0; round < TIMED_ROUNDS; round++) {
    for (const [at, request] of requests.entries()) {
      const start = performance.now();
      await request();
      times[at].push(performance.now() - start);
    }
  }
  return times.map((own) => own.sort((a, b) => a - b)[TIMED_ROUNDS >> 1]);
}

await using cluster = await startDevCluster('1h');
const [engine] = cluster.nodes;
await engine.json('PUT', '/paging?wait_for_active_shards=all', {
  settings: { number_of_shards: 3, number_of_replicas: 1 },
  mappings: { properties: { at: { type: 'date' }, price: { type: 'double' }, group: { type: 'keyword' } } },
});
for (let first = 0; first < DOCUMENTS; first += BULK) {
  await bulk(
    engine,
    Array.from({ length: BULK }, (_, at) => indexLines(first + at, 0)),
  );
}
const { nodes } = await engine.json<{ nodes: Record<string, { process: { id: number } }> }>('GET', '/_nodes/node-1');
const victims = Object.values(nodes).map((node) => node.process.id);
const kill = (): void => {
  for (const pid of victims.splice(0)) process.kill(pid, 'SIGKILL');
};

const { id } = await engine.json<{ id: string }>('POST', '/paging/_pit?keep_alive=10m');
const walked = new AbortController();
const [walks, rounds] = await Promise.all([
  Promise.all(Object.values(SORTS).map((sort) => walk(engine, id, sort, kill))).finally(() => walked.abort()),
  churn(engine, walked.signal),
]);
const health = await engine.json<{ number_of_nodes: number }>(
  'GET',
  '/_cluster/health?wait_for_status=green&timeout=60s',
);
console.log(
  `${rounds} bulks and ${Math.ceil(rounds / 10)} force merges meanwhile; ${health.number_of_nodes} of 3 nodes are left`,
);

for (const [at, [name, sort]] of Object.entries(SORTS).entries()) {
  const hits = walks[at];
  const originals = new Set(hits.filter((hit) => hit._source.edition === 0).map((hit) => hit._id)).size;
  console.log(`by ${name}: ${hits.length} hits, of ${originals} distinct documents as they were`);
  if (hits.length !== DOCUMENTS || originals !== DOCUMENTS) process.exitCode = 1;
  for (const size of TIMED_SIZES) {
    const [first, last] = await medians(
      [undefined, hits.at(-size - 1)].map((after) => () => page(engine, id, sort, size, after)),
    );
    console.log(
      `  pages of ${size}: first ${first.toFixed(2)} ms, last ${last.toFixed(2)} ms, ratio ${(last / first).toFixed(2)}`,
    );
    if (last > 2 * first) process.exitCode = 1;
  }
}
