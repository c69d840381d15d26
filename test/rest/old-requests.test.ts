import { describe, expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();

/** Sends a request that must succeed, with a warning that names the replacement. */
async function old(method: string, path: string, body: unknown, replacement: string) {
  const reply = await sherd.send(method, path, body);
  expect(reply.status, reply.text).toBeLessThan(300);
  expect(String(reply.headers.warning)).toContain(replacement);
  return reply.body;
}

const idsOf = ({ hits }) => hits.hits.map(({ _id }) => _id);
const fieldsOf = async (index: string) => (await sherd.get(`/${index}/_mapping`))[index].mappings.properties;

describe('types', () => {
  test('a type in the path is dropped, with or without an id', async () => {
    await old('PUT', '/twitter/tweet/1', { n: 1 }, '[PUT /twitter/_doc/1]');
    await old('POST', '/twitter/tweet/', { n: 2 }, '[POST /twitter/_doc]');
    await old('POST', '/twitter/tweet/1/_update', { doc: { n: 3 } }, '[POST /twitter/_update/1]');
    await old('POST', '/twitter/tweet/_bulk?refresh=true', [{ index: { _id: 'b' } }, { n: 4 }], '/twitter/_bulk');
    await old(
      'PUT',
      '/twitter/tweet/_mapping',
      { tweet: { properties: { tag: { type: 'keyword' } } } },
      '/twitter/_mapping',
    );
    expect((await old('GET', '/twitter/tweet/1', undefined, '/twitter/_doc/1'))._source).toEqual({ n: 3 });
    expect((await old('GET', '/twitter/tweet/_search', undefined, '/twitter/_search')).hits.total.value).toBe(3);
    expect((await fieldsOf('twitter')).tag).toEqual({ type: 'keyword' });
  });

  test('an index keeps its first type, and refuses whatever would touch a second', async () => {
    await old('POST', '/_bulk', [{ index: { _index: 'shop', _type: 'item', _id: '1' } }, { _type: 'kept' }], '[_type]');
    for (const [method, path, body] of [
      ['PUT', '/shop/user/1', { n: 2 }],
      ['DELETE', '/shop/user/1'],
      ['POST', '/_bulk', [{ delete: { _index: 'shop', _type: 'user', _id: '1' } }]],
      ['PUT', '/two', { mappings: { a: { properties: {} }, b: { properties: {} } } }],
    ]) {
      expect((await sherd.refusal(method, path, body)).reason).toContain('use another index');
    }
    expect(await sherd.get('/shop/_source/1')).toEqual({ _type: 'kept' });
  });

  test('of two types that race for a new index, one is refused', async () => {
    const replies = await Promise.all(['a', 'b'].map((type) => sherd.send('PUT', `/raced/${type}/1`, {})));
    expect(replies.map(({ status }) => status).sort()).toEqual([201, 400]);
  });
});

describe('writes', () => {
  test('?version=N writes only over version N', async () => {
    await sherd.put('/versioned/_doc/1', { n: 1 });
    expect((await old('PUT', '/versioned/_doc/1?version=1', { n: 2 }, 'if_seq_no'))._version).toBe(2);
    for (const id of ['1', 'missing'])
      expect((await sherd.refusal('PUT', `/versioned/_doc/${id}?version=1`, {})).status).toBe(409);
    await old('DELETE', '/versioned/_doc/1?version=2', undefined, 'if_seq_no');
  });

  test("an update's top-level params are named bare by its script", async () => {
    await sherd.put('/counters/_doc/1', { counter: 1 });
    await old(
      'POST',
      '/counters/_update/1',
      { script: 'ctx._source.counter += count', params: { count: 4 } },
      'params.NAME',
    );
    expect(await sherd.get('/counters/_source/1')).toEqual({ counter: 5 });
  });

  test('DELETE on _query deletes by query', async () => {
    await sherd.load('pruned', [{ n: 1 }, { n: 2 }]);
    const query = { filtered: { filter: { term: { n: 1 } } } };
    expect((await old('DELETE', '/pruned/row/_query?refresh=true', { query }, '_delete_by_query')).deleted).toBe(1);
    expect((await old('DELETE', '/pruned/row/_query?q=n:2', undefined, '_delete_by_query')).deleted).toBe(1);
  });

  test('keys may be unquoted, and what looks like one inside a string stays text', async () => {
    await old('PUT', '/bare/_doc/1', '{ name : "a, b: {c: 1}", price: 2.0 }', 'double quotes');
    expect((await sherd.send('GET', '/bare/_source/1')).text).toBe('{ "name" : "a, b: {c: 1}", "price": 2.0 }');
  });

  test('POST creates an index, and bare index and analysis are its settings', async () => {
    const analysis = { analyzer: { own: { tokenizer: 'whitespace', filter: ['standard', 'lowercase'] } } };
    await old('POST', '/posted', { index: { number_of_shards: 2 }, analysis }, '[PUT /posted]');
    expect((await sherd.get('/posted/_settings')).posted.settings.index).toMatchObject({
      number_of_shards: '2',
      analysis: { analyzer: { own: { filter: ['lowercase'] } } },
    });
  });
});

describe('mappings', () => {
  test.each([
    [
      { type: 'string', store: 'yes' },
      { type: 'text', store: true },
    ],
    [{ type: 'string', index: 'not_analyzed' }, { type: 'keyword' }],
    [
      { type: 'string', index: 'no' },
      { type: 'text', index: false },
    ],
    [
      { type: 'date', format: 'dateOptionalTime' },
      { type: 'date', format: 'date_optional_time' },
    ],
    [
      { type: 'text', index_analyzer: 'whitespace' },
      { type: 'text', analyzer: 'whitespace', search_analyzer: 'standard' },
    ],
    [
      { type: 'multi_field', fields: { f: { type: 'string' }, raw: { type: 'string', index: 'not_analyzed' } } },
      { type: 'text', fields: { raw: { type: 'keyword' } } },
    ],
  ])('%j is %j', async (given, current) => {
    await old('PUT', '/mapped', { mappings: { properties: { f: given } } }, 'old form');
    const { f } = await fieldsOf('mapped');
    await sherd.delete('/mapped');
    expect(f).toEqual(current);
  });

  test("a type's analyzer and date formats apply to its fields, new ones too", async () => {
    const note = { analyzer: 'whitespace', date_formats: ['dd.MM.yyyy'], properties: { known: { type: 'string' } } };
    await old('PUT', '/typed', { mappings: { note } }, 'dynamic_date_formats');
    await sherd.put('/typed/_doc/1', { fresh: 'Text', day: '17.05.2024' });
    expect(await fieldsOf('typed')).toMatchObject({
      known: { analyzer: 'whitespace' },
      fresh: { analyzer: 'whitespace' },
      day: { type: 'date' },
    });
  });

  test('nGram and edgeNGram are n-grams, with the limit on their sizes raised to fit', async () => {
    const analysis = {
      tokenizer: { starts: { type: 'edgeNGram', min_gram: 3, max_gram: 4 } },
      filter: { grams: { type: 'nGram', min_gram: 2, max_gram: 4 } },
      analyzer: { own: { tokenizer: 'starts', filter: ['grams', 'unique'] } },
    };
    await old('PUT', '/grams', { settings: { analysis } }, '[edge_ngram]');
    expect((await sherd.get('/grams/_settings')).grams.settings.index.max_ngram_diff).toBe('2');
    const { tokens } = await sherd.post('/grams/_analyze', { analyzer: 'own', text: 'abcde' });
    expect(tokens.map(({ token }) => token).sort()).toEqual(['ab', 'abc', 'abcd', 'bc', 'bcd', 'cd']);
  });

  test('the analyzer default_index is for indexing, and not for searches', async () => {
    await old(
      'PUT',
      '/sided',
      { settings: { analysis: { analyzer: { default_index: { type: 'whitespace' } } } } },
      '[default]',
    );
    await sherd.load('sided', [{ text: 'Upper' }, { text: 'upper' }]);
    expect(await sherd.ids('sided', { query: { match: { text: 'Upper' } } })).toEqual(['2']);
  });
});

describe('searches', async () => {
  await sherd.put('/books', { mappings: { properties: { secret: { type: 'string', include_in_all: false } } } });
  await sherd.load('books', [
    { title: 'red fox', author: 'ann', year: 1, from: 'x' },
    { title: 'red quick fox', author: 'bob', year: 2, secret: 'ann' },
    { title: 'blue whale', author: 'ann', year: 3 },
  ]);
  const term = (field: string, value: unknown) => ({ term: { [field]: value } });

  test.each([
    [{ query: { filtered: { query: { match: { title: 'red' } }, filter: term('author', 'ann') } } }, '[bool]', ['1']],
    [{ filter: term('year', 2) }, '[post_filter]', ['2']],
    [
      { query: { bool: { should: [term('year', 1), term('author', 'ann')], minimum_number_should_match: 2 } } },
      '[minimum_should_match]',
      ['1'],
    ],
    [{ query: { range: { year: { from: 1, to: 3, include_upper: false } } } }, '[gte]', ['1', '2']],
    [{ query: { match_phrase: { title: { query: 'red fox', phrase_slop: 1 } } } }, '[slop]', ['1', '2']],
    [{ query: { match: { _all: { query: 'ann fox', operator: 'and' } } } }, '[_all]', ['1']],
    [{ query: { prefix: { _all: 'an' } } }, '[_all]', ['1', '3']],
    [{ query: { query_string: { query: '_all:ann AND year:3' } } }, '[_all]', ['3']],
  ])('%j is rewritten with %s', async (body, replacement, ids) => {
    expect(idsOf(await old('POST', '/books/_search', body, replacement)).sort()).toEqual(ids);
  });

  test('_all can be the default field in the URL, _uid sorts by id, and _source takes include', async () => {
    expect(idsOf(await old('GET', '/books/_search?q=ann&df=_all', undefined, '[_all]')).sort()).toEqual(['1', '3']);
    const reply = await old(
      'POST',
      '/books/_search',
      { sort: [{ _uid: 'desc' }], _source: { include: ['year', 'title'], exclude: ['title'] } },
      '[_id]',
    );
    expect(reply.hits.hits.map(({ _source }) => _source)).toEqual([{ year: 3 }, { year: 2 }, { year: 1 }]);
  });

  test('_all in a highlight is the fields that _all searches, and postings is the unified highlighter', async () => {
    const query = { multi_match: { query: 'bob ann quick', fields: ['title', 'author', 'secret'] } };
    const fragments = async (highlight, replacement) =>
      (await old('POST', '/books/_search', { query, highlight }, replacement)).hits.hits[0].highlight;
    const title = ['red <em>quick</em> fox'];
    expect(await fragments({ fields: { _all: {} } }, '[_all]')).toEqual({ title, author: ['<em>bob</em>'] });
    expect(await fragments({ type: 'postings', fields: { title: {} } }, '[unified]')).toEqual({ title });
    expect(await fragments({ fields: [{ title: { type: 'postings' } }] }, '[unified]')).toEqual({ title });
  });

  test('_termvector is _termvectors, with or without a type or an id', async () => {
    for (const [path, body] of [
      ['/books/book/3/_termvector?fields=title'],
      ['/books/_termvector/3?fields=title'],
      ['/books/book/_termvector', { doc: { title: 'blue whale' } }],
    ]) {
      const { term_vectors } = await old('GET', path, body, '/books/_termvectors');
      expect(Object.keys(term_vectors.title.terms)).toEqual(['blue', 'whale']);
    }
  });

  test('search_type=scan opens a scroll', async () => {
    const first = await old('GET', '/books/_search?search_type=scan&scroll=1m&size=2', undefined, 'sort=_doc');
    const second = await sherd.post('/_search/scroll', { scroll_id: first._scroll_id, scroll: '1m' });
    expect([...idsOf(first), ...idsOf(second)]).toEqual(['1', '2', '3']);
  });

  test('each search of an _msearch is rewritten', async () => {
    const { responses } = await old(
      'POST',
      '/_msearch',
      [{ index: 'books' }, { filter: term('year', 3) }],
      '[post_filter]',
    );
    expect(responses.map(idsOf)).toEqual([['3']]);
  });

  test("a request in today's form gets no warning, and a wrong one its own error", async () => {
    const fine = await sherd.send('POST', '/books/_search', { query: { match: { from: '_all' } } });
    const wrong = await sherd.send('POST', '/books/_search', { query: { no_such: {} } });
    expect([fine.status, fine.headers.warning, wrong.headers.warning]).toEqual([200, undefined, undefined]);
    expect(wrong.text).toContain('unknown query [no_such]');
  });
});
