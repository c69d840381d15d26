import { appendFileSync, globSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { SeededRandom } from '../../engine/base/testing/random.ts';
import { scratchFolder, startSherd } from '../testing/server.ts';

const root = scratchFolder();
const mappings = { properties: { text: { type: 'text' }, stamp: { type: 'long' } } };

async function serve(name) {
  const sherd = await startSherd('serve', '--port', '0', '--data', join(root, name));
  onTestFinished(() => sherd.stop('SIGKILL'));
  return sherd;
}

const started = (sherd) => sherd.get('/_cluster/health/books?wait_for_status=green&timeout=60s');
const filesIn = (name, pattern) => globSync(join(root, name, '**', pattern));

/** Writes its own ids, one bulk at a time, and knows what each may hold: its acknowledged state, or the one in flight. */
class Writer {
  acknowledged = new Map();
  inFlight = new Map();
  bulks = 0;
  stamp = 0;

  constructor(seed) {
    this.seed = seed;
    this.random = new SeededRandom(seed);
  }

  async writeUntilKilled(sherd) {
    for (const { random } = this; ; this.bulks++) {
      const ids = new Set(
        Array.from({ length: random.pick([3, 60, 300]) }, () => `${this.seed}-${random.integer(0, 1500)}`),
      );
      this.inFlight = new Map([...ids].map((id) => [id, random.chance(0.2) ? undefined : ++this.stamp]));
      const withUpdates = random.chance(0.3);
      const lines = [...this.inFlight].flatMap(([_id, stamp]) => {
        const doc = { stamp, text: `all word${stamp % 97} `.repeat(50) };
        if (stamp === undefined) return [{ delete: { _id } }];
        return withUpdates ? [{ update: { _id } }, { doc, doc_as_upsert: true }] : [{ index: { _id } }, doc];
      });
      const reply = await sherd.send('POST', '/books/_bulk', lines).catch(() => undefined);
      if (!reply) return;
      expect(reply.body.errors, reply.text.slice(0, 500)).toBe(false);
      for (const [id, stamp] of this.inFlight) this.acknowledged.set(id, stamp);
    }
  }

  check(stamps) {
    for (const [id, stamp] of this.inFlight) if (stamps.get(id) === stamp) this.acknowledged.set(id, stamp);
    expect([...this.acknowledged].filter(([id, stamp]) => stamps.get(id) !== stamp)).toEqual([]);
    return [...this.acknowledged.values()].filter((stamp) => stamp !== undefined).length;
  }
}

async function repeatUntilKilled(sherd, path) {
  for (;;) {
    const reply = await sherd.send('POST', path).catch(() => undefined);
    if (!reply) return;
    expect(reply.body._shards.failed, reply.text).toBe(0);
  }
}

test('kill -9 amid bulks, flushes and merges, over and over, loses no acknowledged write and revives no delete', async () => {
  const writers = [1, 2, 3].map((seed) => new Writer(seed));
  const bulks = () => writers.reduce((sum, writer) => sum + writer.bulks, 0);
  const settings = {
    number_of_shards: 2,
    number_of_replicas: 0,
    refresh_interval: '50ms',
    'merge.policy.segments_per_tier': 3,
  };
  let sherd = await serve('killed');
  await sherd.put('/books', { settings, mappings });

  for (const chores of [
    ['_flush', '_forcemerge?max_num_segments=1'],
    [],
    ['_flush'],
    ['_forcemerge?max_num_segments=1'],
    ['_flush'],
  ]) {
    const enough = bulks() + 40;
    const load = Promise.all([
      ...writers.map((writer) => writer.writeUntilKilled(sherd)),
      ...chores.map((chore) => repeatUntilKilled(sherd, `/books/${chore}`)),
    ]);
    await Promise.race([load, expect.poll(bulks).toBeGreaterThan(enough)]);
    await sherd.stop('SIGKILL');
    await load;

    sherd = await serve('killed');
    await started(sherd);
    const { hits } = (
      await sherd.post('/books/_search', { size: 10_000, _source: ['stamp'], query: { match: { text: 'all' } } })
    ).hits;
    const stamps = new Map(hits.map((hit) => [hit._id, hit._source.stamp]));
    expect(hits.length).toBe(writers.reduce((sum, writer) => sum + writer.check(stamps), 0));
  }
});

test('a torn log tail is cut off, and a corrupt segment fails its shard by the name of its file', async () => {
  let sherd = await serve('damaged');
  await sherd.put('/books', { settings: { number_of_replicas: 0 }, mappings });
  await sherd.load('books', [{ text: 'first' }, { text: 'second' }]);
  await sherd.stop('SIGKILL');
  const [log] = filesIn('damaged', '*.wal');
  appendFileSync(log, readFileSync(log).subarray(8, 70));

  sherd = await serve('damaged');
  await started(sherd);
  await sherd.put('/books/_doc/3', { text: 'third' });
  await sherd.post('/books/_forcemerge?max_num_segments=1');
  expect(await sherd.ids('books')).toEqual(['1', '2', '3']);
  await sherd.stop('SIGKILL');
  const [segment] = filesIn('damaged', '*.seg');
  const content = readFileSync(segment);
  content[content.length >> 1] ^= 1;
  writeFileSync(segment, content);

  sherd = await serve('damaged');
  await expect
    .poll(async () => {
      expect((await sherd.send('GET', '/books/_search')).status).toBeGreaterThanOrEqual(500);
      return (await sherd.send('GET', '/_cluster/allocation/explain')).text;
    })
    .toContain(`${basename(segment)}] is corrupt`);
  expect((await sherd.send('GET', '/_cluster/health')).body.status).toBe('red');
});

test('a second server is refused the data directory', async () => {
  await serve('shared');
  await expect(serve('shared')).rejects.toThrow('is in use by another process');
});
