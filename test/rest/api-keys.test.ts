import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';
import { decodePointInTime, encodePointInTime } from '../../engine/coordinator/search/point-in-time-id.ts';
import { routes } from '../../engine/rest/routes.ts';
import { privilegeOf, STATED_PRIVILEGES, states } from '../../engine/rest/security/privileges.ts';
import { restClient } from '../testing/client.ts';
import { scratchFolder, serveForTests } from '../testing/server.ts';

const folder = scratchFolder();
writeFileSync(join(folder, 'password'), 'sesame\n');
const sherd = await serveForTests('--password-file', join(folder, 'password'), '--data', join(folder, 'data'));
const admin = restClient(sherd.url, { authorization: `Basic ${btoa('admin:sesame')}` });

async function keyFor(role: unknown, rest = {}) {
  const key = await admin.post('/_security/api_key', { name: 'test', role_descriptors: role ? { role } : {}, ...rest });
  return { ...restClient(sherd.url, { authorization: `ApiKey ${key.encoded}` }), key };
}
const on = (names: string[], ...privileges: string[]) => ({ indices: [{ names, privileges }] });

const ann = await keyFor(on(['ann*'], 'all'));
const bob = await keyFor(on(['bob'], 'all'));
const SECRET = 'xyzzy';

await admin.put('/shared', {
  settings: { number_of_shards: 2, number_of_replicas: 0 },
  mappings: {
    properties: {
      tenant: { type: 'keyword' },
      word: { type: 'keyword' },
      text: { type: 'text' },
      n: { type: 'long' },
      parts: { type: 'nested', properties: { word: { type: 'keyword' } } },
    },
  },
  aliases: { ann: { filter: { term: { tenant: 'ann' } } }, bob: { filter: { term: { tenant: 'bob' } } } },
});
await admin.load('private', [{ word: SECRET }]);

beforeEach(async () => {
  await admin.post('/shared/_refresh');
  await admin.post('/shared/_delete_by_query', { query: { match_all: {} } });
  await admin.load('shared', [
    { tenant: 'ann', word: 'apple', text: 'apple', n: 0, parts: { word: 'apple' } },
    { tenant: 'bob', word: SECRET, text: SECRET, parts: { word: SECRET } },
    { tenant: 'bob', word: 'apple', text: 'apple', n: 99 },
  ]);
});

async function othersDocuments() {
  await admin.post('/_refresh');
  const { hits } = await admin.post('/bob,private/_search?seq_no_primary_term&sort=_id,word');
  return hits.hits;
}

describe('keys', () => {
  test('a wrong, expired or invalidated key gets 401', async () => {
    const status = async (client) => (await client.send('GET', '/')).status;
    const brief = await keyFor(undefined, { expiration: '1ms' });
    const ended = await keyFor(undefined);
    expect(await status(ended)).toBe(200);
    expect(await admin.delete('/_security/api_key', { ids: [ended.key.id] })).toMatchObject({
      invalidated_api_keys: [ended.key.id],
    });
    expect(await status(ended)).toBe(401);
    await expect.poll(() => status(brief)).toBe(401);
    expect(await status(restClient(sherd.url, { authorization: `ApiKey ${btoa(`${ann.key.id}:no`)}` }))).toBe(401);
    expect((await admin.get(`/_security/api_key?id=${ended.key.id}`)).api_keys).toMatchObject([{ invalidated: true }]);
  });

  test('the secret is on no disk and in no log or reply', async () => {
    const files = readdirSync(join(folder, 'data'), { recursive: true, withFileTypes: true }).filter((each) =>
      each.isFile(),
    );
    const written = files.map((file) => readFileSync(join(file.parentPath, file.name), 'latin1'));
    const listed = JSON.stringify([await admin.get('/_security/api_key'), await admin.get('/_cluster/state')]);
    expect(listed).toContain(ann.key.id);
    for (const text of [...written, ...sherd.output, listed]) expect(text).not.toContain(ann.key.api_key);
  });

  test('a key with no roles does all but manage keys', async () => {
    const deputy = await keyFor(undefined);
    expect((await deputy.get('/shared/_count')).count).toBe(3);
    expect(await deputy.refusal('POST', '/_security/api_key', { name: 'more' })).toMatchObject({ status: 403 });
  });

  test.each([
    [on(['a'], 'create_doc'), 'create_doc'],
    [{ cluster: ['all'] }, '[all]'],
    [{ indices: [{ names: ['a'], privileges: ['read'], query: { match_all: {} } }] }, '[query]'],
    [on(['/a.*/'], 'read'), '/a.*/'],
  ])('what a role cannot say is refused by name: %j', async (role, named) => {
    const { reason } = await admin.refusal('POST', '/_security/api_key', { name: 'k', role_descriptors: { role } });
    expect(reason).toContain(named);
  });

  test('each privilege allows its own routes and no other', async () => {
    await admin.load('own', [{}]);
    const requests = {
      read: ['GET', '/own/_search'],
      write: ['POST', '/own/_doc', {}],
      manage: ['PUT', '/own/_settings', { number_of_replicas: 0 }],
      monitor: ['GET', '/_cat/indices'],
    };
    for (const held of Object.keys(requests)) {
      const client = await keyFor(held === 'monitor' ? { cluster: [held] } : on(['ow*'], held));
      for (const [needed, request] of Object.entries(requests)) {
        expect((await client.send(...request)).status === 403, `${held} for ${needed}`).toBe(held !== needed);
      }
    }
  });
});

