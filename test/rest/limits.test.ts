import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratchFolder, serveForTests } from '../testing/server.ts';

const folder = scratchFolder();
const paths = ['--data', join(folder, 'data'), '--path-repo', join(folder, 'repositories')];
const sherd = await serveForTests('--memory', '512mb', ...paths);

const page = readFileSync(join(import.meta.dirname, '../../docs/limits.md'), 'utf8');
const stated = [...page.matchAll(/^\| (.+?) +\| ([\d,]+) +\| +(?:`(.+)`)? *\|$/gm)].map(
  ([, what, figure, setting]) => ({
    what,
    limit: Number(figure.replaceAll(',', '')),
    setting,
  }),
);

const list = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const keyed = (count, value) => Object.fromEntries(list(count, (at) => [`f${at}`, value]));
const nest = (levels, core, wrap) => (levels === 1 ? core : wrap(nest(levels - 1, core, wrap)));
const search = (body, parameters = '') => sherd.send('POST', `/things/_search${parameters}`, body);
const query = (query) => search({ query });
const script = (source) => search({ script_fields: { value: { script: { source } } } });
const create = (name, properties) => sherd.send('PUT', `/${name}`, { mappings: { properties } });
const reasonsOf = (error) =>
  error ? [error.reason, reasonsOf(error.caused_by), reasonsOf(error.failed_shards?.[0].reason)].join(' ') : '';
const padded = (bytes) => Buffer.alloc(bytes, ' ').fill('{}', 0, 2);

await sherd.put('/things', {
  mappings: {
    properties: {
      k: { type: 'keyword' },
      n: { type: 'long' },
      parts: { type: 'nested' },
      raw: { type: 'object', enabled: false },
      ...keyed(101, { type: 'long' }),
    },
  },
});
await sherd.load('things', [{ k: 'a', n: 0, parts: [{}] }]);

/** For each row of the page: a request of size `n`, and the status that refuses it if that is not 400. */
const PROBES = {
  'Megabytes in a body': [(n) => search(padded(n * 2 ** 20)), 413],
  'Megabytes after inflation': [
    (n) => sherd.send('POST', '/_search', gzipSync(padded(n * 2 ** 20), { level: 1 }), { 'content-encoding': 'gzip' }),
    413,
  ],
  'Kilobytes of URL and headers': [(n) => sherd.send('GET', '/', undefined, { pad: 'x'.repeat(n * 1024 - 200) }), 431],
  'Levels of JSON': [(n) => sherd.send('PUT', '/things/_doc/deep', `{"raw":${'['.repeat(n - 1)}${']'.repeat(n - 1)}}`)],
  "Bytes in a document's id": [(n) => sherd.send('PUT', `/things/_doc/${'x'.repeat(n)}`, {})],
  "Bytes in an index's name": [(n) => create('x'.repeat(n), {})],
  'Clauses in a query': [(n) => query({ bool: { should: list(n, (at) => ({ term: { k: `v${at}` } })) } })],
  'Terms that a fuzzy query expands to': [
    async (n) => {
      await sherd.load('near', [{ word: list(n, (at) => `word${String.fromCodePoint(0x4e00 + at)}`) }]);
      const fuzzy = { 'word.keyword': { value: 'words', max_expansions: 1_000_000 } };
      return sherd.send('POST', '/near/_search', { query: { fuzzy } });
    },
  ],
  'Values in `terms`': [(n) => query({ terms: { k: list(n, String) } })],
  'Characters in a regular expression': [(n) => query({ regexp: { k: 'a'.repeat(n) } })],
  'States of a pattern': [(n) => query({ regexp: { k: `a{${n}}` } })],
  'Characters in a wildcard or a prefix': [(n) => query({ prefix: { k: 'a'.repeat(n) } })],
  'Levels of queries': [(n) => query(nest(n, { match_all: {} }, (must) => ({ bool: { must } })))],
  'Levels of groups in a query string': [
    (n) => query({ query_string: { query: `${'('.repeat(n)}k:a${')'.repeat(n)}` } }),
  ],
  'Levels of aggregations': [
    (n) => search(nest(n + 1, {}, (inner) => ({ aggs: { a: { filter: { match_all: {} }, ...inner } } }))),
  ],
  'Buckets in a reply': [
    (n) => search({ aggs: { a: { histogram: { field: 'n', interval: 1, extended_bounds: { min: 0, max: n - 1 } } } } }),
  ],
  '`from` plus `size`': [(n) => search({ from: 1, size: n - 1 })],
  '`from` plus `size` of inner hits': [
    (size) => query({ nested: { path: 'parts', query: { match_all: {} }, inner_hits: { size } } }),
  ],
  'Hits to rescore': [(n) => search({ rescore: { window_size: n, query: { rescore_query: { match_all: {} } } } })],
  '`docvalue_fields`': [(n) => search({ docvalue_fields: Object.keys(keyed(n, 0)) })],
  '`script_fields`': [(n) => search({ script_fields: keyed(n, { script: '1' }) })],
  'Slices of a scroll or a point in time': [(max) => search({ slice: { id: 0, max } }, '?scroll=1m')],
  'Hours of `keep_alive` or `scroll`': [(n) => search({}, `?scroll=${n}h`)],
  'Open scrolls on a node': [
    async (n) => {
      await sherd.send('DELETE', '/_search/scroll/_all');
      for (let open = 1; open < n; open++) await search({ size: 1 }, '?scroll=10m');
      return search({ size: 1 }, '?scroll=10m');
    },
    429,
  ],
  'Open points in time on a node': [
    async (n) => {
      const replies = [];
      while (replies.length < n) replies.push(await sherd.send('POST', '/things/_pit?keep_alive=10m'));
      for (const { body } of replies) if (body.id) await sherd.delete('/_pit', { id: body.id });
      return replies.at(-1);
    },
    429,
  ],
  'Fields, objects and aliases in an index': [(n) => create(`fields-${n}`, keyed(n, { type: 'long' }))],
  'Levels of fields': [(n) => create(`levels-${n}`, { a: nest(n, { type: 'long' }, (a) => ({ properties: { a } })) })],
  'Nested fields in an index': [(n) => create(`nested-${n}`, keyed(n, { type: 'nested' }))],
  'Nested objects in a document': [(n) => sherd.send('PUT', '/things/_doc/parts', { parts: list(n, () => ({})) })],
  'Bytes in a term': [(n) => sherd.send('PUT', '/things/_doc/term', { k: 'x'.repeat(n) })],
  'Bytes in a script': [(n) => script('1'.padEnd(n))],
  'Loop rounds in one run': [(n) => script(`int i = 0; while (i < ${n}) i++; i`)],
};

