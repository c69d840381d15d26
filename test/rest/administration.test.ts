import { describe, expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();

const shards = (count: number, more = {}) => ({
  settings: { number_of_shards: count, number_of_replicas: 0, ...more },
});
const numbered = (count: number) => Array.from({ length: count }, (_, n) => ({ n }));
const count = async (index: string) => (await sherd.get(`/${index}/_count`)).count;

describe('indices and aliases', () => {
  test('a refused create leaves no index behind', async () => {
    const body = { aliases: { refused: {} } };
    expect(await sherd.refusal('PUT', '/refused', body)).toMatchObject({
      status: 400,
      type: 'invalid_alias_name_exception',
    });
    expect((await sherd.send('HEAD', '/refused')).status).toBe(404);
  });

  test('a closed index refuses searches, and has its unrefreshed documents when it opens again', async () => {
    await sherd.put('/closing/_doc/1', { n: 1 });
    await sherd.post('/closing/_close');
    expect(await sherd.refusal('GET', '/closing/_search')).toMatchObject({ type: 'index_closed_exception' });
    await sherd.post('/closing/_open');
    expect(await sherd.get('/closing/_doc/1')).toMatchObject({ found: true });
  });

  test('changing the analysis of a closed index warns of a reindex only if it has documents', async () => {
    await sherd.put('/analysed-empty');
    await sherd.put('/analysed-full/_doc/1', { text: 'words' });
    await sherd.post('/analysed-*/_close');
    const { headers } = await sherd.send('PUT', '/analysed-*/_settings', {
      'analysis.analyzer.default.type': 'whitespace',
    });
    expect(headers.warning).toContain('[analysed-full] keep the terms of the old analysis');
  });

  test('a search on two filtered aliases finds the documents of both tenants, and of no other', async () => {
    const tenant = (name: string) => ({ filter: { term: { tenant: name } }, routing: name });
    await sherd.put('/shared', { ...shards(4), aliases: { ann: tenant('ann'), bob: tenant('bob'), cy: tenant('cy') } });
    for (const name of ['ann', 'bob', 'cy']) await sherd.put(`/${name}/_doc/${name}?refresh=true`, { tenant: name });
    expect((await sherd.ids('ann,bob')).sort()).toEqual(['ann', 'bob']);
    expect((await sherd.get('/ann/_search_shards')).shards).toHaveLength(1);
  });

  test('a stored script is compiled when it is stored, and runs by its id', async () => {
    const script = (source: string) => ({ script: { lang: 'painless', source } });
    expect(await sherd.refusal('PUT', '/_scripts/add', script('1 +'))).toMatchObject({ type: 'script_exception' });
    await sherd.put('/_scripts/add', script('ctx._source.n += params.by'));
    await sherd.put('/scripted/_doc/1', { n: 1 });
    await sherd.post('/scripted/_update/1', { script: { id: 'add', params: { by: 2 } } });
    expect(await sherd.get('/scripted/_source/1')).toEqual({ n: 3 });
  });
});

describe('figures', () => {
  test('statistics count what was done, and a force merge leaves one segment', async () => {
    await sherd.put('/counted', shards(1));
    await sherd.load('counted', numbered(10));
    await sherd.put('/counted/_doc/1?refresh=true', { n: 0 });
    await sherd.post('/counted/_search', { stats: ['mine'] });
    await sherd.post('/counted/_forcemerge?max_num_segments=1');
    const { total } = (await sherd.get('/counted/_stats?groups=mine')).indices.counted;
    expect(total).toMatchObject({
      docs: { count: 10, deleted: 0 },
      indexing: { index_total: 11 },
      search: { query_total: 1, groups: { mine: { query_total: 1 } } },
      segments: { count: 1 },
    });
    const [segment] = await sherd.get('/_cat/segments/counted?format=json&bytes=b');
    expect(Number(segment.size)).toBe(total.store.size_in_bytes);
  });

  test('a _cat table is aligned, sorts numbers as numbers, and names a column that it lacks', async () => {
    for (const [name, docs] of [
      ['table-a', 9],
      ['table-bb', 10],
    ] as const)
      await sherd.load(name, numbered(docs));
    expect(await sherd.get('/_cat/indices/table-*?v&h=i,docs.count&s=dc:desc')).toBe(
      'i        docs.count\ntable-bb         10\ntable-a           9\n',
    );
    expect((await sherd.refusal('GET', '/_cat/indices?h=nothing')).reason).toContain('[nothing]');
  });

  test('every _cat table renders all its columns', async () => {
    const paths = (await sherd.get('/_cat')).split('\n').filter((line: string) => /^\/_cat\/\w+$/.test(line));
    expect(paths).toContain('/_cat/recovery');
    for (const path of paths) {
      const headings = (await sherd.get(`${path}?help`))
        .trim()
        .split('\n')
        .map((line: string) => line.split(' ')[0]);
      expect((await sherd.get(`${path}?v&h=*`)).split('\n')[0].trim().split(/ +/)).toEqual(headings);
    }
  });

  test('a node reports its process, and refuses a metric that it does not have', async () => {
    const [node] = Object.values((await sherd.get('/_nodes/_local/process')).nodes);
    expect(node.process.id).toBe(sherd.child.pid);
    const [stats] = Object.values((await sherd.get('/_nodes/stats?human')).nodes);
    expect(stats.process.mem.resident).toMatch(/^[\d.]+[mg]b$/);
    expect((await sherd.refusal('GET', '/_nodes/stats/jvm')).reason).toContain('[jvm]');
    expect((await sherd.refusal('GET', '/_nodes/os,jvm')).reason).toContain('[jvm]');
    expect((await sherd.refusal('GET', '/_nodes/hot_threads')).reason).toContain('[hot_threads]');
  });
});

describe('resizing', () => {
  test.each([
    ['shrink', 4, 2],
    ['split', 2, 6],
    ['clone', 2, 2],
  ])('a %s from %i to %i shards keeps every document where a get looks for it', async (type, from, to) => {
    const [source, target] = [`${type}-source`, `${type}-target`];
    await sherd.put(`/${source}`, {
      ...shards(from, { number_of_routing_shards: 12 }),
      mappings: { properties: { parts: { type: 'nested' } } },
    });
    await sherd.load(
      source,
      numbered(60).map((document) => ({ ...document, parts: [document] })),
    );
    await sherd.delete(`/${source}/_doc/1`);
    await sherd.put(`/${source}/_doc/routed?routing=elsewhere`, { n: 100 });
    await sherd.put(`/${source}/_block/write`);
    await sherd.post(`/${source}/_${type}/${target}`, shards(to, { 'blocks.write': null }));
    await sherd.delete(`/${source}`);

    const ids = numbered(59).map(({ n }) => String(n + 2));
    expect((await sherd.post(`/${target}/_mget`, { ids })).docs.filter(({ found }) => found)).toHaveLength(59);
    const routed = await sherd.get(`/${target}/_doc/routed?routing=elsewhere`);
    const condition = `if_seq_no=${routed._seq_no}&if_primary_term=${routed._primary_term}`;
    const rewritten = await sherd.put(`/${target}/_doc/routed?routing=elsewhere&refresh=true&${condition}`, { n: 101 });
    expect([rewritten._version, rewritten._seq_no > routed._seq_no]).toEqual([2, true]);
    expect(await count(target)).toBe(60);
    expect(
      await sherd.ids(target, { query: { nested: { path: 'parts', query: { term: { 'parts.n': 7 } } } } }),
    ).toEqual(['8']);
  });
});

describe('time-based data', () => {
  test('a data stream rolls over, shrinks and expires on a short policy', async () => {
    const hot = { actions: { rollover: { max_docs: 20 } } };
    const warm = { actions: { shrink: { number_of_shards: 1 }, forcemerge: { max_num_segments: 1 } } };
    await sherd.put('/_cluster/settings', { transient: { 'indices.lifecycle.poll_interval': '50ms' } });
    await sherd.put('/_ilm/policy/short', { policy: { phases: { hot, warm } } });
    await sherd.put('/_index_template/events', {
      index_patterns: 'events',
      data_stream: {},
      template: shards(2, { 'lifecycle.name': 'short' }),
    });
    const lines = numbered(20).flatMap(({ n }) => [{ create: {} }, { '@timestamp': n }]);
    expect((await sherd.post('/events/_bulk', lines)).errors).toBe(false);

    const explained = async () => Object.values((await sherd.get('/events/_ilm/explain')).indices);
    await expect.poll(explained).toContainEqual(expect.objectContaining({ phase: 'warm', step: 'complete' }));
    const [shrunken, current] = (await sherd.get('/_data_stream/events')).data_streams[0].indices.map(
      ({ index_name }) => index_name,
    );
    expect(await sherd.get(`/_cat/indices/${shrunken}?h=pri,docs.count,segments.count`)).toBe('1 20 1\n');
    expect(await count('events')).toBe(20);

    await sherd.put('/_ilm/policy/short', {
      policy: { phases: { hot, warm, delete: { min_age: '1ms', actions: { delete: {} } } } },
    });
    await expect.poll(async () => (await explained()).map(({ index }) => index)).toEqual([current]);
  });

  test('a failed lifecycle step is retried on request, unless policies are stopped', async () => {
    const pollEvery = (interval: string) =>
      sherd.put('/_cluster/settings', { transient: { 'indices.lifecycle.poll_interval': interval } });
    const explained = async () => (await sherd.get('/stuck/_ilm/explain')).indices.stuck;
    await pollEvery('50ms');
    await sherd.put('/stuck', shards(1, { 'lifecycle.name': 'late' }));
    await expect.poll(explained).toMatchObject({ step: 'ERROR' });
    await sherd.post('/_ilm/stop');
    expect(await sherd.get('/_ilm/status')).toEqual({ operation_mode: 'STOPPED' });
    await pollEvery('1h');
    await sherd.put('/_ilm/policy/late', { policy: { phases: { warm: { actions: { readonly: {} } } } } });
    await sherd.post('/stuck/_ilm/retry');
    expect(await explained()).toMatchObject({ phase: 'new', step: 'ERROR' });

    await sherd.post('/_ilm/start');
    expect(await sherd.get('/_ilm/status')).toEqual({ operation_mode: 'RUNNING' });
    await sherd.post('/stuck/_ilm/retry');
    await expect.poll(explained).toMatchObject({ phase: 'warm', step: 'complete' });
    expect((await sherd.refusal('POST', '/stuck/_ilm/retry')).reason).toContain('no failed lifecycle step');
  });

  test('a data stream takes only creates that have a timestamp', async () => {
    await sherd.put('/_index_template/strict', { index_patterns: 'strict', data_stream: {} });
    expect((await sherd.refusal('POST', '/strict/_doc', { n: 1 })).reason).toContain('@timestamp');
    expect((await sherd.refusal('PUT', '/strict/_doc/1', { '@timestamp': 1 })).reason).toContain('op_type of create');
  });

  test('a rollover by size gives the new index the settings in its request', async () => {
    await sherd.put('/%3Csized-%7Bnow%2Fy%7Byyyy%7D%7D-1%3E', { aliases: { sized: {} } });
    await sherd.put('/sized/_doc/1', { n: 1 });
    const roll = (size: string) =>
      sherd.post('/sized/_rollover', { conditions: { max_primary_shard_size: size }, ...shards(2) });
    expect((await roll('1gb')).rolled_over).toBe(false);
    expect((await roll('1b')).new_index).toMatch(/^sized-\d{4}-000002$/);
    expect(await sherd.get('/_cat/indices/sized?h=pri')).toBe('2\n');
  });

  test('in a range-partitioned index a range query visits only its shards, and an id stays unique', async () => {
    const settings = { 'routing.range': { field: 'n', bounds: [10, 20] } };
    await sherd.put('/ranged', { settings, mappings: { properties: { n: { type: 'long' } } } });
    await sherd.load('ranged', numbered(30));
    const found = await sherd.post('/ranged/_search', { query: { range: { n: { gte: 12, lt: 20 } } } });
    expect([found._shards.total, found.hits.total.value]).toEqual([1, 8]);

    await sherd.post('/ranged/_update/25', { doc: { seen: true } });
    expect(await sherd.get('/ranged/_source/25')).toEqual({ n: 24, seen: true });
    expect((await sherd.refusal('PUT', '/ranged/_doc/25', { n: 1 })).reason).toContain('would move');
    expect((await sherd.refusal('POST', '/ranged/_update/25', { doc: { n: 1 } })).reason).toContain('would move');
    expect((await sherd.refusal('PUT', '/ranged/_create/25', { n: 1 })).status).toBe(409);
    await sherd.delete('/ranged/_doc/25?refresh=true');
    await sherd.put('/ranged/_doc/25?refresh=true', { n: 1 });
    expect(await count('ranged')).toBe(30);
  });

  const ranged = {
    settings: { 'routing.range': { field: 'n', bounds: [10, 20] } },
    mappings: { properties: { n: { type: 'long' } } },
  };

  test("a script may update a document within its shard's range", async () => {
    await sherd.put('/bounded', ranged);
    const add = (by: number) => ({ script: `ctx._source.n += ${by}`, upsert: { n: 10 } });
    await sherd.post('/bounded/_update/1', add(9));
    await sherd.post('/bounded/_update/1', add(9));
    for (const by of [1, -10]) {
      expect((await sherd.refusal('POST', '/bounded/_update/1', add(by))).reason).toContain('would move');
    }
    const removal = { script: 'ctx._source.remove("n")' };
    expect((await sherd.refusal('POST', '/bounded/_update/1', removal)).reason).toContain('exactly one value');
    expect(await sherd.get('/bounded/_source/1')).toEqual({ n: 19 });
  });

  test('of the requests that create one id in different ranges at once, one succeeds', async () => {
    await sherd.put('/contested', ranged);
    for (let id = 0; id < 10; id++) {
      const values = [5, 15, 25];
      const replies = await Promise.all(values.map((n) => sherd.send('PUT', `/contested/_create/${id}`, { n })));
      const statuses = replies.map(({ status }) => status);
      expect(statuses.toSorted()).toEqual([201, 409, 409]);
      expect(await sherd.get(`/contested/_source/${id}`)).toEqual({ n: values[statuses.indexOf(201)] });
    }
    await sherd.post('/contested/_refresh');
    expect(await count('contested')).toBe(10);
  });

  test('a document is not created in another range when the delete before it fails', async () => {
    await sherd.put('/moving', ranged);
    await sherd.put('/moving/_doc/1', { n: 1 });
    const lines = [{ delete: { _id: '1', if_seq_no: 7, if_primary_term: 1 } }, { create: { _id: '1' } }, { n: 25 }];
    const { items } = await sherd.post('/moving/_bulk?refresh=true', lines);
    expect([items[0].delete.status, items[1].create.status, await count('moving')]).toEqual([409, 409, 1]);
  });
});

describe('sizing advice', () => {
  const findings = async (index: string) => (await sherd.get(`/_sherd/advice/${index}`)).findings;

  test('a hot shard is named with the routing value that makes it hot', async () => {
    await sherd.put('/skewed', shards(3));
    const lines = numbered(200).flatMap((document) => [
      { index: { routing: document.n < 180 ? 'giant' : `small-${document.n}` } },
      document,
    ]);
    await sherd.post('/skewed/_bulk', lines);
    const [[{ shard }]] = (await sherd.get('/skewed/_search_shards?routing=giant')).shards;
    expect(await findings('skewed')).toMatchObject([{ kind: 'hot_shard', shard, routing: 'giant' }]);
  });

  test('the request that comes with a finding mends it', async () => {
    await sherd.put('/wide', shards(1, { 'mapping.total_fields.limit': 5 }));
    await sherd.put('/wide/_doc/1', { a: 1, b: 2, c: 3, d: 4 });
    expect(await sherd.get('/_cat/advice/wide?h=kind')).toBe('field_limit\n');
    const [{ method, path, body }] = (await findings('wide'))[0].remedy.requests;
    await sherd.send(method, path, body);
    expect(await findings('wide')).toEqual([]);
  });
});
