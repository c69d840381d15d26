import { beforeAll, describe, expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();
const search = (body, index = 'books') => sherd.post(`/${index}/_search`, body);
const hitsOf = async (body, index = 'books') => (await search(body, index)).hits.hits;
const reasonFor = async (body) => (await sherd.refusal('POST', '/books/_search', body)).reason;

const properties = {
  title: { type: 'text', fielddata: true, store: true },
  author: { type: 'keyword' },
  year: { type: 'integer' },
  price: { type: 'float' },
  added: { type: 'date' },
  reviews: {
    type: 'nested',
    properties: {
      stars: { type: 'integer' },
      text: { type: 'text' },
      votes: { type: 'nested', properties: { by: { type: 'keyword' } } },
    },
  },
};

const books = [
  {
    title: 'red fox',
    author: 'ann',
    year: 2001,
    price: [9.9, 30],
    added: '2020-01-03',
    reviews: [
      { stars: 1, text: 'dull' },
      { stars: 5, text: 'fine fox', votes: [{ by: 'x' }, { by: 'y' }] },
    ],
  },
  {
    title: 'red red hen',
    author: 'bob',
    year: 1999,
    price: 12.5,
    added: '2020-01-01',
    reviews: { stars: 3, text: 'fine' },
  },
  { title: 'blue fox and hen', author: 'ann', year: 2010, price: [1, 2, 6], added: '2020-01-02' },
  { title: 'a red barn far away' },
];

beforeAll(async () => {
  for (const [index, shards] of [
    ['books', 3],
    ['single', 1],
  ]) {
    await sherd.put(`/${index}`, { settings: { number_of_shards: shards }, mappings: { properties } });
    await sherd.load(index, books);
  }
});

describe('sorting', () => {
  const sorted = async (sort, more = {}) => (await hitsOf({ sort, ...more })).map((hit) => [hit._id, ...hit.sort]);

  test('a document with several values sorts by the one that the mode picks', async () => {
    expect(await sorted({ price: 'asc' })).toEqual([
      ['3', 1],
      ['1', 9.9],
      ['2', 12.5],
      ['4', 'Infinity'],
    ]);
    expect(await sorted({ price: { order: 'desc', mode: 'median', missing: 15 } })).toEqual([
      ['1', 19.95],
      ['4', 15],
      ['2', 12.5],
      ['3', 2],
    ]);
  });

  test('search_after takes back whatever a hit showed: floats, nulls, formatted dates and 64-bit extremes', async () => {
    for (const first of [{ price: 'asc' }, { author: 'desc' }, { added: { format: 'yyyy/MM/dd' } }, { year: 'desc' }]) {
      const sort = JSON.stringify([first, '_id']);
      const paged = [];
      for (let after = ''; paged.length <= books.length; ) {
        const { text, body } = await sherd.send('POST', '/books/_search', `{"size":1,"sort":${sort}${after}}`);
        if (body.hits.hits.length === 0) break;
        paged.push(body.hits.hits[0]._id);
        after = `,"search_after":${/"sort":(\[.*?\])/.exec(text)[1]}`;
      }
      expect(paged).toEqual(await sherd.ids('books', { sort: [first, '_id'] }));
    }
  });

  test('strings sort by code point, not by UTF-16 unit', async () => {
    await sherd.put('/marks', { settings: { number_of_shards: 2 }, mappings: { properties } });
    await sherd.load('marks', [{ author: '😀' }, { author: 'ﬁ' }, { author: 'z' }]);
    expect((await hitsOf({ sort: 'author' }, 'marks')).flatMap((hit) => hit.sort)).toEqual(['z', 'ﬁ', '😀']);
  });

  test('nested values, scripts and the terms of a text field can be sorted by', async () => {
    const nested = { path: 'reviews', filter: { match: { 'reviews.text': 'fine' } } };
    expect(await sorted({ 'reviews.stars': { nested } }, { size: 2 })).toEqual([
      ['2', 3],
      ['1', 5],
    ]);
    const script = { type: 'number', script: "doc['price'].size()", order: 'desc' };
    expect(await sorted({ _script: script }, { size: 2 })).toEqual([
      ['3', 3],
      ['1', 2],
    ]);
    expect(await sorted({ title: 'asc' })).toEqual([
      ['4', 'a'],
      ['3', 'and'],
      ['1', 'fox'],
      ['2', 'hen'],
    ]);
  });

  test('dates of two resolutions sort together under numeric_type', async () => {
    await sherd.put('/nanos', { mappings: { properties: { added: { type: 'date_nanos' } } } });
    await sherd.load('nanos', [{ added: '2020-01-02T00:00:00.000000001Z' }]);
    const hits = await hitsOf({ sort: { added: { numeric_type: 'date_nanos' } }, size: 4 }, 'books,nanos');
    expect(hits.map((hit) => hit._index)).toEqual(['books', 'books', 'nanos', 'books']);
  });

  test('a sort that cannot work is refused with its reason', async () => {
    expect(await reasonFor({ sort: 'absent' })).toBe('No mapping found for [absent] in order to sort on');
    expect(await reasonFor({ sort: 'reviews.stars' })).toContain('mandatory to set the [nested] option');
    expect(await reasonFor({ sort: 'year', search_after: [1, 2] })).toBe('search_after has 2 value(s) but sort has 1.');
    expect(await reasonFor({ sort: 'year', search_after: ['soon'] })).toContain('search_after value for field [year]');
    expect(await reasonFor({ from: 9995, size: 6 })).toContain('Result window is too large');
    expect(await hitsOf({ sort: { absent: { unmapped_type: 'long' } } })).toHaveLength(4);
  });
});

describe('narrowing and counting', () => {
  const query = { match: { title: 'red' } };

  test('a total is exact up to the limit, and a lower bound beyond it', async () => {
    const total = async (limit) => (await search({ query, track_total_hits: limit })).hits.total;
    expect(await total(3)).toEqual({ value: 3, relation: 'eq' });
    expect(await total(2)).toEqual({ value: 2, relation: 'gte' });
    expect(await total(false)).toBeUndefined();
  });

  test('min_score, post_filter and terminate_after each narrow the hits and the total', async () => {
    const [, second] = await hitsOf({ query }, 'single');
    expect((await search({ query, min_score: second._score, size: 0 }, 'single')).hits.total.value).toBe(2);
    expect(await hitsOf({ query, post_filter: { term: { author: 'ann' } } }, 'single')).toEqual([second]);
    expect(await search({ query, terminate_after: 1 }, 'single')).toMatchObject({
      terminated_early: true,
      hits: { total: { value: 1 }, hits: [{ _id: '1' }] },
    });
  });

  test('the slices of a scroll hold every document once', async () => {
    const slices = [0, 1, 2].map((id) => sherd.post('/books/_search?scroll=1m', { slice: { id, max: 3 } }));
    const ids = (await Promise.all(slices)).flatMap((reply) => reply.hits.hits.map((hit) => hit._id));
    expect(ids.sort()).toEqual(['1', '2', '3', '4']);
  });
});

describe('rescoring', () => {
  const constant = (filter, boost) => ({ constant_score: { filter, boost } });
  const query = constant({ match_all: {} }, 2);
  const scores = async (body) => (await hitsOf({ query, ...body }, 'single')).map((hit) => [hit._id, hit._score]);
  const byHen = { rescore_query: constant({ match: { title: 'hen' } }, 3), query_weight: 0.5, rescore_query_weight: 2 };

  test('only the window is rescored, in each score mode', async () => {
    for (const [score_mode, score] of Object.entries({ total: 7, multiply: 6, avg: 3.5, max: 6 })) {
      const rescore = { window_size: 2, query: { ...byHen, score_mode } };
      expect(await scores({ rescore })).toEqual([
        ['2', score],
        ['1', 1],
        ['3', 1],
        ['4', 1],
      ]);
    }
  });

  test('rescorers run in turn, and the explanation follows them', async () => {
    const script = { window_size: 2, script: { script: "_score + doc['year'].value" } };
    const rescore = [{ query: byHen }, script];
    expect(await scores({ rescore, size: 3 })).toEqual([
      ['3', 2017],
      ['2', 2006],
      ['1', 1],
    ]);
    for (const hit of await hitsOf({ query, rescore, explain: true })) expect(hit._explanation.value).toBe(hit._score);
    expect(await reasonFor({ rescore, sort: 'year' })).toBe('Cannot use [sort] option in conjunction with [rescore].');
  });
});

describe('groups and nested hits', () => {
  test('collapsing keeps one hit for each value across shards, and inner hits list its group', async () => {
    const collapse = { field: 'author', inner_hits: { name: 'oldest', sort: 'year', size: 1 } };
    const { hits } = await search({ collapse, sort: { year: 'desc' } });
    const groups = hits.hits.map(({ _id, fields, inner_hits: { oldest } }) => [
      _id,
      fields?.author,
      oldest.hits.total.value,
      oldest.hits.hits[0]._id,
    ]);
    expect(groups).toEqual([
      ['3', ['ann'], 2, '1'],
      ['2', ['bob'], 1, '2'],
      ['4', undefined, 1, '4'],
    ]);
    expect(hits.total.value).toBe(4);
  });

  test('a nested inner hit has its place, its own source and its own named queries', async () => {
    const votes = {
      nested: {
        path: 'reviews.votes',
        query: { term: { 'reviews.votes.by': { value: 'y', _name: 'y' } } },
        inner_hits: {},
      },
    };
    const [hit] = await hitsOf({
      query: { nested: { path: 'reviews', query: votes, inner_hits: { _source: 'reviews.stars' } } },
    });
    const [review] = hit.inner_hits.reviews.hits.hits;
    expect([review._id, review._nested, review._source]).toEqual(['1', { field: 'reviews', offset: 1 }, { stars: 5 }]);
    expect(review.inner_hits['reviews.votes'].hits.hits).toMatchObject([
      {
        _nested: { field: 'reviews', offset: 1, _nested: { field: 'votes', offset: 1 } },
        _source: { by: 'y' },
        matched_queries: ['y'],
      },
    ]);
    expect(hit.matched_queries).toBeUndefined();
  });
});

describe('what a hit shows', () => {
  const first = async (body) => (await hitsOf({ query: { ids: { values: ['1'] } }, ...body }))[0];

  test('fields come from the source, from columns, from storage and from scripts', async () => {
    const hit = await first({
      fields: [{ field: 'added', format: 'yyyy' }, 'reviews.*s', 'reviews.votes.by'],
      docvalue_fields: ['year'],
      stored_fields: ['title'],
      script_fields: { next: { script: "doc['year'].value + 1" } },
      version: true,
      seq_no_primary_term: true,
    });
    expect(hit).toMatchObject({ _version: 1, _primary_term: 1 });
    expect(hit._source).toBeUndefined();
    expect(hit.fields).toEqual({
      added: ['2020'],
      reviews: [{ stars: [1] }, { stars: [5], votes: [{ by: ['x'] }, { by: ['y'] }] }],
      year: [2001],
      title: ['red fox'],
      next: [2002],
    });
  });

  test('the source can be filtered, and the id left out', async () => {
    expect((await first({ _source: { includes: ['a*'], excludes: ['added'] } }))._source).toEqual({ author: 'ann' });
    expect(await first({ stored_fields: '_none_' })).toEqual({ _index: 'books', _score: 1 });
  });

  test('a profile has the tree of the query for each shard', async () => {
    const { profile } = await search({ query: { match: { title: 'red fox' } }, profile: true });
    expect(profile.shards).toHaveLength(3);
    expect(profile.shards[0].searches[0].query).toMatchObject([
      { type: 'BooleanQuery', children: [{ description: 'title:red' }, { description: 'title:fox' }] },
    ]);
  });

  test('a profile has the tree of the aggregations, and leaves their results as they are', async () => {
    const aggs = { red: { filter: { match: { title: 'red' } }, aggs: { n: { value_count: { field: '_seq_no' } } } } };
    const { profile, aggregations } = await search({ aggs, profile: true });
    expect(aggregations).toEqual((await search({ aggs })).aggregations);
    const roots = profile.shards.flatMap((shard) => shard.aggregations);
    const breakdown = { initialize_count: 1, build_aggregation_count: 1 };
    const child = { type: 'ValueCountAggregator', description: 'n', breakdown };
    expect(roots).toMatchObject(Array(3).fill({ type: 'FilterAggregator', description: 'red', children: [child] }));
    expect(roots.some(({ children }) => children[0].breakdown.collect_count > 0)).toBe(true);
  });
});