describe('the route table', () => {
  const table = routes.map(({ methods: [method], paths: [path] }) => ({ method, path }));
  const fill = (path: string, index: string) => path.replace('{index}', index).replace(/\{\w+\}/g, '2');

  test('every statement of a privilege is about a route', () => {
    const isIdle = (statement: string) => !table.some(({ method, path }) => states(statement, method, path));
    expect(Object.values(STATED_PRIVILEGES).flat().filter(isIdle)).toEqual([]);
  });

  test('a route with no stated privilege is denied to a key that has every privilege', async () => {
    const mighty = await keyFor({ ...on(['*'], 'all'), cluster: ['monitor'] });
    const unstated = table.filter(({ method, path }) => privilegeOf(method, path) === undefined);
    expect(unstated).toContainEqual({ method: 'PUT', path: '/_cluster/settings' });
    for (const { method, path } of unstated) {
      expect((await mighty.send(method, fill(path, 'shared'))).status, `${method} ${path}`).toBe(403);
    }
  });

  test('a key with no privilege can only say hello', async () => {
    const idle = await keyFor({ cluster: [] });
    const open = new Set();
    for (const { method, path } of table) {
      if ((await idle.send(method, fill(path, 'shared'))).status !== 403) open.add(path);
    }
    expect([...open]).toEqual(['/', '/_security/_authenticate']);
  });

  test("no route shows or changes another tenant's documents, by any name", async () => {
    const before = await othersDocuments();
    const bodies = [undefined, { query: { match_all: {} } }, { doc: { word: 'mine' } }, { ids: ['1', '2'] }];
    for (const { method, path } of table) {
      for (const index of path.includes('{index}') ? ['ann', 'bob', 'shared', 'private', '*'] : ['']) {
        for (const body of method === 'POST' || method === 'PUT' ? bodies : [undefined]) {
          const { text } = await ann.send(method, fill(path, index), body);
          expect(text, `${method} ${fill(path, index)}`).not.toContain(SECRET);
        }
      }
    }
    expect(await othersDocuments()).toEqual(before);
  });

  test('no route tells whether a name beyond the key exists', async () => {
    for (const { method, path } of table.filter(({ path }) => path.includes('{index}'))) {
      const body = path.includes('_shrink') ? { max_primary_shard_size: '1gb' } : undefined;
      const answer = async (name) =>
        (await ann.send(method, fill(path, name), body)).text.replaceAll(name, '').replace(/"took":\d+/, '');
      expect(await answer('private'), `${method} ${path}`).toBe(await answer('no-such'));
    }
  });
});

