import { describe, expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();
const optionsOf = async (index, it, more = {}) =>
  (await sherd.post(`/${index}/_search`, { suggest: { it }, ...more })).suggest.it.flatMap((entry) => entry.options);
const textsOf = async (index, it) => (await optionsOf(index, it)).map((option) => option.text);

describe('corrections', async () => {
  await sherd.put('/books', {
    settings: {
      number_of_shards: 3,
      analysis: { analyzer: { pairs: { tokenizer: 'standard', filter: ['lowercase', 'shingle'] } } },
    },
    mappings: { properties: { title: { type: 'text', fields: { pairs: { type: 'text', analyzer: 'pairs' } } } } },
  });
  const titles = [...Array(12).fill('nobel prize'), ...Array(18).fill('noble warriors')];
  await sherd.load(
    'books',
    titles.map((title, n) => ({ title, n })),
  );

  test("a term's frequency adds up over shards, and a search for suggestions alone has no hits", async () => {
    const reply = await sherd.post('/books/_search?typed_keys', {
      suggest: { text: 'A Nobl', it: { term: { field: 'title' } } },
    });
    expect(reply.hits.hits).toEqual([]);
    expect(reply.suggest['term#it']).toEqual([
      { text: 'a', offset: 0, length: 1, options: [] },
      {
        text: 'nobl',
        offset: 2,
        length: 4,
        options: [
          { text: 'noble', score: 0.75, freq: 18 },
          { text: 'nobel', score: 0.75, freq: 12 },
        ],
      },
    ]);
  });

  test('no shard is skipped because the query cannot match it', async () => {
    const { suggest, _shards } = await sherd.post(
      '/books/_search?pre_filter_shard_size=1&suggest_field=title&suggest_text=prise',
      { query: { range: { n: { gte: 29 } } } },
    );
    expect([_shards.skipped, suggest.title[0].options[0].freq]).toEqual([0, 12]);
  });

  test('a phrase is corrected by the words around it', async () => {
    const direct_generator = [{ field: 'title', suggest_mode: 'always', max_term_freq: 100 }];
    const phrase = { field: 'title.pairs', direct_generator, highlight: { pre_tag: '[', post_tag: ']' } };
    expect(await optionsOf('books', { text: 'noble prize', phrase })).toMatchObject([
      { text: 'nobel prize', highlighted: '[nobel] prize' },
    ]);
    expect(await optionsOf('books', { text: 'nobel prize', phrase })).toEqual([]);
  });

  test('collate drops or marks what matches nothing, and a quote in a parameter stays text', async () => {
    const query = { source: { match_phrase: { '{{field}}': '{{suggestion}} {{tail}}' } } };
    const collate = { query, params: { field: 'title', tail: '"' } };
    const suggester = (prune) => ({
      text: 'nobl prize',
      phrase: { field: 'title.pairs', collate: { ...collate, prune } },
    });
    expect(await textsOf('books', suggester(false))).toEqual(['nobel prize']);
    expect((await optionsOf('books', suggester(true))).map((option) => option.collate_match)).toEqual([true, false]);
  });

  test.each([
    [{ term: { field: 'title' } }, 'text option is missing'],
    [{ text: 'a', term: { field: 'nope' } }, 'no mapping found for field [nope]'],
    [{ text: 'a', term: { field: 'n' } }, 'no indexed words'],
    [{ text: 'a', term: { field: 'title', max_edits: 3 } }, 'max_edits'],
    [{ text: 'a', phrase: { field: 'title', smoothing: { best: {} } } }, 'unknown field [best]'],
    [{ prefix: 'a', completion: { field: 'title' } }, 'not a completion suggest field'],
  ])('%j is refused', async (it, reason) => {
    expect((await sherd.refusal('POST', '/books/_search', { suggest: { it } })).reason).toContain(reason);
  });
});

describe('completion', async () => {
  const contexts = [
    { name: 'kind', type: 'category', path: 'about.kind' },
    { name: 'near', type: 'geo', precision: 4 },
  ];
  await sherd.put('/names', {
    settings: { number_of_shards: 2 },
    mappings: {
      properties: {
        name: { type: 'completion', fields: { whole: { type: 'keyword' } } },
        title: {
          type: 'text',
          fields: { start: { type: 'completion', analyzer: 'stop', preserve_position_increments: false } },
        },
        place: { type: 'completion', contexts },
      },
    },
  });
  await sherd.load('names', [
    { name: { input: ['Nirvana', 'Nirvana live'], weight: 3 }, title: 'The Beatles' },
    { name: [{ input: 'Nirvana', weight: 2 }, 'Ñandú'] },
    { place: { input: 'Tim', contexts: { near: [10, 50] } }, about: { kind: 'cafe' } },
    { place: { input: 'Tom', weight: 2, contexts: { kind: ['car', 'bar'] } } },
  ]);

  test.each([
    [{ prefix: 'NIR' }, {}, ['Nirvana', 'Nirvana']],
    [{ prefix: 'nir' }, { skip_duplicates: true }, ['Nirvana']],
    [{ prefix: 'nirvana  l' }, {}, ['Nirvana live']],
    [{ prefix: 'nrivana l' }, { fuzzy: true }, ['Nirvana live']],
    [{ prefix: 'nandú' }, { fuzzy: { prefix_length: 0, unicode_aware: true } }, ['Ñandú']],
    [{ prefix: 'nandú' }, { fuzzy: { prefix_length: 0 } }, []],
    [{ regex: '.a[m-o]' }, {}, ['Ñandú']],
    [{ prefix: '' }, {}, []],
    [{ prefix: 'b' }, { field: 'title.start' }, ['The Beatles']],
    [{ prefix: 't' }, { field: 'place', contexts: { kind: 'cafe' } }, ['Tim']],
    [{ prefix: 't' }, { field: 'place', contexts: { kind: { context: 'ca', prefix: true } } }, ['Tom', 'Tim']],
    [
      { prefix: 't' },
      { field: 'place', contexts: { kind: 'bar', near: { context: { lat: 50.2, lon: 10 }, boost: 3 } } },
      ['Tim', 'Tom'],
    ],
    [{ prefix: 't' }, { field: 'place', contexts: { near: { lat: 51, lon: 10 } } }, []],
  ])('%j with %j', async (text, options, expected) => {
    expect(await textsOf('names', { ...text, completion: { field: 'name', ...options } })).toEqual(expected);
  });

  test('an option carries its document, and a multi-field gets the inputs', async () => {
    const it = { prefix: 'nir', completion: { field: 'name', size: 1 } };
    expect(await optionsOf('names', it, { _source: 'title' })).toEqual([
      { text: 'Nirvana', _index: 'names', _id: '1', _score: 3, _source: { title: 'The Beatles' } },
    ]);
    expect(await sherd.ids('names', { query: { term: { 'name.whole': 'Nirvana live' } } })).toEqual(['1']);
    expect((await sherd.ids('names', { query: { exists: { field: 'name' } } })).sort()).toEqual(['1', '2']);
  });

  test.each([
    [{ name: { input: 'a', weight: -1 } }, 'weight must be in the interval'],
    [{ name: 'a\u001fb' }, 'is reserved'],
    [{ name: { inputs: 'a' } }, 'unknown field [inputs]'],
    [{ place: 'a' }, 'Contexts are mandatory'],
  ])('the document %j is refused', async (document, reason) => {
    const { status, text } = await sherd.send('POST', '/names/_doc', document);
    expect([status, text]).toEqual([400, expect.stringContaining(reason)]);
  });

  test('the heaviest live entries come first, among thousands in several segments', async () => {
    await sherd.put('/many', { mappings: { properties: { name: { type: 'completion' } } } });
    const names = Array.from({ length: 3000 }, (_, n) => ({
      input: n.toString(3).replace(/\d/g, (digit) => 'abc'[digit]),
      weight: (n * 7919) % 10_007,
    }));
    await sherd.load(
      'many',
      names.map((name) => ({ name })),
    );
    names.splice(
      0,
      300,
      ...names.slice(0, 300).map(({ input, weight }) => ({ input, weight: 10_007 - weight + 10_007 * (weight % 2) })),
    );
    await sherd.load(
      'many',
      names.slice(0, 300).map((name) => ({ name })),
    );
    for (const prefix of ['b', 'c', 'ba', 'cabc', 'bbbbbb']) {
      const weights = names.filter(({ input }) => input.startsWith(prefix)).map(({ weight }) => weight);
      const options = await optionsOf('many', { prefix, completion: { field: 'name', size: 60 } });
      expect(options.map((option) => option._score)).toEqual(weights.sort((a, b) => b - a).slice(0, 60));
    }
  });
});
