// What the comparison with a peer has found, each with the answer that Elasticsearch gives.
import { expect, test } from 'vitest';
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
