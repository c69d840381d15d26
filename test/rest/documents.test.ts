import { describe, expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();

describe('single documents', () => {
  test('a get sees a write at once, and returns the bytes that came', async () => {
    const source = '{ "b": 1.0, "a": 9007199254740993, "2": "é" }';
    const written = await sherd.send('PUT', '/bytes/_doc/a%2Fb', source);
    expect(written).toMatchObject({ status: 201, body: { _id: 'a/b', _version: 1, _seq_no: 0, result: 'created' } });
    expect((await sherd.send('GET', '/bytes/_source/a%2Fb')).text).toBe(source);
  });

  test('of two writes over the same revision, one wins', async () => {
    const { _seq_no, _primary_term } = await sherd.put('/cas/_doc/1', { n: 0 });
    const path = `/cas/_doc/1?if_seq_no=${_seq_no}&if_primary_term=${_primary_term}`;
    const replies = await Promise.all([sherd.send('PUT', path, { n: 1 }), sherd.send('PUT', path, { n: 2 })]);
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 409]);
  });

  test('external versions are exact to 64 bits, and outlive a delete', async () => {
    const path = (version) => `/versions/_doc/1?version_type=external&version=${version}`;
    expect((await sherd.send('PUT', path('9223372036854775805'), {})).text).toContain('"_version":9223372036854775805');
    await sherd.delete(path('9223372036854775806'));
    expect((await sherd.refusal('PUT', path('9223372036854775806'), {})).status).toBe(409);
  });

  test('racing partial updates all take effect', async () => {
    await sherd.put('/racing/_doc/1', {});
    const fields = Array.from({ length: 20 }, (_, n) => [`f${n}`, n]);
    await Promise.all(fields.map((field) => sherd.post('/racing/_update/1', { doc: Object.fromEntries([field]) })));
    expect(await sherd.get('/racing/_source/1')).toEqual(Object.fromEntries(fields));
  });

  test('an update that changes nothing is a no-op, and an upsert creates', async () => {
    expect((await sherd.post('/upserts/_update/1', { doc: { a: 2 }, upsert: { a: 1 } })).result).toBe('created');
    expect(await sherd.post('/upserts/_update/1?_source=a', { doc: { a: 1 } })).toMatchObject({
      result: 'noop',
      get: { _source: { a: 1 } },
    });
  });

  test('a scripted update may be stored, upsert, do nothing or delete', async () => {
    const source = 'if (ctx._source.n == 2) { ctx.op = params.op } else { ctx._source.n += 1 }';
    await sherd.put('/_scripts/step', { script: { lang: 'painless', source } });
    const results = [];
    for (const op of ['none', 'none', 'none', 'delete']) {
      results.push(
        (await sherd.post('/scripted/_update/1', { script: { id: 'step', params: { op } }, upsert: { n: 1 } })).result,
      );
    }
    expect(results).toEqual(['created', 'updated', 'noop', 'deleted']);
  });

  test('required routing is asked for by name', async () => {
    await sherd.put('/routed', { mappings: { _routing: { required: true } } });
    expect((await sherd.refusal('PUT', '/routed/_doc/1', {})).type).toBe('routing_missing_exception');
    await sherd.put('/routed/_doc/1?routing=r', {});
    expect((await sherd.get('/routed/_doc/1?routing=r'))._routing).toBe('r');
  });

  test('a delete does not create an index', async () => {
    expect((await sherd.refusal('DELETE', '/never/_doc/1')).type).toBe('index_not_found_exception');
  });

  test('_mget fails each lookup alone', async () => {
    await sherd.put('/many/_doc/1', { a: 1, b: 2 });
    const { docs } = await sherd.post('/many/_mget', {
      docs: [{ _id: 1, _source: 'a' }, { _id: 2 }, { _index: 'absent', _id: 1 }],
    });
    expect(docs).toMatchObject([
      { _source: { a: 1 } },
      { found: false },
      { error: { type: 'index_not_found_exception' } },
    ]);
    expect(docs[0]._source).toEqual({ a: 1 });
  });
});

describe('_bulk', () => {
  const statuses = ({ items }) => items.map((item) => Object.values(item)[0].status);

  test('a bad line fails its item alone', async () => {
    await sherd.put('/mixed', { settings: { number_of_shards: 3 }, mappings: { properties: { n: { type: 'long' } } } });
    const body = Buffer.concat([
      Buffer.from('{"index":{"_id":"1"}}\n{"n":1}\n{"index":{"_id":"2"}}\n{"n":\n{"index":{"_id":"3"}}\n{"n":"x"}\n'),
      Buffer.from('{"index":{"_id":"4"}}\n{"s":"\xff"}\n', 'latin1'),
      Buffer.from('{"update":{"_id":"1"}}\n{"dac":{}}\n{"index":{"_index":"UPPER"}}\n{}\n{"create":{}}\n{"n":7}\n'),
    ]);
    const reply = await sherd.post('/mixed/_bulk?refresh', body);
    expect([reply.errors, statuses(reply)]).toEqual([true, [201, 400, 400, 400, 400, 400, 201]]);
    expect((await sherd.get('/mixed/_count')).count).toBe(2);
  });

  test('an action line that cannot be read changes nothing', async () => {
    const refusal = await sherd.refusal('POST', '/unread/_bulk', '{"index":{}}\n{}\n{"indx":{}}\n{}\n');
    expect(refusal.reason).toContain('Malformed action/metadata line [3]');
    expect((await sherd.send('HEAD', '/unread')).status).toBe(404);
  });

  test('items on one document apply in their order', async () => {
    const one = { _id: '1' };
    const lines = [{ create: one }, { a: 1 }, { update: one }, { doc: { b: 2 } }, { create: one }, {}, { delete: one }];
    const reply = await sherd.post('/ordered/_bulk', [
      ...lines,
      { update: one },
      { doc: { c: 3 }, doc_as_upsert: true },
    ]);
    expect(statuses(reply)).toEqual([201, 200, 409, 200, 201]);
    expect(await sherd.get('/ordered/_doc/1')).toMatchObject({ _version: 4, _source: { c: 3 } });
  });

  test('a byte-order mark, CRLF, blank lines and no last newline are all taken', async () => {
    const reply = await sherd.post(
      '/saved/_bulk',
      '\ufeff{"index":{"_id":1}}\r\n{"a":1}\r\n\r\n{"index":{"_id":2}}\r\n{"a":2}',
    );
    expect(statuses(reply)).toEqual([201, 201]);
    expect((await sherd.send('GET', '/saved/_source/1')).text).toBe('{"a":1}');
  });
});