describe('docs/limits.md', () => {
  test('has a row for each limit that is tried here', () => {
    expect(stated.map(({ what }) => what)).toEqual(Object.keys(PROBES));
  });

  test("names each limit's setting", async () => {
    const { defaults } = await sherd.get('/_cluster/settings?include_defaults&flat_settings');
    const { things } = await sherd.get('/things/_settings?include_defaults&flat_settings');
    for (const { setting, limit } of stated.filter((row) => row.setting)) {
      expect(Number.parseInt(things.defaults[setting] ?? defaults[setting], 10), setting).toBe(limit);
    }
  });

  test.each(stated)('$what: past the limit comes a refusal that names it', async ({ what, setting, ...row }) => {
    const [probe, status = 400] = PROBES[what];
    // The test above holds a setting's default to the page, so a cluster's limit can be tried where it is cheap.
    const isLowered = setting !== undefined && !setting.startsWith('index.');
    const limit = isLowered ? 7 : row.limit;
    if (isLowered) {
      const set = (value) => sherd.put('/_cluster/settings', { persistent: { [setting]: value } });
      await set(what.startsWith('Hours') ? `${limit}h` : limit);
      onTestFinished(() => set(null));
    }
    // A body at the limit would take seconds to read, and the refusal's figure is checked.
    if (status !== 413) {
      const within = await probe(limit);
      expect(within.status, within.text.slice(0, 500)).toBeLessThan(300);
    }
    const past = await probe(limit + 1);
    expect(past.status, past.text.slice(0, 500)).toBe(status);
    expect(reasonsOf(past.body.error)).toMatch(new RegExp(`(?<![\\d.])${limit}(?!\\d)`));
  });
});

test('a large body is refused while others fill the budget, and a small one is still served', async () => {
  const headers = { 'content-length': 60 * 2 ** 20, expect: '100-continue' };
  const unfinished = request(`${sherd.url}/_bulk`, { method: 'POST', headers });
  // A large search that overtook it would take the room first.
  await once(unfinished, 'continue');
  await search({});
  await expect.poll(async () => (await search(padded(100_000))).status).toBe(429);
  expect((await search({})).status).toBe(200);
  await once(unfinished.destroy(), 'error');
  await expect.poll(async () => (await search(padded(100_000))).status).toBe(200);
});

