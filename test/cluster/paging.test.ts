import { afterAll, beforeAll, expect, onTestFailed, test } from 'vitest';
import { ProcessCluster } from './testing/process-cluster.ts';

const cluster = new ProcessCluster();

beforeAll(() => cluster.start(2));
afterAll(() => cluster.stop());

test('a point in time gives each document once through writes, merges and the loss of a node', async () => {
  onTestFailed(() => console.log(cluster.log.join('\n')));
  const [{ rest }, victim] = cluster.nodes;
  await rest.put('/paged', { settings: { number_of_shards: 2, number_of_replicas: 1 } });
  await cluster.settled();
  const documents = Array.from({ length: 600 }, (_, n) => ({ n, tie: n % 3 }));
  await rest.load('paged', documents);
  const { id } = await victim.rest.post('/paged/_pit?keep_alive=10m');

  const seen = [];
  for (let page = 0, after: unknown; ; page++) {
    if (page === 3) await victim.stop();
    // The node that opened it coordinates for as long as it lives.
    const { hits } = await (page < 3 ? victim.rest : rest).post('/_search?allow_partial_search_results=false', {
      pit: { id },
      sort: 'tie',
      size: 100,
      search_after: after,
    });
    if (hits.hits.length === 0) break;
    seen.push(...hits.hits.map((hit) => hit._source));
    after = hits.hits.at(-1).sort;
    const changes = [{ delete: { _id: `${600 - page}` } }, { index: { _id: `${page + 1}` } }, { n: -1, tie: 2 }];
    expect((await rest.post('/paged/_bulk?refresh=true', changes)).errors).toBe(false);
    await rest.post('/paged/_forcemerge?max_num_segments=1');
  }
  expect(seen.sort((a, b) => a.n - b.n)).toEqual(documents);
});
