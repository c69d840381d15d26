import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SeededRandom } from '../../base/testing/random.ts';
import { parseSearchRequest } from '../parse/search-request.ts';
import { queryAndFetchPhase, queryPhase } from '../phases.ts';
import { IDLE_RUNTIME, shardRequest, testShard } from '../testing/test-shard.ts';
import { aggregationsJson } from './outcome.ts';

const PROPERTIES = {
  time: { type: 'date', format: 'epoch_millis' },
  status: { type: 'integer' },
  price: { type: 'double' },
  sizes: { type: 'long' },
  host: { type: 'keyword' },
  tags: { type: 'keyword' },
  parts: { type: 'nested', properties: { weight: { type: 'integer' } } },
};

/** Every field is a list. `time` rises with some disorder, and `price` is in whole blocks, in some, and in none. */
function documentsOf(count: number, seed: number, nested: boolean) {
  const random = new SeededRandom(seed);
  const several = (most: number, make) => Array.from({ length: random.integer(0, most) }, make);
  return Array.from({ length: count }, (_, doc) => ({
    time: [10 * doc + random.integer(0, 50)],
    status: [random.pick([-3, 200, 200, 200, 404, doc > 2048 ? 70_000 : 1])],
    price: random.chance([1, 0.5, 0, 1][(doc >> 10) % 4]) ? [random.integer(-999, 99_999) / 8] : [],
    sizes: several(2, () => random.integer(0, 30)),
    host: [`h${random.integer(seed % 2, 12)}`],
    tags: several(3, () => `t${random.integer(0, 4)}`),
    parts: several(nested ? 4 : 0, () => ({ 'parts.weight': [random.integer(0, 9)] })),
  }));
}

const sourceOf = ({ parts, ...fields }) => ({
  ...fields,
  parts: parts.map((part) => ({ weight: part['parts.weight'] })),
});

// One segment has nothing to mask, one has nested documents, and one has deletions.
const segments = [documentsOf(7000, 1, false), documentsOf(1500, 2, true), documentsOf(2500, 3, false)];
const isDeleted = (segment: number, root: number) => segment === 2 && root % 1100 === 3;
const sources = segments.map((documents) => documents.map(sourceOf));
const shard = testShard(PROPERTIES, sources, { isDeleted });
const live = segments.flatMap((documents, segment) => documents.filter((_, root) => !isDeleted(segment, root)));

function aggregate(aggregation, query?: object, view = shard) {
  const request = shardRequest(parseSearchRequest({ size: 0, query, aggs: { a: aggregation } }));
  return JSON.parse(aggregationsJson(queryAndFetchPhase(view, request, IDLE_RUNTIME).aggregations).text).a;
}

/** The counts and numbers of a reply, without its labels. */
function figuresOf({ buckets, doc_count, a, count, min, max, sum, value }) {
  if (buckets) return Object.fromEntries(buckets.map((bucket) => [bucket.key, figuresOf(bucket)]));
  if (doc_count !== undefined) return [doc_count, a && figuresOf(a)];
  return value === undefined ? { count, min, max, sum } : value;
}

/** The same figures, a document at a time. Sums of eighths are exact in any order. */
function plainFigures({ aggs, ...rest }, documents) {
  const [[type, { field, missing, interval, fixed_interval }]] = Object.entries<Record<string, never>>(rest);
  const bucketOf = (own) => [own.length, aggs && plainFigures(aggs.a, own)];
  if (type === 'nested') return bucketOf(documents.flatMap(({ parts }) => parts));
  const valuesOf = (document) => (document[field].length === 0 && missing !== undefined ? [missing] : document[field]);
  if (type === 'terms' || type.endsWith('histogram')) {
    const step = interval ?? Number.parseInt(fixed_interval, 10);
    const keysOf = (document) => valuesOf(document).map((value) => (step ? Math.floor(value / step) * step : value));
    const groups = new Map();
    for (const each of documents) for (const key of new Set(keysOf(each))) groups.getOrInsert(key, []).push(each);
    return Object.fromEntries(Array.from(groups, ([key, own]) => [key, bucketOf(own)]));
  }
  const values = documents.flatMap(valuesOf);
  const [min, max] = [Math.min, Math.max].map((pick) => (values.length > 0 ? pick(...values) : null));
  const stats = { count: values.length, min, max, sum: values.reduce((sum, value) => sum + value, 0) };
  return type === 'stats' ? stats : stats[type.replace('value_', '')];
}