describe.each(['__proto__', 'constructor', 'toString', 'hasOwnProperty'])('the key %s', (key) => {
  /** Replies are compared as text, with `ordinary` in place of the key, to what that name gets. */
  async function transcript(name) {
    const index = `keys-${name.toLowerCase()}`;
    const field = { [name]: 'red' };
    const word = `${name}.keyword`;
    const find = (body) => ['POST', `/${index}/_search?filter_path=hits.hits,aggregations,suggest`, body];
    const processors = [
      { set: { field: `made.${name}.x`, value: `{{${name}}}` } },
      { rename: { field: name, target_field: `moved.${name}` } },
      { set: { field: name, value: 1 } },
      {
        script: { source: `ctx.has = ctx.moved.containsKey('${name}') && !ctx.made['${name}'].containsKey('${name}')` },
      },
      { remove: { field: `moved.${name}` } },
    ];
    const steps = [
      [
        'PUT',
        `/${index}?filter_path=acknowledged`,
        { mappings: { properties: { o: { properties: { [name]: { type: 'long' } } } } } },
      ],
      ['PUT', `/${index}/_doc/1`, { ...field, o: { [name]: 1 } }],
      ['PUT', `/${index}/_doc/2`, { other: 1 }],
      ['POST', `/${index}/_update/2`, { doc: { deep: { [name]: { [name]: 2 } } } }],
      [
        'POST',
        `/${index}/_update/1?refresh`,
        { script: { source: `ctx._source.o['${name}'] += params['${name}']`, params: { [name]: 4 } } },
      ],
      ['GET', `/${index}/_mapping`],
      ['GET', `/${index}/_mapping/field/${name}`],
      ['GET', `/${index}/_field_caps?fields=${name},o.*`],
      ['GET', `/${index}/_source/2`],
      ['GET', `/${index}/_source/1?_source_includes=${name}`],
      ['GET', `/${index}/_termvectors/1?fields=${name}&filter_path=term_vectors`],
      find({ query: { match: field }, highlight: { fields: { [name]: {} } }, fields: [name], sort: [word] }),
      find({ query: { query_string: { query: `${name}:red` } }, docvalue_fields: [word] }),
      find({ query: { exists: { field: name, _name: name } } }),
      find({ query: { term: field }, script_fields: { [name]: { script: `doc['o.${name}'].value` } } }),
      find({
        size: 0,
        aggs: { [name]: { terms: { field: word }, aggs: { [name]: { sum: { field: `o.${name}` } } } } },
      }),
      find({ size: 0, aggs: { a: { filters: { filters: { [name]: { match: field } } } } } }),
      find({ size: 0, aggs: { a: { composite: { sources: [{ [name]: { terms: { field: word } } }] } } } }),
      find({ size: 0, suggest: { [name]: { text: 'redd', term: { field: name } } } }),
      [
        'POST',
        '/_ingest/pipeline/_simulate?filter_path=docs.doc._source,docs.error',
        { pipeline: { processors }, docs: [{ _source: field }] },
      ],
    ];
    const replies = [];
    for (const [method, path, body] of steps) {
      const { status, text } = await sherd.send(method, path, body);
      expect(status, `${path}: ${text}`).toBeLessThan(300);
      replies.push(JSON.parse(text.replaceAll(index, 'index').replaceAll(name, 'ordinary')));
    }
    await sherd.delete(`/${index}`);
    return replies;
  }

  test('is a field like any other', async () => {
    expect(await transcript(key)).toEqual(await transcript('ordinary'));
  });

  test('is as unknown as any other word where it names a type, an option or a stored thing', async () => {
    const analyze = (body) => ['POST', '/_analyze', { text: 'a', ...body }];
    const find = (body) => ['POST', '/things/_search', body];
    const map = (field) => ['PUT', '/things/_mapping', { properties: { added: field } }];
    const ingest = (processor) => ['PUT', '/_ingest/pipeline/unknown', { processors: [processor] }];
    const requests = (name) => [
      find({ [name]: {} }),
      find({ query: { [name]: {} } }),
      find({ query: { term: { k: { value: 'a', [name]: 1 } } } }),
      find({ query: { match: { k: { query: 'a', analyzer: name } } } }),
      find({ query: { function_score: { functions: [{ [name]: {} }] } } }),
      find({ query: { query_string: { query: `${name}:a` } }, sort: [name] }),
      find({ aggs: { a: { [name]: {} } } }),
      find({ aggs: { a: { terms: { field: 'k', order: { [name]: 'asc' } } } } }),
      find({
        aggs: { a: { terms: { field: 'k', order: { [`s.${name}`]: 'asc' } }, aggs: { s: { stats: { field: 'n' } } } } },
      }),
      find({ aggs: { a: { date_histogram: { field: 'd', calendar_interval: name } } } }),
      find({ query: { term: { k: 'a' } }, highlight: { type: name, fields: { k: {} } } }),
      find({ suggest: { a: { text: 'a', [name]: { field: 'k' } } } }),
      ...[name, `${name}()`, `'a'.${name}`, `Math.${name}`, `new ${name}()`, `${name}.x()`, `doc['${name}'].value`].map(
        (script) => find({ script_fields: { a: { script } } }),
      ),
      find({ script_fields: { a: { script: { id: name } } } }),
      ...[{ analyzer: name }, { tokenizer: name }, { filter: [name] }, { char_filter: [{ type: name }] }].map(analyze),
      analyze({ filter: [{ type: 'stemmer', language: name }] }),
      ...[
        { type: name },
        { type: 'text', [name]: 1 },
        { type: 'date', format: name },
        { type: 'text', similarity: name },
      ].map(map),
      ...[{ [name]: {} }, { convert: { field: 'a', type: name } }].map(ingest),
      ['PUT', '/things/_settings', { [name]: { a: 1 } }],
      ['PUT', '/_cluster/settings', { persistent: { [name]: { a: 1 } } }],
      ['PUT', `/things/_doc/1?pipeline=${name}`, {}],
      ['POST', '/_aliases', { actions: [{ [name]: { index: 'things' } }] }],
      ['GET', `/_index_template/${name}`],
      ['GET', `/_cat/indices?s=${name}`],
      ['GET', `/things/_stats/${name}`],
      ['GET', `/things/_search?${name}=1`],
    ];
    const outcomes = async (name) => {
      const lines = [];
      for (const request of requests(name)) {
        const { status, body } = await sherd.send(...request);
        lines.push(`${JSON.stringify(request).replaceAll(name, 'unheard')} ${status} ${body.error?.type}`);
      }
      return lines;
    };
    expect(await outcomes(key)).toEqual(await outcomes(key.startsWith('_') ? '__unheard__' : 'unheardOf'));
  });
});

