import { gunzipSync, gzipSync } from 'node:zlib';
import { request } from 'undici';
import { expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();
await sherd.load('books', [{ title: 'Emma', price: 1.5, tags: { a: 1, b: 2 } }, { title: 'x '.repeat(1000) }]);

test('a parameter that a route does not implement is refused by name, before anything changes', async () => {
  expect(await sherd.refusal('PUT', '/untouched/_doc/1?colour=red', {})).toMatchObject({
    status: 400,
    type: 'illegal_argument_exception',
    reason: 'request [/untouched/_doc/1] contains unrecognized parameter: [colour]',
  });
  expect((await sherd.send('HEAD', '/untouched')).status).toBe(404);
});

test('a body that a route does not take is refused', async () => {
  expect((await sherd.refusal('GET', '/books/_doc/1', { a: 1 })).reason).toContain('does not support having a body');
});

test('a wrong method gets the allowed ones, and an unknown path says so', async () => {
  const reply = await sherd.send('PUT', '/books/_search/scroll/x/y');
  expect([reply.status, reply.body.error.reason]).toEqual([400, expect.stringContaining('no handler found')]);
  const wrong = await sherd.send('DELETE', '/books/_count');
  expect([wrong.status, wrong.headers.allow]).toEqual([405, 'GET,POST']);
});

test('a broken percent escape is a 400 in the usual shape', async () => {
  expect(await sherd.refusal('GET', '/books/_doc/%zz')).toMatchObject({
    status: 400,
    type: 'illegal_argument_exception',
  });
});

test.each([
  ['_source.tags.a', '{"_source":{"tags":{"a":1}}}'],
  ['**.b,found', '{"found":true,"_source":{"tags":{"b":2}}}'],
  ['_s*e.t*,-**.tags', '{"_source":{"title":"Emma"}}'],
  ['nothing', '{}'],
])('filter_path=%s keeps what it names', async (path, text) => {
  expect((await sherd.send('GET', `/books/_doc/1?filter_path=${path}`)).text).toBe(text);
});

test('pretty lays a reply out without changing its numbers', async () => {
  await sherd.put('/exact/_doc/1', '{"n":1.0,"big":9223372036854775807,"none":[]}');
  expect((await sherd.send('GET', '/exact/_source/1?pretty')).text).toBe(
    '{\n  "n" : 1.0,\n  "big" : 9223372036854775807,\n  "none" : [ ]\n}\n',
  );
});

test('gzip works in both directions', async () => {
  const reply = await request(`${sherd.url}/books/_search`, {
    method: 'POST',
    body: gzipSync('{"query":{"ids":{"values":["2"]}}}'),
    headers: { 'content-type': 'application/json', 'content-encoding': 'gzip', 'accept-encoding': 'gzip' },
  });
  expect(JSON.parse(gunzipSync(await reply.body.bytes()).toString()).hits.hits).toMatchObject([{ _id: '2' }]);
});

test('JSON labelled as a form is taken from curl, but not from a web page', async () => {
  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  expect((await sherd.send('POST', '/forms/_doc/1', '{"a":1}', form)).status).toBe(201);
  expect(
    (await sherd.send('POST', '/forms/_doc/2', '{"a":1}', { ...form, origin: 'https://example.com' })).status,
  ).toBe(406);
  expect((await sherd.send('POST', '/forms/_close', undefined, { 'sec-fetch-site': 'cross-site' })).status).toBe(406);
  expect((await sherd.send('GET', '/forms/_doc/2')).status).toBe(404);
});
