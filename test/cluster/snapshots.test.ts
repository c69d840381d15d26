import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFailed, test } from 'vitest';
import { ProcessCluster } from './testing/process-cluster.ts';

const cluster = new ProcessCluster();
const shared = ['--path-repo', join(cluster.folder, 'shared')];
const own = (name) => ['--path-repo', join(cluster.folder, name)];

/** The writes that had been answered when the snapshot began. */
let acknowledged = Number.NaN;

beforeAll(async () => {
  await cluster.start(0);
  await Promise.all([cluster.addNode(...shared, ...own('first')), cluster.addNode(...shared)]);
});
afterAll(() => cluster.stop());

test('a location that some node cannot reach is refused', async () => {
  const settings = { location: join(cluster.folder, 'first') };
  const refusal = await cluster.nodes[0].rest.refusal('PUT', '/_snapshot/local', { type: 'fs', settings });
  expect(refusal).toMatchObject({
    type: 'repository_verification_exception',
    reason: expect.stringContaining('node-1'),
  });
});

test('a snapshot under writes outlives the node that runs it', async () => {
  onTestFailed(() => console.log(cluster.log.join('\n')));
  const [doomed, survivor] = cluster.nodes;
  const { rest } = survivor;
  const register = (name, rates) =>
    rest.put(`/_snapshot/${name}`, { type: 'fs', settings: { location: 'one', ...rates } });
  await register('slow', { max_snapshot_bytes_per_sec: '20kb', max_restore_bytes_per_sec: '20kb' });
  await rest.put('/orders', { settings: { number_of_shards: 2 } });
  await rest.load(
    'orders',
    Array.from({ length: 300 }, (_, n) => ({ text: `order number${n}` })),
  );
  await cluster.settled();

  // One writer to one shard: a consistent snapshot holds its writes up to some point, and none after.
  let written = 0;
  let writing = true;
  const writer = (async () => {
    for (; writing && written < 100; written++) await rest.put(`/orders/_doc/w${written}?routing=one`, { n: written });
  })();
  await expect.poll(() => written).toBeGreaterThan(5);
  acknowledged = written;
  await doomed.rest.put('/_snapshot/slow/nightly');
  const status = async () => (await rest.get('/_snapshot/slow/nightly/_status')).snapshots[0];
  await expect.poll(async () => (await status()).shards_stats.initializing).toBe(0);
  await doomed.stop();
  await expect.poll(async () => (await status()).state, { interval: 250 }).toBe('SUCCESS');
  writing = false;
  await writer;
  await rest.post('/_snapshot/slow/_cleanup');
});

test('a restore outlives a node that it restores to, and gives every copy the writes up to one moment', async () => {
  onTestFailed(() => console.log(cluster.log.join('\n')));
  const [doomed, { rest }] = cluster.nodes;
  await doomed.start();
  await cluster.settled();
  const rename = { rename_pattern: 'orders', rename_replacement: 'restored' };
  const restoring = rest.post('/_snapshot/slow/nightly/_restore?wait_for_completion', rename);
  await expect.poll(() => rest.get('/_cat/recovery?h=type,target_node')).toMatch(/snapshot +node-0/);
  await doomed.stop();
  expect((await restoring).snapshot.shards).toEqual({ total: 2, failed: 0, successful: 2 });
  await doomed.start();
  await cluster.settled();

  for (const node of cluster.nodes) {
    const search = { size: 0, track_total_hits: true, aggs: { n: { stats: { field: 'n' } } } };
    const { hits, aggregations } = await node.rest.post('/restored/_search?preference=_only_local', search);
    const { count, max } = aggregations.n;
    expect(count).toBeGreaterThanOrEqual(acknowledged);
    expect([max, hits.total.value]).toEqual([count - 1, 300 + count]);
  }
});