describe('a key for a filtered alias', () => {
  test('searches and counts its own documents, whatever pattern it uses', async () => {
    for (const path of ['/ann', '/*', '/_all', '']) expect((await ann.get(`${path}/_count`)).count).toBe(1);
    for (const name of ['shared', 'bob', 'ann,bob', 'absent']) {
      expect(await ann.refusal('GET', `/${name}/_count`)).toMatchObject({ status: 403 });
    }
    const { responses } = await ann.post('/ann/_msearch', [{}, {}, { index: 'bob' }, {}]);
    expect(responses.map(({ status }) => status)).toEqual([200, 403]);
  });

  test('gets only its own by id, refreshed or not', async () => {
    await admin.put('/shared/_doc/4', { tenant: 'ann' });
    await admin.put('/shared/_doc/1', { tenant: 'bob' });
    const docs = [{ _id: '1' }, { _id: '2', version: 99 }, { _id: '4' }, { _index: 'shared', _id: '2' }];
    const reply = await ann.post('/ann/_mget', { docs });
    expect(reply.docs.map((doc) => doc.found ?? doc.error.type)).toEqual([false, false, true, 'security_exception']);
    expect((await ann.send('GET', '/ann/_doc/4?version=99')).status).toBe(409);
    expect((await ann.send('GET', '/ann/_source/2')).status).toBe(404);
  });

  test('writes within the filter, in order, and nowhere else', async () => {
    const before = await othersDocuments();
    const { items } = await ann.post('/ann/_bulk', [
      ...[{ index: { _id: '5' } }, { tenant: 'ann', n: 1, fresh: { field: true } }],
      ...[{ update: { _id: '5', _source: true } }, { script: 'ctx._source.n += 1' }],
      ...[{ update: { _id: '5' } }, { doc: { n: 2 } }],
      ...[{ index: { _id: '2' } }, { tenant: 'ann' }],
      ...[{ create: { _id: '2' } }, { tenant: 'ann' }],
      ...[{ update: { _id: '2' } }, { doc: { tenant: 'ann' } }],
      { delete: { _id: '2' } },
      ...[{ index: {} }, { tenant: 'bob' }],
      ...[{ update: { _id: '1' } }, { script: "ctx._source.tenant = 'bob'" }],
      ...[{ update: { _id: '6' } }, { doc: {}, upsert: { tenant: 'bob' } }],
      ...[{ index: { _index: 'shared' } }, { tenant: 'ann' }],
      ...[{ index: {} }, { tenant: 'ann', n: 'many' }],
      { delete: { _id: '1' } },
      { delete: { _id: '7' } },
    ]);
    const statuses = items.map((item) => Object.values(item)[0].status);
    expect(statuses).toEqual([201, 200, 200, 403, 403, 403, 403, 403, 403, 403, 403, 400, 200, 404]);
    expect(items[1].update.get._source).toMatchObject({ n: 2 });
    expect(items[2].update.result).toBe('noop');
    expect(await othersDocuments()).toEqual(before);
    expect(await ann.ids('ann')).toEqual(['5']);
  });

  test('loses no update to a race, and wins no id that another takes first', async () => {
    await Promise.all(Array.from({ length: 8 }, () => ann.post('/ann/_update/1', { script: 'ctx._source.n++' })));
    expect((await ann.get('/ann/_source/1')).n).toBe(8);
    for (let id = 10; id < 30; id++) {
      const writes = [ann, bob].map((client, at) => {
        const tenant = at === 0 ? 'ann' : 'bob';
        return client.send('PUT', `/${tenant}/_doc/${id}`, { tenant });
      });
      expect((await Promise.all(writes)).map(({ status }) => status).sort()).toEqual([201, 403]);
    }
  });

  test('looks up terms in its own documents only, in a scroll or an async search too', async () => {
    const lookup = (index: string, id: string) => ({ query: { terms: { word: { index, id, path: 'word' } } } });
    expect(await ann.ids('ann', lookup('ann', '1'))).toEqual(['1']);
    expect(await ann.ids('ann', lookup('ann', '3'))).toEqual([]);
    for (const path of ['_search', '_search?scroll=1m', '_async_search?wait_for_completion_timeout=1m']) {
      expect((await ann.send('POST', `/ann/${path}`, lookup('shared', '3'))).text).toContain('security_exception');
    }
  });

  test('aggregates its own documents, globally too', async () => {
    const aggs = { all: { global: {}, aggs: { words: { terms: { field: 'word' } } } } };
    const { all } = (await ann.post('/ann/_search', { aggs })).aggregations;
    expect(all).toMatchObject({ doc_count: 1, words: { buckets: [{ key: 'apple', doc_count: 1 }] } });
    const figures = { most: { max: { field: 'n' } }, words: { cardinality: { field: 'word' } } };
    const { aggregations } = await ann.post('/ann/_search?size=0', { aggs: figures });
    expect(aggregations).toEqual({ most: { value: 0 }, words: { value: 1 } });
  });

  test("runs no script on another tenant's document, whose error would quote it", async () => {
    const failsOnOthers = (field: string) => ({
      script: { script: `doc['${field}'].value == 'apple' || Integer.parseInt(doc['${field}'].value) > 0` },
    });
    const nested = { nested: { path: 'parts', query: failsOnOthers('parts.word') } };
    for (const filter of [failsOnOthers('word'), nested]) {
      const search = { query: filter, post_filter: filter, aggs: { a: { filter } } };
      expect((await admin.send('POST', '/shared/_search', search)).text).toContain(SECRET);
      const reply = await ann.post('/ann/_search', search);
      expect(reply).toMatchObject({ _shards: { failed: 0 }, aggregations: { a: { doc_count: 1 } } });
    }
  });

  test('is held to its filter after a pipeline has run', async () => {
    const before = await othersDocuments();
    for (const [field, value] of Object.entries({ tenant: 'bob', _index: 'shared', _id: '2' })) {
      await admin.put('/_ingest/pipeline/astray', { processors: [{ set: { field, value } }] });
      expect((await ann.send('PUT', '/ann/_doc/1?pipeline=astray', { tenant: 'ann' })).status).toBe(403);
      const { body } = await ann.send('POST', '/ann/_update_by_query?pipeline=astray');
      // Its own index's name stands for the alias, filter and all.
      expect(body.updated).toBe(field === '_index' ? 1 : 0);
    }
    expect(await othersDocuments()).toEqual(before);
  });

  test('may take a filtered alias off an index that it manages', async () => {
    await ann.put('/ann-notes', { aliases: { 'ann-none': { filter: { match_none: {} } } } });
    expect(await ann.delete('/ann-notes/_alias/ann-none')).toMatchObject({ acknowledged: true });
    expect(await ann.refusal('DELETE', '/shared/_alias/ann')).toMatchObject({ status: 403 });
    await ann.delete('/ann-notes');
  });

  test.each([
    [
      'POST',
      '/ann/_search',
      { aggs: { a: { global: {}, aggs: { b: { terms: { field: 'word', min_doc_count: 0 } } } } } },
    ],
    ['POST', '/ann/_search', { explain: true }],
    ['POST', '/ann/_search', { aggs: { a: { top_hits: { explain: true } } } }],
    ['POST', '/ann/_search', { profile: true }],
    ['POST', '/ann/_search', { collapse: { field: 'word', inner_hits: { name: 'a', explain: true } } }],
    [
      'POST',
      '/ann/_search',
      { query: { nested: { path: 'parts', query: { match_all: {} }, inner_hits: { explain: true } } } },
    ],
    ['POST', '/ann/_search', { suggest: { a: { text: 'xyzzz', term: { field: 'text' } } } }],
    ['GET', '/ann/_termvectors/1'],
    ['POST', '/ann/_termvectors', { doc: { text: SECRET }, term_statistics: true }],
    ['GET', '/far:ann/_search'],
    ['GET', '/ann/_explain/1?q=apple'],
    ['GET', '/ann/_validate/query?explain&q=x*'],
    ['GET', '/ann/_changes'],
    ['GET', '/ann/_stats'],
    ['POST', '/ann/_close'],
    ['PUT', '/ann*/_settings', { blocks: { write: true } }],
    ['PUT', '/ann/_alias/ann-unfiltered'],
    ['PUT', '/shared/_alias/ann'],
    ['PUT', '/ann-new', { aliases: { bob: {} } }],
    ['POST', '/ann/_rollover/ann-next'],
    ['POST', '/shared/_clone/ann-copy'],
    ['POST', '/_reindex', { source: { index: 'shared' }, dest: { index: 'ann-copy' } }],
    ['POST', '/_reindex', { source: { index: 'ann' }, dest: { index: 'private' } }],
    ['PUT', '/private/old_type/1', {}],
  ])('is refused what would reach past the filter: %s %s %j', async (method, path, body) => {
    expect(await ann.refusal(method, path, body)).toMatchObject({ status: 403, type: 'security_exception' });
  });

  test("cannot go on with another key's scroll or async search", async () => {
    const { _scroll_id: scroll_id } = await bob.post('/bob/_search?scroll=1m&size=1');
    expect((await ann.send('POST', '/_search/scroll', { scroll_id })).status).toBe(404);
    await ann.delete('/_search/scroll/_all');
    expect((await bob.post('/_search/scroll', { scroll_id })).hits.hits).toHaveLength(1);
    const { id } = await bob.post('/bob/_async_search?keep_on_completion');
    expect((await ann.send('GET', `/_async_search/${id}`)).status).toBe(404);
    expect((await bob.send('GET', `/_async_search/${id}`)).status).toBe(200);
  });

  test("pages through its own point in time, but not another's or an edited one", async () => {
    const search = (id: string) => ann.send('POST', '/_search', { pit: { id } });
    const { id } = await ann.post('/ann/_pit?keep_alive=1m');
    expect((await search(id)).body.hits.total.value).toBe(1);
    expect((await search((await bob.post('/bob/_pit?keep_alive=1m')).id)).status).toBe(403);
    expect((await bob.send('DELETE', '/_pit', { id })).status).toBe(403);
    await ann.put('/ann-own');
    const held = decodePointInTime(id);
    for (const index of ['shared', 'ann-own']) {
      const shards = held.shards.map((shard) => ({ ...shard, filters: undefined, id: { ...shard.id, index } }));
      expect((await search(encodePointInTime({ ...held, shards }))).status).toBe(403);
    }
    await ann.delete('/ann-own');
  });

  test('updates, deletes and copies by query within the filter', async () => {
    const before = await othersDocuments();
    expect(await ann.post('/ann/_update_by_query?refresh', { script: 'ctx._source.n = 7' })).toMatchObject({
      updated: 1,
    });
    const copy = { source: { index: 'ann' }, dest: { index: 'ann-copy' } };
    expect(await ann.post('/_reindex', copy)).toMatchObject({ created: 1 });
    const astray = await ann.send('POST', '/_reindex', { ...copy, script: "ctx._index = 'private'" });
    expect(astray.status).toBe(403);
    expect(await ann.post('/ann/_delete_by_query?q=*:*')).toMatchObject({ deleted: 1 });
    expect(await othersDocuments()).toEqual(before);
  });
});

