import { once } from 'node:events';
import { request } from 'node:http';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests('--memory', '256mb');

const counting = (length) => Array.from({ length }, (_, n) => [{ index: { _id: `id-${n % 12_000}` } }, { n }]).flat();

test('a bulk of several slices keeps its order, and is visible when it waits for a refresh', async () => {
  await sherd.put('/sliced', { mappings: { dynamic: false } });
  const { errors, items } = await sherd.post('/sliced/_bulk?refresh=wait_for', counting(21_000));
  expect(errors).toBe(false);
  expect(items.map(({ index }) => `${index._id} ${index._seq_no} ${index._version}`)).toEqual(
    Array.from({ length: 21_000 }, (_, n) => `id-${n % 12_000} ${n} ${n < 12_000 ? 1 : 2}`),
  );
  expect((await sherd.get('/sliced/_count')).count).toBe(12_000);
  expect(await sherd.get('/sliced/_source/id-8999')).toEqual({ n: 20_999 });
});

test('a bad action line in a later slice leaves all of the bulk unwritten', async () => {
  const { reason } = await sherd.refusal('POST', '/unwritten/_bulk', [...counting(10_001), { nonsense: {} }]);
  expect(reason).toContain('line [20003]');
  expect((await sherd.send('HEAD', '/unwritten')).status).toBe(404);
});

test('action lines that nearly repeat are each read for what they say', async () => {
  const actions = [
    '{"index":{"_id":"a"}}',
    '{"index":{"_id":"bb"}}',
    '{"index":{"_id":"c","routing":"r"}}',
    '{"index":{"_id":"d","routing":"s"}}',
    '{"index":{"_id":"\\u0065\\"","routing":"s"}}',
    '{"index":{"_id":"é","routing":"s"}}',
    '{"index":{"_id":"","routing":"s"}}',
    '{"index":{"_id":7}}',
    '{"index":{"_id":7}}',
    '{"index":{"_id":8}}',
  ];
  const { items } = await sherd.post('/nearly/_bulk', actions.map((action) => `${action}\n{}\n`).join(''));
  expect(items.map(({ index }) => `${index._id} ${index.status}`).join()).toBe(
    'a 201,bb 201,c 201,d 201,e" 201,é 201, 400,7 201,7 200,8 201',
  );
  expect((await sherd.get('/nearly/_doc/d?routing=s'))._routing).toBe('s');
});

test("a bulk's reply can be filtered or compressed", async () => {
  expect(await sherd.post('/styled/_bulk?filter_path=errors', counting(20))).toEqual({ errors: false });
  const headers = { 'accept-encoding': 'gzip' };
  const sent = request(`${sherd.url}/styled/_bulk`, { method: 'POST', headers }).end('{"index":{}}\n{}\n'.repeat(20));
  const [reply] = await once(sent, 'response');
  expect(JSON.parse(gunzipSync(Buffer.concat(await reply.toArray()))).items).toHaveLength(20);
});

test('while bodies fill their budget, a large one gets 429 and a small one passes; then all do', async () => {
  const large = [{ index: {} }, { text: 'word '.repeat(20_000) }];
  const headers = { 'content-length': 30 * 2 ** 20, expect: '100-continue' };
  const hog = request(`${sherd.url}/full/_bulk`, { method: 'POST', headers });
  await once(
    hog.on('error', () => {}),
    'continue',
  );
  const status = async () => (await sherd.send('POST', '/full/_bulk', large)).status;
  await expect.poll(status).toBe(429);
  expect((await sherd.post('/full/_bulk', counting(2))).errors).toBe(false);
  hog.destroy();
  await expect.poll(status).toBe(200);
});
