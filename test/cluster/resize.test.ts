import { afterAll, beforeAll, expect, onTestFailed, test } from 'vitest';
import { ProcessCluster } from './testing/process-cluster.ts';

const cluster = new ProcessCluster();

beforeAll(() => cluster.start(2));
afterAll(() => cluster.stop());

test('a split and a shrink under writes keep what was acknowledged, on every copy, and through a kill -9', async () => {
  onTestFailed(() => console.log(cluster.log.join('\n')));
  const [first, second] = cluster.nodes;
  const resize = (path, shards) =>
    first.rest.post(path, { settings: { number_of_shards: shards, number_of_replicas: 1 } });
  await first.rest.put('/source', { settings: { number_of_shards: 2, number_of_replicas: 0 } });

  let acknowledged = 0;
  const writeUntilBlocked = async () => {
    while ((await second.rest.send('POST', '/source/_doc', { n: acknowledged })).status === 201) acknowledged++;
  };
  const writers = Promise.all([1, 2, 3, 4].map(writeUntilBlocked));
  await expect.poll(() => acknowledged).toBeGreaterThan(50);
  // With no wait for the other node to learn of the block, its writes are still coming when the split starts.
  await first.rest.put('/source/_block/write?timeout=0');
  await resize('/source/_split/split', 4);
  await resize('/split/_shrink/shrunken', 1);
  await writers;
  await cluster.settled();

  const counts = async ({ rest }) =>
    Promise.all(
      ['split', 'shrunken'].map(async (index) => (await rest.get(`/${index}/_count?preference=_only_local`)).count),
    );
  for (const node of cluster.nodes) expect(await counts(node)).toEqual([acknowledged, acknowledged]);

  await first.rest.delete('/source');
  await Promise.all(cluster.nodes.map((node) => node.stop()));
  await Promise.all(cluster.nodes.map((node) => node.start()));
  await cluster.settled();
  for (const node of cluster.nodes) expect(await counts(node)).toEqual([acknowledged, acknowledged]);
});
