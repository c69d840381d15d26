import { describe, expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();

describe('highlights', async () => {
  const text = { type: 'text', index_options: 'offsets' };
  await sherd.put('/posts', {
    settings: { number_of_shards: 3 },
    mappings: {
      properties: { title: text, kind: { type: 'keyword' }, notes: { type: 'nested', properties: { text } } },
    },
  });
  await sherd.load('posts', [
    { title: 'a fox', kind: 'x', notes: [{ text: 'no' }, { text: 'the fox again' }] },
    { title: 'fox two', kind: 'x' },
  ]);
  const query = { match: { title: 'fox' } };
  const highlight = { fields: { title: {} } };
  const titles = ({ hits }) => hits.hits.map((hit) => hit.highlight.title[0]).sort();
  const expected = ['<em>fox</em> two', 'a <em>fox</em>'];

  test('come with the hits of several shards, of top_hits and of a collapsed group', async () => {
    const reply = await sherd.post('/posts/_search', { query, highlight, aggs: { top: { top_hits: { highlight } } } });
    expect([titles(reply), titles(reply.aggregations.top)]).toEqual([expected, expected]);
    const collapse = { field: 'kind', inner_hits: { name: 'group', highlight } };
    const [first] = (await sherd.post('/posts/_search', { query, collapse })).hits.hits;
    expect(titles(first.inner_hits.group)).toEqual(expected);
  });

  test('show a nested field in its inner hits, and in the root', async () => {
    const own = { fields: { 'notes.text': {} } };
    const nested = { path: 'notes', query: { match: { 'notes.text': 'fox' } }, inner_hits: { highlight: own } };
    const [hit] = (await sherd.post('/posts/_search', { query: { nested }, highlight: own })).hits.hits;
    const marked = { 'notes.text': ['the <em>fox</em> again'] };
    expect([hit.highlight, hit.inner_hits.notes.hits.hits[0].highlight]).toEqual([marked, marked]);
  });

  test('take a stored field where there is no source', async () => {
    await sherd.put('/bare', {
      mappings: { _source: { enabled: false }, properties: { title: { ...text, store: true } } },
    });
    await sherd.load('bare', [{ title: ['one', 'a fox'] }]);
    expect(titles(await sherd.post('/bare/_search', { query, highlight }))).toEqual(['a <em>fox</em>']);
    const forced = { query, highlight: { ...highlight, force_source: true } };
    expect(await sherd.refusal('POST', '/bare/_search', forced)).toMatchObject({
      status: 400,
      reason: expect.stringContaining('_source is disabled'),
    });
  });
});

describe('term vectors', async () => {
  const token = { position: 1, start_offset: 2, end_offset: 5, payload: 'eA==' };
  const KINDS = {
    yes: undefined,
    with_positions: ['position'],
    with_offsets: ['start_offset', 'end_offset'],
    with_positions_offsets: ['position', 'start_offset', 'end_offset'],
    with_positions_payloads: ['position', 'payload'],
    with_positions_offsets_payloads: Object.keys(token),
  };
  const names = ['no', ...Object.keys(KINDS)];
  const analysis = {
    filter: { loads: { type: 'delimited_payload', encoding: 'identity' } },
    analyzer: { default: { tokenizer: 'whitespace', filter: ['loads'] } },
  };
  await sherd.put('/vectors', {
    settings: { analysis, refresh_interval: -1 },
    mappings: { properties: Object.fromEntries(names.map((name) => [name, { type: 'text', term_vector: name }])) },
  });
  const document = Object.fromEntries(names.map((name) => [name, 'a b|x a']));
  await sherd.load('vectors', [{ no: 'a c' }]);

  test('hold what each term_vector says, alike before and after a refresh', async () => {
    await sherd.put('/vectors/_doc/2', document);
    expect((await sherd.get('/vectors/_termvectors/2?realtime=false')).found).toBe(false);
    const before = (await sherd.get('/vectors/_termvectors/2?term_statistics=true')).term_vectors;
    await sherd.post('/vectors/_refresh');
    const after = (await sherd.get('/vectors/_termvectors/2?term_statistics=true')).term_vectors;
    expect(before).toEqual(after);
    expect(Object.keys(after)).toEqual(Object.keys(KINDS).sort());
    for (const [name, keys] of Object.entries(KINDS)) {
      const tokens = keys && [Object.fromEntries(keys.map((key) => [key, token[key]]))];
      expect(after[name].terms.b).toEqual({ doc_freq: 1, ttf: 1, term_freq: 1, tokens });
      expect(after[name].field_statistics).toEqual({ sum_doc_freq: 2, doc_count: 1, sum_ttf: 3 });
    }
  });

  test('are made by analysis for other fields, analyzers and documents, and can be filtered', async () => {
    const termsOf = async (path, body) => {
      const reply = await sherd.post(`/vectors/_termvectors${path}`, { offsets: false, positions: false, ...body });
      return reply.term_vectors.no.terms;
    };
    const once = { term_freq: 1 };
    expect(await termsOf('/1', { fields: ['n*'] })).toEqual({ a: once, c: once });
    expect(await termsOf('/1', { fields: ['no'], per_field_analyzer: { no: 'keyword' } })).toEqual({ 'a c': once });
    expect(await termsOf('', { doc: { no: 'c c z' } })).toEqual({ c: { term_freq: 2 }, z: once });
    const filtered = await termsOf('', { doc: { no: 'a c c z z z' }, filter: { max_num_terms: 1 } });
    expect(filtered).toEqual({ c: { term_freq: 2, score: expect.any(Number) } });
  });

  test('come for several documents at once, each with its own outcome', async () => {
    const docs = [{ _id: '1' }, { _id: 'none' }, { _id: '1', version: 9 }, { _index: 'missing', _id: '1' }];
    const reply = await sherd.post('/vectors/_mtermvectors', { docs, parameters: { fields: ['no'] } });
    expect(reply.docs.map((doc) => doc.error?.type ?? doc.found)).toEqual([
      true,
      false,
      'version_conflict_engine_exception',
      'index_not_found_exception',
    ]);
    expect(Object.keys(reply.docs[0].term_vectors)).toEqual(['no']);
    expect((await sherd.refusal('GET', '/vectors/_termvectors')).reason).toContain('id or doc is missing');
  });

  test('are found for a new document whose source is not kept', async () => {
    const mappings = { _source: { enabled: false }, properties: { t: { type: 'text', term_vector: 'yes' } } };
    await sherd.put('/unkept', { settings: { refresh_interval: -1 }, mappings });
    await sherd.put('/unkept/_doc/1', { t: 'fox' });
    expect((await sherd.get('/unkept/_termvectors/1')).term_vectors.t.terms).toEqual({ fox: { term_freq: 1 } });
  });
});