describe('a key whose alias moves', () => {
  async function tenant(name: string, alias = {}) {
    await admin.put(`/${name}-1`, {
      settings: { number_of_replicas: 0 },
      aliases: { [name]: { filter: { match: { tenant: name } }, ...alias } },
    });
    await admin.load(`${name}-1`, [{ tenant: name }, { tenant: 'other' }, { tenant: name }]);
    return keyFor(on([name], 'read', 'write'));
  }

  test('goes on with its scroll and its point in time after a cutover', async () => {
    const cat = await tenant('cat');
    const { _scroll_id: scroll_id } = await cat.post('/cat/_search?scroll=1m&size=1');
    const { id } = await cat.post('/cat/_pit?keep_alive=1m');
    await admin.put('/cat-2', { settings: { number_of_replicas: 0 } });
    await admin.post('/_reindex', { source: { index: 'cat' }, dest: { index: 'cat-2' }, cutover: { alias: 'cat' } });
    expect(Object.keys(await admin.get('/_alias/cat'))).toEqual(['cat-2']);
    expect((await cat.post('/_search/scroll', { scroll_id })).hits.hits).toMatchObject([{ _id: '3' }]);
    expect((await cat.post('/_search', { pit: { id } })).hits.total.value).toBe(2);
    expect(await cat.delete('/_pit', { id })).toMatchObject({ num_freed: 1 });
    expect(await cat.post('/cat/_update/1', { doc: { n: 1 } })).toMatchObject({ _index: 'cat-2', result: 'updated' });
  });

  test('changes by query the indices that a rollover has left behind, within the filter', async () => {
    const dan = await tenant('dan', { is_write_index: true });
    await admin.post('/dan/_rollover', { settings: { number_of_replicas: 0 } });
    await dan.put('/dan/_doc/4?refresh', { tenant: 'dan' });
    const astray = await dan.send('POST', '/dan/_update_by_query', { script: "ctx._source.tenant = 'other'" });
    expect(astray.body).toMatchObject({ updated: 0, failures: [{ status: 403 }, { status: 403 }, { status: 403 }] });
    expect(await dan.post('/dan/_delete_by_query?refresh&q=*:*')).toMatchObject({ deleted: 3 });
    expect(await admin.ids('dan-*')).toEqual(['2']);
    expect(await dan.refusal('PUT', '/dan-1/_doc/5', { tenant: 'dan' })).toMatchObject({ status: 403 });
  });
});
