import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { restClient } from '../testing/client.ts';
import { scratchFolder, serveForTests } from '../testing/server.ts';

const password = join(scratchFolder(), 'password');
writeFileSync(password, 'sesame');
const { url } = await serveForTests('--password-file', password);
const sherd = restClient(url, { authorization: `Basic ${btoa('admin:sesame')}` });

const pipeline = (id, ...processors) => sherd.put(`/_ingest/pipeline/${id}`, { processors });
const marking = (id) => pipeline(id, { script: `ctx.trail = (ctx.trail ?: '') + '${id} '` });
const trail = async (index, id) => (await sherd.get(`/${index}/_source/${id}`)).trail;
await Promise.all(['usual', 'asked', 'last'].map(marking));

test("a request's pipeline replaces the default one, and the final one runs regardless, from the first write on", async () => {
  const settings = { default_pipeline: 'usual', final_pipeline: 'last' };
  await sherd.put('/_index_template/piped', {
    index_patterns: ['piped'],
    template: { settings, aliases: { through: {} } },
  });
  await sherd.put('/piped/_doc/1', {});
  await sherd.put('/through/_doc/2?pipeline=asked', {});
  await sherd.post('/piped/_bulk?pipeline=_none', [
    { index: { _id: '3' } },
    {},
    { create: { _id: '4', pipeline: 'asked' } },
    {},
  ]);
  for (const _ of [1, 2]) await sherd.post('/piped/_update/5', { doc: { n: 1 }, upsert: {} });
  const trails = await Promise.all([1, 2, 3, 4, 5].map((id) => trail('piped', id)));
  expect(trails).toEqual(['usual last ', 'asked last ', 'last ', 'asked last ', 'usual last ']);
  expect((await sherd.refusal('DELETE', '/_ingest/pipeline/last')).reason).toContain(
    '[index.final_pipeline] of [piped]',
  );
});

test('each item of a bulk is moved, dropped or failed alone, and its reply says where it went', async () => {
  await sherd.put('/to-b', { settings: { default_pipeline: 'usual', final_pipeline: 'last' } });
  await pipeline(
    'sort',
    { drop: { if: 'ctx.to == "none"' } },
    { rename: { field: 'key', target_field: '_id' } },
    { set: { field: '_index', value: 'to-{{to}}' } },
  );
  const sources = [
    { to: 'a', key: 1 },
    { to: 'a', key: 2 },
    { to: 'none' },
    { to: 'a' },
    { to: 'b', key: 3 },
    { to: 'a', key: '' },
  ];
  const { items } = await sherd.post(
    '/inbox/_bulk?pipeline=sort',
    sources.flatMap((source) => [{ index: {} }, source]),
  );
  expect(items.map(({ index }) => index)).toMatchObject([
    { _index: 'to-a', _id: '1', status: 201 },
    { _index: 'to-a', _id: '2', status: 201 },
    { result: 'noop', status: 200 },
    { status: 400, error: { reason: "field [key] doesn't exist" } },
    { _index: 'to-b', _id: '3', status: 201 },
    { status: 400, error: { type: 'action_request_validation_exception' } },
  ]);
  expect(await trail('to-b', 3)).toBe('last ');
  expect((await sherd.send('HEAD', '/inbox')).status).toBe(404);
  expect((await sherd.refusal('POST', '/inbox/_doc?pipeline=sort', sources[0])).status).toBe(409);
  await sherd.put('/to-a/_settings', { final_pipeline: 'sort' });
  expect((await sherd.refusal('POST', '/to-a/_doc', sources[4])).reason).toContain("can't change the target index");
});

