import { expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();
await sherd.put('/articles', {
  mappings: {
    properties: {
      title: { type: 'text' },
      body: { type: 'text', analyzer: 'stop' },
      tag: { type: 'keyword' },
      code: { type: 'keyword', normalizer: 'lowercase' },
      votes: { type: 'integer' },
      day: { type: 'date' },
      open: { type: 'boolean' },
      place: { type: 'geo_point' },
      notes: { type: 'nested', properties: { text: { type: 'text' } } },
    },
  },
});
await sherd.load('articles', [
  {
    title: 'The quick brown fox',
    body: 'jumps over the lazy dog',
    tag: 'Red',
    code: 'AB-1',
    votes: 3,
    day: '2024-03-31T22:30:00Z',
    open: true,
    place: [13.4, 52.5],
    notes: [{ text: 'fox trot' }, { text: 'fox' }],
  },
  {
    title: 'Brown dogs',
    body: 'a quick fox and a quick box',
    tag: ['red', 'blue'],
    votes: [10, 40],
    day: '2024-03-01',
    open: false,
    place: [13.1, 52.4],
  },
  {
    title: 'Quack of the fox',
    body: 'brown rivers',
    tag: 'dark red',
    code: 'ab-2',
    day: '2024-04-15',
    open: true,
    notes: [{ text: 'slow fox walk' }],
  },
  { title: 'Lazy form', votes: 0 },
]);

/** Hits as `id:score`. The expected ones are OpenSearch 3.9's, set to score as Elasticsearch does. */
async function scored(query, index = 'articles') {
  const { hits } = await sherd.post(`/${index}/_search`, { query });
  return hits.hits.map((hit) => `${hit._id}:${Number(hit._score.toFixed(4))}`).join(' ');
}

test.each([
  ['match adds up its words', { match: { title: 'quick fox' } }, '1:1.6695 3:0.61'],
  [
    'match can require some of its words',
    { match: { title: { query: 'quick brown fox dogs', minimum_should_match: '2<-50%' } } },
    '1:2.2794 2:2.1967',
  ],
  [
    'a fuzzy match weighs terms by their distance',
    { match: { title: { query: 'quick frm', fuzziness: 'AUTO' } } },
    '1:1.0595 4:0.9294 3:0.8476',
  ],
  [
    'a text of stop words can match everything',
    { match: { body: { query: 'the', zero_terms_query: 'all' } } },
    '1:1 2:1 3:1 4:1',
  ],
  ['a phrase keeps the holes of stop words', { match_phrase: { body: 'over a lazy' } }, '1:1.8133'],
  ['slop lets a phrase be out of order', { match_phrase: { title: { query: 'fox brown', slop: 2 } } }, '1:0.5545'],
  ['a phrase can end in a prefix', { match_phrase_prefix: { body: 'quick b' } }, '2:2.7199'],
  ['match_bool_prefix scores its prefix as 1', { match_bool_prefix: { title: 'brown qu' } }, '1:1.61 3:1 2:0.8026'],
  [
    'best_fields adds a share of the other fields',
    { multi_match: { query: 'quick brown', fields: ['title^2', 'bo*'], tie_breaker: 0.3 } },
    '1:3.3389 2:1.9882 3:1.1727',
  ],
  [
    'cross_fields finds each word in any field',
    {
      multi_match: {
        query: 'fox lazy',
        fields: ['title', 'body'],
        type: 'cross_fields',
        analyzer: 'simple',
        operator: 'and',
      },
    },
    '1:1.5166',
  ],
  ['a keyword is scored by its rarity', { term: { tag: 'red' } }, '2:1.0926'],
  ['a boolean is scored by its rarity', { term: { open: false } }, '2:0.9808'],
  ['a term can ignore case', { term: { tag: { value: 'RED', case_insensitive: true } } }, '1:1 2:1'],
  ['terms takes numbers', { terms: { votes: [0, '40', 2.5], boost: 2 } }, '2:2 4:2'],
  [
    'terms looks its values up in a document',
    { terms: { votes: { index: 'articles', id: '2', path: 'votes' } } },
    '2:1',
  ],
  [
    'a range rounds dates in its time zone',
    { range: { day: { gt: '2024-03-05||/M', lte: '2024-04-15', time_zone: 'Europe/Berlin' } } },
    '1:1 3:1',
  ],
  ['a prefix goes through the normalizer', { prefix: { code: 'AB-' } }, '1:1 3:1'],
  [
    'a wildcard can be rewritten to scored terms',
    { wildcard: { title: { value: 'qu?ck', rewrite: 'scoring_boolean' } } },
    '1:1.0595 3:1.0595',
  ],
  ['a regexp can intersect', { regexp: { title: '.*o.*&.{4}' } }, '2:1 4:1'],
  [
    'fuzzy keeps the nearest terms',
    { fuzzy: { title: { value: 'fox', fuzziness: 2, max_expansions: 2 } } },
    '1:0.61 3:0.61 4:0.2675',
  ],
  ['a bool that only excludes scores 0', { bool: { must_not: { exists: { field: 'votes' } } } }, '3:0'],
  [
    'dis_max takes the best clause',
    {
      dis_max: {
        queries: [{ ids: { values: [1, 4] } }, { constant_score: { filter: { term: { votes: 3 } }, boost: 3 } }],
      },
    },
    '1:3 4:1',
  ],
  [
    'boosting demotes',
    {
      boosting: {
        positive: { match: { title: 'fox' } },
        negative: { term: { tag: 'Red' } },
        negative_boost: 0.5,
        boost: 3,
      },
    },
    '3:1.8299 1:0.915',
  ],
  [
    'nested averages the scores of the children',
    { nested: { path: 'notes', query: { match: { 'notes.text': 'fox' } } } },
    '1:0.1507 3:0.1109',
  ],
  [
    'AND binds only its neighbours',
    { query_string: { query: 'lazy OR brown AND fox', default_field: 'title' } },
    '1:1.2199',
  ],
  [
    'a query string has fields, ranges and patterns',
    { query_string: { query: 'votes:>=10^2 title:(QU* -"brown fox") day:{* TO 2024-04-01] _exists_:code' } },
    '2:3 1:2 3:2',
  ],
  ['a query string searches all fields leniently', { query_string: { query: 'dark red' } }, '3:1.0926'],
  [
    'a simple query string binds from the left',
    { simple_query_string: { query: 'brown + -dogs | "lazy form" (qu*', fields: ['title'] } },
    '4:2.7881 1:2.61 3:1',
  ],
  [
    'functions are averaged by their weights',
    {
      function_score: {
        query: { match: { title: 'fox brown' } },
        functions: [
          { filter: { term: { open: true } }, weight: 3 },
          { field_value_factor: { field: 'votes', modifier: 'log1p', missing: 1 } },
        ],
        score_mode: 'avg',
      },
    },
    '1:1.0986 2:0.8358 3:0.5034',
  ],
  [
    'scores decay with time and distance',
    {
      function_score: {
        functions: [
          { gauss: { day: { origin: '2024-04-01', scale: '20d' } } },
          { exp: { place: { origin: '52.5,13.3', scale: '10km' } } },
        ],
        min_score: 0.5,
      },
    },
    '4:1 3:0.712 1:0.6255',
  ],
  [
    'script_score replaces the score',
    {
      script_score: {
        query: { exists: { field: 'votes' } },
        script: { source: "doc['votes'].value + _score" },
        boost: 2,
      },
    },
    '2:22 1:8 4:2',
  ],
  ['a script filters', { script: { script: "doc['tag'].size() > 1" } }, '2:1'],
])('%s', async (_name, query, expected) => {
  expect(await scored(query)).toBe(expected);
});

test('random scores repeat with their seed and change with it', async () => {
  const [first, again, other] = await Promise.all(
    [7, 7, 8].map((seed) => scored({ function_score: { random_score: { seed } } })),
  );
  expect(again).toBe(first);
  expect(other).not.toBe(first);
});

test.each([
  [{ mach: {} }, 'parsing_exception', 'unknown query [mach] did you mean'],
  [{ match: { title: { query: 'a', cutoff_frequency: 1 } } }, 'parsing_exception', 'unknown field [cutoff_frequency]'],
  [{ term: { title: 'a', body: 'b' } }, 'parsing_exception', "doesn't support multiple fields"],
  [{ match: { votes: 'many' } }, 'query_shard_exception', 'failed to create query: For input string: "many"'],
  [{ prefix: { votes: '1' } }, 'query_shard_exception', 'not on [votes] which is of type [integer]'],
  [{ query_string: { query: 'a AND (b' } }, 'query_shard_exception', 'Failed to parse query [a AND (b]'],
  [{ match: { title: 'a '.repeat(5000) } }, 'query_shard_exception', 'maxClauseCount is set to 4096'],
  [{ terms: { tag: Array(65_537).fill('a') } }, 'query_shard_exception', '[index.max_terms_count]'],
  [{ regexp: { tag: 'a'.repeat(1001) } }, 'query_shard_exception', '[index.max_regex_length]'],
  [{ wildcard: { tag: `*a${'?'.repeat(30)}` } }, 'query_shard_exception', 'more than 10000 effort'],
  [
    Array(30)
      .fill(0)
      .reduce((must) => ({ bool: { must } }), { match_all: {} }),
    'illegal_argument_exception',
    'nested depth',
  ],
])('bad query %# is refused with its cause', async (query, type, reason) => {
  const refusal = await sherd.refusal('POST', '/articles/_search', { query });
  expect(refusal).toMatchObject({ status: 400, type, reason: expect.stringContaining(reason) });
});
