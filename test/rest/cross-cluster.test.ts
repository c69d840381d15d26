import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { restClient } from '../testing/client.ts';
import { scratchFolder, serveForTests } from '../testing/server.ts';

const password = join(scratchFolder(), 'password');
writeFileSync(password, 'sesame');
const servers = await Promise.all([0, 1].map(() => serveForTests('--password-file', password)));
const [home, away] = servers.map(({ url }) => restClient(url, { authorization: `Basic ${btoa('admin:sesame')}` }));

const mappings = { properties: { n: { type: 'long' }, kind: { type: 'keyword' } } };
const documents = Array.from({ length: 60 }, (_, n) => ({ n, kind: `kind-${n % 7}` }));
for (const [client, index, keeps] of [
  [home, 'part', ({ n }) => n % 3 === 0],
  [away, 'part', ({ n }) => n % 3 !== 0],
  [away, 'private', () => true],
  [home, 'whole', () => true],
]) {
  await client.put(`/${index}`, { mappings, settings: { number_of_shards: 2 } });
  await client.load(index, documents.filter(keeps));
}

const keyFor = (client, names) =>
  client.post('/_security/api_key', {
    name: 'k',
    role_descriptors: { r: { indices: [{ names, privileges: ['read'] }] } },
  });
const { encoded } = await keyFor(away, ['part']);
const configure = (settings) => home.put('/_cluster/settings', { persistent: { 'cluster.remote.away': settings } });
const configured = await configure({ seeds: [away.url], credentials: encoded, skip_unavailable: false });

test.each([
  { sort: { n: 'desc' }, from: 7, size: 9 },
  { sort: 'n', search_after: [40], query: { range: { n: { lt: 50 } } } },
  { sort: 'n', collapse: { field: 'kind' }, from: 2 },
  {
    size: 0,
    aggs: {
      k: { terms: { field: 'kind' }, aggs: { a: { avg: { field: 'n' } } } },
      c: { cardinality: { field: 'kind' } },
    },
  },
])('two clusters answer as one index of all their documents would: %j', async (search) => {
  const answer = async (names) => {
    const { hits, aggregations } = await home.post(`/${names}/_search`, search);
    return { total: hits.total, sources: hits.hits.map((hit) => hit._source), aggregations };
  };
  expect(await answer('part,away:part')).toEqual(await answer('whole'));
});

test("a remote's hits bear its name, in a search, a count and a multi-search", async () => {
  const found = await home.post('/part,*:p*/_search', { sort: 'n', size: 2 });
  expect(found.hits.hits.map((hit) => hit._index)).toEqual(['part', 'away:part']);
  expect(found).toMatchObject({ _shards: { total: 4 }, _clusters: { total: 2, successful: 2 } });
  expect((await home.get('/away:part/_count')).count).toBe(40);
  const { responses } = await home.post('/_msearch', [{ index: 'away:part' }, {}, { index: 'away:private' }, {}]);
  expect(responses.map(({ status }) => status)).toEqual([200, 403]);
});

test('no reply shows the credentials', async () => {
  const replies = [
    configured,
    ...(await Promise.all(['/_cluster/settings', '/_cluster/state', '/_remote/info'].map((path) => home.get(path)))),
  ];
  expect(JSON.stringify(replies)).not.toContain(encoded);
  expect(replies[3]).toMatchObject({ away: { connected: true } });
});

test('only the administrator can name a remote', async () => {
  const tenant = restClient(home.url, { authorization: `ApiKey ${(await keyFor(home, ['*'])).encoded}` });
  expect(await tenant.refusal('GET', '/away:part/_search')).toMatchObject({ status: 403 });
  expect(await tenant.refusal('PUT', '/_cluster/settings', { persistent: {} })).toMatchObject({ status: 403 });
});

test.each([
  ['/absent:part/_search', 'no such remote cluster'],
  ['/away:p*/_search?scroll=1m', 'cannot search a remote'],
  ['/away:part/_search?search_type=dfs_query_then_fetch', 'dfs_query_then_fetch'],
])('%s is refused', async (path, reason) => {
  expect((await home.refusal('GET', path)).reason).toContain(reason);
});

test('a remote that is down fails the search, or is skipped if it may be', async () => {
  await servers[1].stop('SIGKILL');
  expect(await home.refusal('GET', '/part,away:part/_search')).toMatchObject({ status: 503 });
  await configure({ skip_unavailable: true });
  expect(await home.get('/part,away:part/_search')).toMatchObject({
    hits: { total: { value: 20 } },
    _clusters: { skipped: 1, details: { away: { status: 'skipped' } } },
  });
});