test('`constructor` names an index or an alias like any other word', async () => {
  expect((await sherd.refusal('GET', '/constructor')).type).toBe('index_not_found_exception');
  await sherd.put('/constructor', { aliases: { toString: {} } });
  await sherd.load('toString', [{ a: 1 }]);
  expect((await sherd.send('GET', '/_alias/toString')).text).toBe('{"constructor":{"aliases":{"toString":{}}}}');
  expect(await sherd.ids('constructor')).toEqual(['1']);
  expect((await sherd.refusal('PUT', '/__proto__')).type).toBe('invalid_index_name_exception');
  expect((await sherd.refusal('PUT', '/constructor/_alias/__proto__')).type).toBe('invalid_alias_name_exception');
});

test.each(['../out', '../../out', '..\\out', 'a/../../../out', 'out\0'])(
  'the name %j reaches no file',
  async (name) => {
    const encoded = encodeURIComponent(name);
    await sherd.put('/_snapshot/safe', { type: 'fs', settings: { location: 'safe' } });
    await sherd.send('PUT', '/_snapshot/safe/one?wait_for_completion', { indices: 'things' });
    const renamed = { rename_pattern: '.+', rename_replacement: name.replace('\\', '\\\\') };
    for (const [method, path, body] of [
      ['PUT', `/${encoded}`],
      ['PUT', `/_snapshot/safe/${encoded}`],
      ['PUT', `/_snapshot/${encoded}`, { type: 'fs', settings: { location: 'other' } }],
      ['POST', '/_snapshot/safe/one/_restore', renamed],
    ]) {
      expect((await sherd.refusal(method, path, body)).reason, path).toContain('must not contain');
    }
    expect((await sherd.post('/_bulk', [{ index: { _index: name } }, {}])).items[0].index.status).toBe(400);
    await sherd.refusal('PUT', '/_snapshot/outside', { type: 'fs', settings: { location: '../out' } });
    expect(readdirSync(folder).sort()).toEqual(['data', 'repositories']);
  },
);