const numbers = fc.record({
  field: fc.constantFrom('time', 'status', 'price', 'sizes'),
  missing: fc.constantFrom(undefined, undefined, 7),
});
const metrics = fc.oneof(
  { weight: 4, arbitrary: numbers.map((stats) => ({ stats })) },
  fc.tuple(fc.constantFrom('min', 'max', 'value_count'), numbers).map(([type, options]) => ({ [type]: options })),
  fc.constant({ nested: { path: 'parts' }, aggs: { a: { stats: { field: 'parts.weight' } } } }),
);
const groupings = fc.oneof(
  fc
    .record({
      field: fc.constantFrom('status', 'sizes', 'host', 'tags'),
      size: fc.constant(100),
      missing: fc.constantFrom(undefined, undefined, 7),
      collect_mode: fc.constantFrom(undefined, undefined, 'breadth_first'),
    })
    .map((terms) => ({ terms })),
  fc
    .tuple(numbers, fc.constantFrom(50, 2500, 30_000, 1e6))
    .map(([options, interval]) => ({ histogram: { ...options, interval, min_doc_count: 1 } })),
  fc
    .tuple(numbers, fc.constantFrom('500ms', '4000ms', '30000ms'))
    .map(([options, fixed_interval]) => ({ date_histogram: { ...options, fixed_interval, min_doc_count: 1 } })),
);
const around = (inner) => fc.tuple(groupings, inner).map(([outer, a]) => ({ ...outer, aggs: { a } }));
const aggregations = fc.oneof(metrics, groupings, around(metrics), around(groupings), around(around(metrics)));

const between = (field: string, most: number) =>
  fc.tuple(fc.nat(most), fc.nat(most)).map(([gte, span]) => ({
    query: { range: { [field]: { gte, lte: gte + span } } },
    matches: (document) => document[field].some((value) => value >= gte && value <= gte + span),
  }));
const filters = fc.oneof(
  { weight: 2, arbitrary: fc.constant({ query: undefined, matches: () => true }) },
  between('time', 50_000),
  between('price', 9000),
  fc.constant({ query: { term: { host: 'h3' } }, matches: ({ host }) => host[0] === 'h3' }),
);

it('aggregating by blocks and runs gives what a document at a time does', { timeout: 600_000 }, () => {
  const property = fc.property(aggregations, filters, (aggregation, { query, matches }) => {
    const actual = aggregate(JSON.parse(JSON.stringify(aggregation)), query);
    expect(figuresOf(actual)).toEqual(plainFigures(aggregation, live.filter(matches)));
  });
  fc.assert(property, { numRuns: 150 * Number(process.env.SHERD_FUZZ ?? 1) });
});

it('nested documents that straddle two blocks keep their values under a parent that is in several buckets', () => {
  const parts = Array.from({ length: 3000 }, (_, weight) => ({ weight }));
  const view = testShard(PROPERTIES, [[{ tags: ['a', 'b'], parts }]]);
  const nested = { nested: { path: 'parts' }, aggs: { a: { sum: { field: 'parts.weight' } } } };
  const bucket = [1, [3000, (2999 * 3000) / 2]];
  const actual = aggregate({ terms: { field: 'tags' }, aggs: { a: nested } }, undefined, view);
  expect(figuresOf(actual)).toEqual({ a: bucket, b: bucket });
});

it.each([1, 3, 8])('the %i most frequent terms are those that come first of all', (size) => {
  for (const field of ['host', 'sizes', 'time']) {
    const all = aggregate({ terms: { field, size: 20_000 } }).buckets;
    expect(aggregate({ terms: { field, size, shard_size: size } }).buckets).toEqual(all.slice(0, size));
  }
});

it.each([
  ['keeps what rounding drops', Array(3000).fill(0.1), 300],
  ['keeps small values beside large ones that cancel', [1e17, ...Array(3001).fill(1), -1e17], 3001],
  ['overflows only where adding in order does', Array.from({ length: 3000 }, (_, at) => (-1) ** at * 1e308), 0],
])('a sum %s', (_, prices, sum) => {
  const view = testShard(PROPERTIES, [prices.map((price) => ({ price }))]);
  expect(aggregate({ sum: { field: 'price' } }, undefined, view).value).toBe(sum);
});

it('a histogram of times ends where doubles no longer tell milliseconds apart', () => {
  const view = testShard(PROPERTIES, [[{ sizes: String(2n ** 62n) }, { status: 1 }]]);
  const counts = (field, fixed_interval) =>
    aggregate({ date_histogram: { field, fixed_interval } }, undefined, view).buckets.map((each) => each.doc_count);
  expect([counts('sizes', '1d'), counts('status', '10000000000d')]).toEqual([[1], [1]]);
  expect(() => counts('sizes', '1ms')).toThrow('too far from 1970');
});

const large = testShard(PROPERTIES, [
  Array.from({ length: 30_000 }, (_, doc) => ({ time: 10 * doc, status: doc % 7 })),
]);

it.each([
  { stats: { field: 'time' } },
  { terms: { field: 'status' } },
  { date_histogram: { field: 'time', fixed_interval: '4s' } },
  { date_histogram: { field: 'time', fixed_interval: '1d' }, aggs: { a: { sum: { field: 'status' } } } },
])('cancellation is looked for inside a segment by %j', (a) => {
  const request = shardRequest(parseSearchRequest({ size: 0, aggs: { a } }));
  const looksWith = (clusterSettings) => {
    let looks = 0;
    queryPhase(large, { ...request, clusterSettings }, { elapsed: () => 0, isCancelled: () => ++looks < 0 });
    return looks;
  };
  expect(looksWith({}) - looksWith({ 'search.low_level_cancellation': 'false' })).toBeGreaterThan(2);
});
