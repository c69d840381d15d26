import { expect, test } from 'vitest';
import { parseSearchRequest } from './parse/search-request.ts';
import { isPlainSearch } from './plain-search.ts';
import { parseQuery } from './query/parse-query.ts';

const isPlain = (body, { settings = {}, ...rest } = {}) =>
  isPlainSearch({ request: parseSearchRequest(body), now: 0, shardPosition: 0, ...rest }, settings);
const script = { script: { script: 'true' } };

test.each([
  {},
  { query: { match: { title: 'winter garden' } }, _source: ['title'], track_total_hits: true },
  { query: { query_string: { query: '+winter -"walled garden" year:[1 TO 5]' } } },
  { query: { bool: { filter: [{ term: { host: 'a' } }, { range: { at: { gte: 'now-1h' } } }] } }, sort: ['at'] },
  { aggs: { hosts: { terms: { field: 'host' } }, last: { max: { field: 'at' } } } },
])('%j is plain', (body) => {
  expect(isPlain(body)).toBe(true);
});

test.each(
  Object.entries({
    'a script, however deep': { query: { bool: { must_not: { constant_score: { filter: script } } } } },
    'a script sort': { sort: { _script: { type: 'number', script: '1' } } },
    'a script field': { script_fields: { one: { script: '1' } } },
    'a regular expression': { query: { query_string: { query: '/a.*b/' } } },
    'a fuzzy word': { query: { match: { title: { query: 'winter', fuzziness: 2 } } } },
    'a term in any letter case': { query: { term: { host: { value: 'a', case_insensitive: true } } } },
    'a long text': { query: { match: { title: 'word '.repeat(300) } } },
    'many terms': { query: { terms: { year: Array.from({ length: 2000 }, (_, year) => year) } } },
    'many hits': { size: 1000 },
    'a histogram': { aggs: { a: { histogram: { field: 'year', interval: 1 } } } },
    'many buckets': { aggs: { a: { terms: { field: 'host', size: 1000 } } } },
    'buckets chosen by a pattern': { aggs: { a: { terms: { field: 'host', include: 'a.*' } } } },
    'empty buckets': { aggs: { a: { terms: { field: 'host', min_doc_count: 0 } } } },
    'a sub-aggregation': { aggs: { a: { terms: { field: 'host' }, aggs: { b: { max: { field: 'at' } } } } } },
    'a scripted metric': { aggs: { a: { sum: { script: '1' } } } },
    highlights: { highlight: { fields: { title: {} } } },
  }),
)('a search with %s is not plain', (_, body) => {
  expect(isPlain(body)).toBe(false);
});

test('nor is one that the alias, the index or the cluster makes hard to stop', () => {
  expect(isPlain({}, { aliasFilter: parseQuery({ term: { tenant: 'a' } }) })).toBe(true);
  expect(isPlain({}, { aliasFilter: parseQuery(script) })).toBe(false);
  expect(isPlain({}, { settings: { 'index.analysis.analyzer.own.type': 'pattern' } })).toBe(false);
  expect(isPlain({}, { clusterSettings: { 'search.low_level_cancellation': 'false' } })).toBe(false);
});