test('reindex and update by query take a pipeline, and count what it drops', async () => {
  await sherd.load('numbers', [{ n: 1 }, { n: 2 }]);
  await pipeline('even', { drop: { if: 'ctx.n % 2 == 1' } }, { set: { field: 'trail', value: 'even' } });
  const copied = await sherd.post('/_reindex?refresh', {
    source: { index: 'numbers' },
    dest: { index: 'evens', pipeline: 'even' },
  });
  expect(copied).toMatchObject({ created: 1, noops: 1, deleted: 0 });
  expect(await sherd.post('/numbers/_update_by_query?pipeline=even')).toMatchObject({ updated: 1, noops: 1 });
  expect([await trail('evens', 2), await trail('numbers', 2), await trail('numbers', 1)]).toEqual([
    'even',
    'even',
    undefined,
  ]);
});

test('a pipeline is read back as given, changed by version, and follows its stored script', async () => {
  const store = (source) => sherd.put('/_scripts/stamp', { script: { lang: 'painless', source } });
  const definition = { version: 1, processors: [{ script: { id: 'stamp' } }] };
  expect((await sherd.refusal('PUT', '/_ingest/pipeline/stored', definition)).reason).toContain(
    'unable to find script',
  );
  await store('ctx.trail = 1');
  await sherd.put('/_ingest/pipeline/stored', definition);
  await sherd.put('/stamped/_doc/1?pipeline=stored', {});
  await store('ctx.trail = 2');
  await sherd.put('/stamped/_doc/2?pipeline=stored', {});
  expect([await trail('stamped', 1), await trail('stamped', 2)]).toEqual([1, 2]);
  expect(await sherd.get('/_ingest/pipeline/sto*')).toEqual({ stored: definition });
  await sherd.put('/_ingest/pipeline/stored?if_version=1', { processors: [] });
  expect((await sherd.refusal('PUT', '/_ingest/pipeline/stored?if_version=1', { processors: [] })).reason).toContain(
    'current version is [2]',
  );
  await sherd.delete('/_ingest/pipeline/stored');
  expect((await sherd.send('GET', '/_ingest/pipeline/stored')).status).toBe(404);
});

test('a simulation shows each result, or each step', async () => {
  const processors = [{ drop: { if: 'ctx.a == "drop"' } }, { lowercase: { field: 'a', tag: 'lower' } }];
  const body = { pipeline: { processors }, docs: ['X', 'drop', 1].map((a) => ({ _id: '7', _source: { a } })) };
  expect((await sherd.post('/_ingest/pipeline/_simulate', body)).docs).toMatchObject([
    { doc: { _id: '7', _source: { a: 'x' }, _ingest: { timestamp: expect.stringMatching(/^\d{4}-/) } } },
    null,
    { error: { type: 'illegal_argument_exception' } },
  ]);
  const { docs } = await sherd.post('/_ingest/pipeline/_simulate?verbose', body);
  const statuses = docs.map(({ processor_results }) => processor_results.map(({ status }) => status));
  expect(statuses).toEqual([['skipped', 'success'], ['dropped'], ['skipped', 'error']]);
});

test('a pipeline takes an API key neither to another index nor past its filter', async () => {
  await sherd.put('/shared', {
    aliases: { acme: { filter: { term: { tenant: 'acme' } } } },
    mappings: { properties: { tenant: { type: 'keyword' } } },
  });
  await pipeline(
    'obey',
    { rename: { field: 'to', target_field: '_index', override: true } },
    { set: { field: 'tenant', copy_from: 'as' } },
  );
  const role = { indices: [{ names: ['acme'], privileges: ['write'] }] };
  const { encoded } = await sherd.post('/_security/api_key', { name: 'acme', role_descriptors: { role } });
  const write = async (name, source) =>
    (await sherd.send('POST', `/${name}/_doc?pipeline=obey`, source, { authorization: `ApiKey ${encoded}` })).status;
  expect(await write('acme', { to: 'acme', as: 'acme' })).toBe(201);
  expect(await write('acme', { to: 'shared', as: 'acme' })).toBe(403);
  expect(await write('acme', { to: 'acme', as: 'rival', tenant: 'acme' })).toBe(403);
  expect(await write('shared', { to: 'acme', as: 'acme' })).toBe(403);
});
