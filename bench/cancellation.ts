// Stops slow searches in each of three ways, and times how long their worker stays busy. Exits with 1 beyond 100 ms.
import { mkdtempDisposableSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Engine } from './engine.ts';
import { seededFractions } from './random.ts';
import { sherdServer } from './server.ts';

const DOCUMENTS = 200_000;
const BULK = 10_000;
const LIMIT = 100;
/** How long a search runs before it is stopped, in milliseconds. */
const DELAYS = [40, 90, 170];

const random = seededFractions(3);
const several = <T>(count: number, make: (at: number) => T): T[] => Array.from({ length: count }, (_, at) => make(at));
const word = (): string => `w${Math.floor(random() ** 3 * 30)}`;
const anyOf = (should: object[]): object => ({ query: { bool: { should } }, track_total_hits: true });
const aggregating = (count: number, aggregation: object): object => ({
  size: 0,
  aggs: Object.fromEntries(several(count, (at) => [`a${at}`, aggregation])),
});
const loop = (rounds: number): string =>
  `double x = 0; for (int i = 0; i < ${rounds}; i++) x += Math.sqrt(i) * Math.log(i + 2); return x`;

const SEARCHES: Record<string, object> = {
  'sloppy phrases': anyOf(
    several(300, () => ({ match_phrase: { text: { query: several(3, word).join(' '), slop: 9 } } })),
  ),
  'leading wildcards': anyOf(several(500, (at) => ({ wildcard: { key: `*${at}*z` } }))),
  'fuzzy terms': anyOf(
    several(1000, (at) => ({ fuzzy: { key: { value: `key${at}xy`, fuzziness: 2, max_expansions: 3 } } })),
  ),
  distances: anyOf(several(300, (at) => ({ geo_distance: { place: [at - 150, 0], distance: '9000km' } }))),
  'a script for each match': { query: { script_score: { query: { match_all: {} }, script: loop(100) } } },
  'long runs of a script': { query: { script: { script: `${loop(900_000)} > 0` } } },
  'a script sort': { sort: { _script: { type: 'number', script: loop(100) } } },
  'a script in an aggregation': aggregating(1, { sum: { script: loop(10_000) } }),
  'many aggregations': aggregating(300, {
    terms: { field: 'group' },
    aggs: { spread: { percentiles: { field: 'n' } } },
  }),
  'terms of a unique field': aggregating(4, {
    terms: { field: 'key', size: 2000 },
    aggs: { sum: { sum: { script: loop(1000) } } },
  }),
};

using data = mkdtempDisposableSync(join(tmpdir(), 'sherd-bench-'));
await using server = await sherdServer(data.path);
await server.start();
const engine = new Engine('Sherd', server.url);

async function activeWorkers(): Promise<number> {
  type Stats = { nodes: Record<string, { thread_pool: { search: { active: number } } }> };
  const { nodes } = await engine.json<Stats>('GET', '/_nodes/stats/thread_pool');
  return Object.values(nodes)[0].thread_pool.search.active;
}

/** Starts a search, stops it after `delay`, and gives the milliseconds from then until no worker is busy. */
async function timeToStop(body: object, delay: number, stop: (client: AbortController) => unknown): Promise<number> {
  const client = new AbortController();
  const request = { method: 'POST', body: JSON.stringify(body), headers: { 'content-type': 'application/json' } };
  let isAnswered = false;
  const outcome = fetch(`${server.url}/slow/_search`, { ...request, signal: client.signal })
    .then((reply) => reply.text(), String)
    .finally(() => {
      isAnswered = true;
    });
  while (!isAnswered && (await activeWorkers()) === 0);
  await setTimeout(delay);
  const stoppedAt = performance.now();
  await stop(client);
  while ((await activeWorkers()) > 0) await setTimeout(1);
  const elapsed = performance.now() - stoppedAt;
  if (/"timed_out":true|task_cancelled|AbortError/.test(await outcome)) return elapsed;
  throw new Error(`the search ended by itself: ${(await outcome).slice(0, 300)}`);
}

const WAYS: Record<string, (body: object, delay: number) => Promise<number>> = {
  _tasks: (body, delay) => timeToStop(body, delay, () => engine.json('POST', '/_tasks/_cancel?actions=*search')),
  'hang-up': (body, delay) => timeToStop(body, delay, (client) => client.abort()),
  timeout: (body, delay) => timeToStop({ ...body, timeout: `${delay}ms` }, delay, () => {}),
};

const properties = {
  key: { type: 'keyword' },
  group: { type: 'keyword' },
  text: { type: 'text' },
  place: { type: 'geo_point' },
};
await engine.json('PUT', '/slow', { settings: { number_of_shards: 2 }, mappings: { properties } });
for (let first = 0; first < DOCUMENTS; first += BULK) {
  const lines = several(BULK, (at) => {
    const place = [random() * 360 - 180, random() * 120 - 60];
    const document = {
      n: first + at,
      key: `key${first + at}`,
      group: word(),
      text: several(30, word).join(' '),
      place,
    };
    return `{"index":{}}\n${JSON.stringify(document)}\n`;
  });
  await engine.send({ method: 'POST', path: '/slow/_bulk', body: lines.join('') });
}
await engine.json('POST', '/slow/_refresh');
await engine.json('POST', '/slow/_forcemerge?max_num_segments=2');

const line = (name: string, cells: string[]): string =>
  `| ${name.padEnd(28)} | ${cells.map((cell) => cell.padStart(8)).join(' | ')} |`;
console.log(line('Worst time to a free worker', Object.keys(WAYS)));
console.log(
  line(
    '-'.repeat(28),
    Object.keys(WAYS).map(() => '-------:'),
  ),
);
for (const [name, body] of Object.entries(SEARCHES)) {
  const cells: string[] = [];
  for (const way of Object.values(WAYS)) {
    let worst = 0;
    for (const delay of DELAYS) worst = Math.max(worst, await way(body, delay));
    if (worst > LIMIT) process.exitCode = 1;
    cells.push(`${worst.toFixed(0)} ms`);
  }
  console.log(line(name, cells));
}
await engine.close();
