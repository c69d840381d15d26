// What the comparison with a peer has found, each with the right answer: Elasticsearch's, where that has just one.
import { describe, expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();
const properties = { half: { type: 'half_float' }, tag: { type: 'keyword' }, parts: { type: 'nested' } };
await sherd.put('/found', { mappings: { properties } });
await sherd.load('found', [
  { half: 9.4, tag: 'a', n: 1, parts: [{ size: 1 }] },
  { half: 9.6, tag: 'b', parts: [{ size: 2 }, { size: 3 }] },
  { tag: 'c', n: 7 },
]);
const search = (body) => sherd.post('/found/_search', body);

test('a half_float is rounded for a term query, but the bounds of a range are not', async () => {
  expect(await sherd.ids('found', { query: { term: { half: 9.4 } } })).toEqual(['1']);
  expect(await sherd.ids('found', { query: { range: { half: { gte: 9.4 } } } })).toEqual(['2']);
  expect(await sherd.ids('found', { query: { range: { half: { lt: 9.4 } } } })).toEqual(['1']);
});

test('a nested object has the id of its document', async () => {
  const query = { nested: { path: 'parts', query: { ids: { values: ['2', '3'] } }, score_mode: 'sum' } };
  expect((await search({ query })).hits.hits).toMatchObject([{ _id: '2', _score: 2 }]);
});

test("aggregations see the same matches as hits where a boost lifts scores over a query's own min_score", async () => {
  const query = { script_score: { query: { match_all: {} }, script: '1', min_score: 2, boost: 3 } };
  const reply = await search({ query, aggs: { tags: { value_count: { field: 'tag' } } } });
  expect([reply.hits.total.value, reply.aggregations.tags.value]).toEqual([3, 3]);
});

test('bucket_sort drops a bucket only if it has none of the values to sort by', async () => {
  const keys = async (sort) => {
    const aggs = { top: { max: { field: 'n' } }, order: { bucket_sort: { sort } } };
    const { aggregations } = await search({ aggs: { tags: { terms: { field: 'tag' }, aggs } } });
    return aggregations.tags.buckets.map(({ key }) => key);
  };
  expect(await keys([{ top: 'desc' }])).toEqual(['c', 'a']);
  expect(await keys([{ top: 'desc' }, '_key'])).toEqual(['c', 'a', 'b']);
});

test('a derivative is refused where its histogram leaves buckets out', async () => {
  const aggs = { change: { derivative: { buckets_path: '_count' } } };
  const body = { aggs: { n: { histogram: { field: 'n', interval: 1, min_doc_count: 1 }, aggs } } };
  expect((await sherd.refusal('POST', '/found/_search', body)).reason).toContain('must have min_doc_count of 0');
});

test('a term that two fuzzy words expand to is weighed as the first of them has it', async () => {
  await sherd.load(
    'words',
    ['form', 'from', 'from', 'from', 'forum'].map((text) => ({ text })),
  );
  const scoreOfForm = async (words) => {
    const query = { match: { text: { query: words, fuzziness: 1 } } };
    return (await sherd.post('/words/_search', { query })).hits.hits.find((hit) => hit._id === '1')._score;
  };
  // Each word finds `form` at a boost of 0.75; `from` makes it as common as itself, and `forum` leaves it rare.
  expect(await scoreOfForm('from forum')).toBeCloseTo(2 * (await scoreOfForm('from')), 5);
  expect(await scoreOfForm('forum from')).toBeCloseTo(2 * (await scoreOfForm('forum')), 5);
});

test('an open range finds a text without terms as a range query, but not in a query string', async () => {
  await sherd.load('texts', [{ text: 'word' }, { text: '...' }]);
  expect(await sherd.ids('texts', { query: { range: { text: {} } } })).toEqual(['1', '2']);
  expect(await sherd.ids('texts', { query: { query_string: { query: 'text:[* TO *]' } } })).toEqual(['1']);
});

test('a text without terms exists, in the total as in the hits', async () => {
  await sherd.load('termless', [{ text: 'word' }, { text: '...' }, {}]);
  const { hits } = await sherd.post('/termless/_search', { query: { exists: { field: 'text' } } });
  expect([hits.total.value, hits.hits.length]).toEqual([2, 2]);
});

test('the total of a post filter includes the hits before search_after', async () => {
  await sherd.load('paged', [{ n: 1 }, { n: 2 }, { n: 3 }]);
  const { hits } = await sherd.post('/paged/_search', { post_filter: { match_all: {} }, sort: 'n', search_after: [2] });
  expect([hits.total.value, hits.hits.length]).toEqual([3, 1]);
});

test('a quoted phrase in a most_fields query string adds up its fields', async () => {
  await sherd.load('twice', [{ a: 'red fox', b: 'red fox' }]);
  const score = async (type) =>
    (await sherd.post('/twice/_search', { query: { query_string: { query: '"red fox"', fields: ['a', 'b'], type } } }))
      .hits.max_score;
  expect(await score('most_fields')).toBeCloseTo(2 * (await score('best_fields')), 5);
});

test('a quoted phrase in a simple query string takes the best of its fields, though words add theirs up', async () => {
  await sherd.load('simple', [{ a: 'fox', b: 'fox' }]);
  const score = async (query) =>
    (await sherd.post('/simple/_search', { query: { simple_query_string: { query, fields: ['a', 'b'] } } })).hits
      .max_score;
  expect(await score('fox')).toBeCloseTo(2 * (await score('"fox"')), 5);
});

test.each([
  ['"red fox"~ dog', 'a:"red fox"~2 a:dog'],
  ['"red fox"~', 'a:"red fox"'],
  ['"red fox"~1+dog', 'a:"red fox"~1 a:dog'],
  ['"red fox"~1 +dog', '+a:"red fox"~1 +a:dog'],
])('the slop in the simple query string %s reads as %s', async (query, explanation) => {
  await sherd.load('sloppy', [{ a: 'fox' }]);
  const body = { query: { simple_query_string: { query, fields: ['a'] } } };
  expect((await sherd.post('/sloppy/_validate/query?explain', body)).explanations).toMatchObject([{ explanation }]);
});

test.each(['top_terms_3', 'scoring_boolean'])(
  'a fuzzy match with more edits than letters scores 0 under %s',
  async (rewrite) => {
    const { hits } = await search({ query: { fuzzy: { tag: { value: 'and', fuzziness: 2, rewrite } } } });
    expect(hits.hits).toMatchObject([{ _id: '1', _score: 0 }]);
  },
);

test('bool_prefix takes a number as a whole value', async () => {
  expect(await sherd.ids('found', { query: { multi_match: { query: '7', type: 'bool_prefix' } } })).toEqual(['3']);
  expect(await sherd.ids('found', { query: { match_bool_prefix: { n: '7' } } })).toEqual(['3']);
});

test.each([0, 10])('a total that equals track_total_hits is exact, with a size of %d', async (size) => {
  const { hits } = await search({ query: { ids: { values: ['1', '2'] } }, size, track_total_hits: 2 });
  expect(hits.total).toEqual({ value: 2, relation: 'eq' });
});

test('a composite of one descending date source starts with the latest bucket', async () => {
  await sherd.load('days', [{ when: '2024-03-01' }, { when: '2024-03-02' }, { when: '2024-03-03' }]);
  const day = { date_histogram: { field: 'when', fixed_interval: '1d', order: 'desc' } };
  const { aggregations } = await sherd.post('/days/_search', {
    aggs: { days: { composite: { size: 1, sources: [{ day }] } } },
  });
  expect(aggregations.days.buckets).toEqual([{ key: { day: Date.UTC(2024, 2, 3) }, doc_count: 1 }]);
});

const ALL = { match_all: {} };
const named = (_name, query = { exists: { field: 'tag' } }) => ({ constant_score: { filter: query, _name } });
const namesOfFirst = async (body) => (await search(body)).hits.hits[0].matched_queries?.toSorted() ?? [];

test.each([
  ['no ids', { ids: { values: [] } }],
  ['no terms', { terms: { tag: [] } }],
  ['match_none', { match_none: {} }],
  ['a term of an unmapped field', { term: { absent: 1 } }],
  ['the existence of an unmapped field', { exists: { field: 'absent' } }],
  ['a union of such clauses', { bool: { should: [{ ids: { values: [] } }, { terms: { n: [] } }] } }],
  ['a function of such a clause', { function_score: { query: { constant_score: { filter: { match_none: {} } } } } }],
])('a boolean that requires %s is dropped, with the names and the faults in it', async (_what, nothing) => {
  const dropped = { bool: { must: [named('lost'), { term: { n: 'not a number' } }], filter: nothing } };
  expect(await namesOfFirst({ query: { dis_max: { queries: [dropped, named('kept')] } } })).toEqual(['kept']);
  expect(await namesOfFirst({ query: { bool: { must_not: dropped } } })).toEqual([]);
  expect(await namesOfFirst({ rescore: { query: { rescore_query: dropped } } })).toEqual([]);
});

test('a boolean that merely finds nothing keeps its names and its faults', async () => {
  const query = (clause) => ({ bool: { should: [ALL, { bool: { must: [clause, { term: { tag: 'z' } }] } }] } });
  expect(await namesOfFirst({ query: query(named('kept')) })).toEqual(['kept']);
  const refusal = await sherd.refusal('POST', '/found/_search', { query: query({ term: { n: 'not a number' } }) });
  expect(refusal.reason).toContain('not a number');
});

test("a boolean is dropped by a range of dates only where a bound lies beyond the shard's", async () => {
  await sherd.load('dated', [{ when: '2024-03-01' }, { when: '2024-03-09' }]);
  const showsName = async (when) => {
    const query = { bool: { should: [ALL, { bool: { must: [named('x', ALL), { range: { when } }] } }] } };
    return 'matched_queries' in (await sherd.post('/dated/_search', { query })).hits.hits[0];
  };
  expect(await showsName({ gt: '2024-03-09' })).toBe(false);
  expect(await showsName({ gt: '2024-03-05', lt: '2024-02-01' })).toBe(false);
  expect(await showsName({ gt: '2024-03-04', lt: '2024-03-05' })).toBe(true);
  expect(await showsName({ gt: '2024-03-05', lt: '2024-03-04' })).toBe(true);
});

test("a function's filter that lets everything pass is dropped, with its name", async () => {
  const functions = [{ bool: { _name: 'a' } }, { match_all: { _name: 'b' } }, named('c')].map((filter) => ({
    filter,
    weight: 2,
  }));
  expect(await namesOfFirst({ query: { function_score: { functions } } })).toEqual(['c']);
});

test("a name in a nested query is tried on the parent, and a post filter's on inner hits", async () => {
  const inside = { bool: { must_not: { term: { 'parts.size': 9 } }, _name: 'inside' } };
  const query = { nested: { path: 'parts', query: inside, inner_hits: {} } };
  const [hit] = (await search({ query, post_filter: { ids: { values: ['1'], _name: 'after' } } })).hits.hits;
  expect(hit.matched_queries.toSorted()).toEqual(['after', 'inside']);
  expect(hit.inner_hits.parts.hits.hits[0].matched_queries.toSorted()).toEqual(['after', 'inside']);
});

test('top hits show the same names as hits do, and so do their inner hits and nested ones', async () => {
  const top = { top_hits: { size: 1 } };
  const { aggregations } = await search({
    query: { nested: { path: 'parts', query: { term: { 'parts.size': { value: 1, _name: 'one' } } }, inner_hits: {} } },
    post_filter: { match_all: { _name: 'after' } },
    aggs: { top, parts: { nested: { path: 'parts' }, aggs: { top } } },
  });
  const [[root], [part]] = [aggregations.top.hits.hits, aggregations.parts.top.hits.hits];
  const names = [root, root.inner_hits.parts.hits.hits[0], part].map((hit) => hit.matched_queries.toSorted());
  expect(names).toEqual([['after'], ['after', 'one'], ['after', 'one']]);
});

describe("the boosts that count towards a query's own min_score where its score is unused", () => {
  const needsBoost = (extra?: object) => ({ function_score: { min_score: 2, ...extra } });
  const boosted = needsBoost({ boost: 3 });
  const tagged = { exists: { field: 'tag' } };

  test.each([
    ['not its own, in a filter', { bool: { must: tagged, filter: boosted } }, 0],
    ['that of the boolean that it filters', { bool: { must: tagged, filter: needsBoost(), boost: 3 } }, 3],
    ['that of the boolean that excludes it', { bool: { must_not: needsBoost(), boost: 3 } }, 0],
    ['not that of a boolean with one filter', { bool: { filter: needsBoost(), boost: 3 } }, 0],
    ['not that of a filtered match_all', { bool: { must: ALL, filter: needsBoost(), boost: 3 } }, 0],
    ['not that of a constant_score', { constant_score: { filter: needsBoost(), boost: 3 } }, 0],
    ['its own, below a dis_max', { constant_score: { filter: { dis_max: { queries: [boosted, needsBoost()] } } } }, 3],
  ])('%s', async (_which, query, total) => {
    expect((await search({ query })).hits.total.value).toBe(total);
  });

  test('its own, in a post filter, an aggregation, a function and a named query, but not in a count', async () => {
    const reply = await search({
      query: { function_score: { functions: [{ filter: needsBoost({ boost: 3, _name: 'x' }), weight: 5 }] } },
      post_filter: boosted,
      aggs: { passed: { filter: boosted } },
    });
    expect(reply.hits.hits).toMatchObject(Array(3).fill({ _score: 5, matched_queries: ['x'] }));
    expect(reply.aggregations.passed.doc_count).toBe(3);
    expect((await search({ query: boosted, size: 0 })).hits.total.value).toBe(0);
  });
});

describe('over two shards', async () => {
  await sherd.put('/two', {
    settings: { number_of_shards: 2 },
    mappings: { properties: { tag: { type: 'keyword' }, place: { type: 'geo_point' } } },
  });
  // These routing values lead to different shards.
  const texts = { a: ['the form', 'from', 'from'], b: ['the fox', 'the form', 'form'] };
  const tags = { a: ['x', 'x', 'y'], b: ['x', 'y', 'y'] };
  const lines = Object.entries(texts).flatMap(([routing, own]) =>
    own.flatMap((text, n) => [
      { index: { _id: routing + n, routing } },
      { text, tag: tags[routing][n], place: routing === 'a' ? [0, 0] : [20 + 10 * n, 50 - 10 * n], [routing]: n },
    ]),
  );
  await sherd.post('/two/_bulk?refresh=true', lines);

  /** The `n` and `N` of each idf in a hit's score. */
  async function countsBehind(_id, query) {
    const { hits } = await sherd.post('/two/_search?search_type=dfs_query_then_fetch', { query, explain: true });
    const idfs = ({ description, details }) =>
      description.startsWith('idf, computed') ? [details.map(({ value }) => value)] : details.flatMap(idfs);
    return idfs(hits.hits.find((hit) => hit._id === _id)._explanation);
  }

  test("a phrase prefix is weighed by its own shard's endings, and by the words before them on every shard", async () => {
    const prefixed = (text) => ({ match_phrase_prefix: { text } });
    expect(await countsBehind('a0', prefixed('the fo'))).toEqual([
      [3, 6],
      [3, 6],
    ]);
    expect(await countsBehind('b0', prefixed('the fox'))).toEqual([
      [3, 6],
      [1, 6],
    ]);
  });

  test("a dfs phase adds up each shard's level of a fuzzy term", async () => {
    expect(await countsBehind('b2', { fuzzy: { text: { value: 'form', fuzziness: 1 } } })).toEqual([[4, 6]]);
  });

  test('a shard whose values rule a query out adds nothing to its statistics', async () => {
    const query = (filter) => ({ bool: { must: { term: { text: 'the' } }, filter } });
    expect(await countsBehind('a0', query({ range: { a: { gte: 0 } } }))).toEqual([[1, 3]]);
    expect(await countsBehind('a0', query({ ids: { values: ['a0'] } }))).toEqual([[3, 6]]);
  });

  test('nor does one whose points all lie to one side of a box', async () => {
    const around = (top, left, bottom, right) => ({
      bool: { must: { term: { text: 'the' } }, filter: { geo_bounding_box: { place: { top, left, bottom, right } } } },
    });
    expect(await countsBehind('a0', around(5, -5, -5, 90))).toEqual([[1, 3]]);
    expect(await countsBehind('a0', around(90, -5, -5, 5))).toEqual([[1, 3]]);
    expect(await countsBehind('a0', around(90, 170, -5, 5))).toEqual([[1, 3]]);
    expect(await countsBehind('a0', around(31, -5, -5, 21))).toEqual([[3, 6]]);
  });

  test('nor does one in which every document has a field that the query excludes', async () => {
    for (const excluded of [{ exists: { field: 'b' } }, { range: { b: { lte: 2 } } }]) {
      const query = { bool: { must: { term: { text: 'the' } }, must_not: excluded } };
      expect(await countsBehind('a0', query)).toEqual([[1, 3]]);
    }
  });

  test('a term with a boost of 0 adds nothing to the statistics', async () => {
    const query = {
      bool: { should: [{ term: { text: 'form' } }, { fuzzy: { text: { value: 'form', fuzziness: 1, boost: 0 } } }] },
    };
    expect((await countsBehind('b2', query))[0]).toEqual([3, 6]);
  });

  test('a term that every shard returned has no error, though their own errors are 1', async () => {
    const terms = { field: 'tag', size: 2, shard_size: 2, show_term_doc_count_error: true };
    expect((await sherd.post('/two/_search', { aggs: { tags: { terms } } })).aggregations.tags).toMatchObject({
      doc_count_error_upper_bound: 2,
      buckets: [{ doc_count_error_upper_bound: 0 }, { doc_count_error_upper_bound: 0 }],
    });
  });
});
