import { describe, expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();
const documents = Array.from({ length: 60 }, (_, n) => ({
  n,
  tenant: `t${n % 3}`,
  text: `common ${n % 7 === 0 ? 'rare' : 'word '.repeat(n % 4)}`,
}));
const allIds = documents.map((_, place) => String(place + 1));

async function create(index: string, shards: number) {
  const mappings = { properties: { tenant: { type: 'keyword' } } };
  await sherd.put(`/${index}`, { settings: { number_of_shards: shards }, mappings });
  await sherd.load(index, documents);
}
await create('one', 1);
await create('four', 4);

describe('a search over shards', () => {
  test('pages as one shard does', async () => {
    const page = { sort: [{ n: 'desc' }], from: 13, size: 9 };
    expect(await sherd.ids('four', page)).toEqual(await sherd.ids('one', page));
  });

  test('scores as one shard does once it gathers statistics first', async () => {
    const scores = async (path) =>
      (await sherd.post(path, { query: { match: { text: 'rare word' } }, size: 60 })).hits.hits.map(
        (hit) => hit._score,
      );
    expect(await scores('/four/_search?search_type=dfs_query_then_fetch')).toEqual(await scores('/one/_search'));
    expect(await scores('/four/_search')).not.toEqual(await scores('/one/_search'));
  });

  test('visits only the shards that its routing or preference names', async () => {
    expect((await sherd.get('/four/_search?routing=a'))._shards.total).toBe(1);
    expect((await sherd.get('/four/_search?preference=_shards:0,2'))._shards.total).toBe(2);
  });

  test('through two filtered aliases matches either filter', async () => {
    const add = (tenant) => ({ add: { index: 'four', alias: tenant, filter: { term: { tenant } } } });
    await sherd.post('/_aliases', { actions: [add('t0'), add('t1')] });
    expect([(await sherd.get('/t0/_count')).count, (await sherd.get('/t0,t1/_count')).count]).toEqual([20, 40]);
  });

  test('reports the shards that failed, or fails whole if told to', async () => {
    await sherd.load('words', [{ n: 'seven' }]);
    const search = { query: { term: { n: 'seven' } } };
    expect(await sherd.post('/four,words/_search', search)).toMatchObject({
      _shards: { total: 5, successful: 1, failed: 4, failures: [{ index: 'four' }] },
      hits: { total: { value: 1 } },
    });
    expect((await sherd.refusal('POST', '/four,words/_search?allow_partial_search_results=false', search)).status).toBe(
      400,
    );
  });

  test('skips the shards whose values cannot match', async () => {
    const reply = await sherd.post('/four/_search?pre_filter_shard_size=1', { query: { range: { n: { gte: 59 } } } });
    expect(reply).toMatchObject({ _shards: { total: 4, successful: 4, skipped: 3 }, hits: { total: { value: 1 } } });
  });

  test('in _msearch fails alone', async () => {
    const { responses } = await sherd.post('/one/_msearch', [{}, { size: 1 }, { index: 'absent' }, {}]);
    expect(responses).toMatchObject([{ status: 200 }, { status: 404, error: { type: 'index_not_found_exception' } }]);
  });

  test('leaves no context open', async () => {
    await sherd.get('/four/_search?size=1');
    await expect.poll(async () => (await sherd.get('/four/_stats/search'))._all.total.search.open_contexts).toBe(0);
  });
});

describe('paging', () => {
  const churn = async (index: string, round: number) => {
    await sherd.post(`/${index}/_bulk`, [{ delete: { _id: String(60 - round) } }, { index: {} }, { n: round }]);
    await sherd.post(`/${index}/_refresh`);
    await sherd.post(`/${index}/_forcemerge?max_num_segments=1`);
  };

  test('a point in time gives each document once, through writes and merges', async () => {
    await create('pit', 3);
    const { id } = await sherd.post('/pit/_pit?keep_alive=1m');
    const seen = [];
    for (let after: unknown, round = 0; ; round++) {
      const { hits } = (await sherd.post('/_search', { pit: { id }, sort: 'tenant', size: 16, search_after: after }))
        .hits;
      if (hits.length === 0) break;
      seen.push(...hits.map((hit) => hit._id));
      after = hits.at(-1).sort;
      await churn('pit', round);
    }
    expect(seen.sort()).toEqual(allIds.toSorted());
    expect(await sherd.delete('/_pit', { id })).toEqual({ succeeded: true, num_freed: 3 });
    expect((await sherd.refusal('POST', '/_search', { pit: { id } })).type).toBe('search_context_missing_exception');
  });

  test('the slices of a scroll give each document once, through writes and merges', async () => {
    await create('scrolled', 2);
    const open = (id) => sherd.post('/scrolled/_search?scroll=1m', { slice: { id, max: 3 }, sort: '_doc', size: 12 });
    const seen = [];
    let round = 0;
    for (let page of await Promise.all([0, 1, 2].map(open))) {
      while (page.hits.hits.length > 0) {
        seen.push(...page.hits.hits.map((hit) => hit._id));
        await churn('scrolled', round++);
        page = await sherd.post('/_search/scroll', { scroll_id: page._scroll_id });
      }
    }
    expect(seen.sort()).toEqual(allIds.toSorted());
    await sherd.delete('/_search/scroll/_all');
  });

  test('open scrolls are capped, and one that is left alone expires', async () => {
    await sherd.put('/_cluster/settings', { transient: { 'search.max_open_scroll_context': 1 } });
    const { _scroll_id } = await sherd.get('/one/_search?scroll=1h');
    expect((await sherd.refusal('GET', '/one/_search?scroll=1h')).status).toBe(429);
    await sherd.send('POST', '/_search/scroll', { scroll_id: _scroll_id, scroll: '1ms' });
    await expect.poll(async () => (await sherd.send('GET', '/one/_search?scroll=1h')).status).toBe(200);
    expect((await sherd.refusal('POST', '/_search/scroll', { scroll_id: _scroll_id })).status).toBe(404);
  });
});

describe('an async search', () => {
  test('that finishes within the wait is not kept', async () => {
    const reply = await sherd.post('/four/_async_search?wait_for_completion_timeout=1m', {});
    expect(reply).toMatchObject({ is_running: false, is_partial: false, response: { hits: { total: { value: 60 } } } });
    expect(reply.id).toBeUndefined();
  });

  test('can be fetched later, until it is deleted', async () => {
    const { id, is_running } = await sherd.post('/four/_async_search?wait_for_completion_timeout=0', {});
    expect(is_running).toBe(true);
    expect((await sherd.get(`/_async_search/${id}?wait_for_completion_timeout=1m`)).response.hits.hits).toHaveLength(
      10,
    );
    expect((await sherd.get(`/_async_search/status/${id}`)).completion_status).toBe(200);
    await sherd.delete(`/_async_search/${id}`);
    expect((await sherd.refusal('GET', `/_async_search/${id}`)).status).toBe(404);
  });
});

test('_explain gives the score that a search gives', async () => {
  const query = { match: { text: 'rare common' } };
  const [hit] = (await sherd.post('/four/_search', { query })).hits.hits;
  expect(await sherd.post(`/four/_explain/${hit._id}`, { query })).toMatchObject({
    matched: true,
    explanation: { value: hit._score },
  });
});
