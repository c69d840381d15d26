import { expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();
await sherd.load('quick', [{ n: 0 }, { n: 0 }]);
await sherd.load(
  'slow',
  Array.from({ length: 5000 }, () => ({ n: 900_000 })),
);

/** Over `slow` it would run for minutes, so a test that sees it end has seen it stopped. */
const SPINNING = {
  query: {
    script: {
      script: "long n = doc['n'].value; double x = 1; for (int i = 0; i < n; i++) x += Math.log(x); return x > 0",
    },
  },
  aggs: { counted: { value_count: { field: 'n' } } },
};

async function busyWorkers() {
  const { nodes } = await sherd.get('/_nodes/stats/thread_pool');
  return Object.values(nodes)[0].thread_pool.search.active;
}

test('a search is listed as a task, and cancelling that frees its worker', async () => {
  const reply = sherd.send('POST', '/slow/_search', SPINNING, { 'x-opaque-id': 'mine' });
  await expect.poll(busyWorkers).toBe(1);
  const { tasks } = await sherd.get('/_tasks?actions=*search&group_by=none');
  expect(tasks).toMatchObject([{ cancellable: true, headers: { 'X-Opaque-Id': 'mine' } }]);
  await sherd.post(`/_tasks/${tasks[0].node}:${tasks[0].id}/_cancel`);
  expect((await reply).text).toContain('task_cancelled_exception');
  await expect.poll(busyWorkers).toBe(0);
});

test('a client that hangs up frees its worker', async () => {
  const client = new AbortController();
  const request = { method: 'POST', body: JSON.stringify(SPINNING), headers: { 'content-type': 'application/json' } };
  const outcome = fetch(`${sherd.url}/slow/_search`, { ...request, signal: client.signal }).catch(({ name }) => name);
  await expect.poll(busyWorkers).toBe(1);
  client.abort();
  expect(await outcome).toBe('AbortError');
  await expect.poll(busyWorkers).toBe(0);
});

test('a search that times out gives a whole reply, or an error if it may not be partial', async () => {
  const body = { ...SPINNING, timeout: '20ms' };
  expect(await sherd.post('/slow/_search', body)).toMatchObject({
    timed_out: true,
    aggregations: { counted: { value: 0 } },
  });
  expect((await sherd.refusal('POST', '/slow/_search?allow_partial_search_results=false', body)).type).toBe(
    'search_timeout_exception',
  );
});

test('an async search shows the shards that are done, and deleting it frees its worker', async () => {
  const { id } = await sherd.post('/quick,slow/_async_search?wait_for_completion_timeout=0', SPINNING);
  await expect
    .poll(() => sherd.get(`/_async_search/${id}`))
    .toMatchObject({
      is_partial: true,
      is_running: true,
      response: { _shards: { total: 2, successful: 1 }, aggregations: { counted: { value: 2 } } },
    });
  await sherd.delete(`/_async_search/${id}`);
  await expect.poll(busyWorkers).toBe(0);
});

test('searches are counted in the stats groups that they name', async () => {
  await sherd.post('/quick/_search', { stats: ['a', 'b'] });
  await sherd.get('/quick/_search?stats=a');
  const { groups } = (await sherd.get('/quick/_stats/search?groups=*'))._all.total.search;
  expect(groups).toMatchObject({ a: { query_total: 2 }, b: { query_total: 1 } });
});
