import { describe, expect, onTestFinished, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();
const properties = {
  n: { type: 'integer' },
  colour: { type: 'keyword' },
  at: { type: 'date' },
  parts: { type: 'nested', properties: { kind: { type: 'keyword' } } },
};
/** Twelve hours apart, across the night on which Berlin's clocks went forward. */
const documents = Array.from({ length: 12 }, (_, n) => ({
  n,
  colour: n < 6 ? 'red' : n < 10 ? 'green' : 'blue',
  at: Date.UTC(2024, 2, 29, 10, 30) + n * 12 * 3_600_000,
  parts: n % 4 === 0 ? [{ kind: 'bolt' }, { kind: 'bolt' }, { kind: 'nut' }] : [],
}));
const LAYOUTS = {
  one: {},
  hashed: { number_of_shards: 3 },
  ranged: { 'index.routing.range': { field: 'n', bounds: [6, 10] } },
};
for (const [index, settings] of Object.entries(LAYOUTS)) {
  await sherd.put(`/${index}`, { settings, mappings: { properties } });
  await sherd.load(index, documents);
}

const counts = ({ buckets }) => buckets.map((bucket) => [bucket.key_as_string ?? bucket.key, bucket.doc_count]);

describe.each(Object.keys(LAYOUTS))('over the index %s', (index) => {
  const aggregate = async (aggregation, query?: object) =>
    (await sherd.post(`/${index}/_search?pre_filter_shard_size=1`, { size: 0, query, aggs: { a: aggregation } }))
      .aggregations.a;
  const firstTwo = { range: { n: { lt: 2 } } };

  test('shards that cannot match still count in a global aggregation', async () => {
    expect(await aggregate({ global: {}, aggs: { top: { max: { field: 'n' } } } }, firstTwo)).toEqual({
      doc_count: 12,
      top: { value: 11 },
    });
  });

  test('shards that cannot match still give their terms when empty buckets are wanted', async () => {
    const terms = { terms: { field: 'colour', min_doc_count: 0 } };
    const all = [
      ['red', 2],
      ['blue', 0],
      ['green', 0],
    ];
    expect(counts(await aggregate(terms, firstTwo))).toEqual(all);
    expect(counts((await aggregate({ filter: { match_all: {} }, aggs: { terms } }, firstTwo)).terms)).toEqual(all);
  });

  test('days follow the time zone through a change of its clocks', async () => {
    const days = await aggregate({
      date_histogram: { field: 'at', calendar_interval: 'day', time_zone: 'Europe/Berlin', format: 'dd XXX' },
    });
    expect(counts(days).slice(1, 4)).toEqual([
      ['30 +01:00', 2],
      ['31 +01:00', 1],
      ['01 +02:00', 2],
    ]);
  });

  test('nested objects count one by one, and their parents once', async () => {
    const kinds = { terms: { field: 'parts.kind' }, aggs: { owners: { reverse_nested: {} } } };
    expect((await aggregate({ nested: { path: 'parts' }, aggs: { kinds } })).kinds.buckets).toEqual([
      { key: 'bolt', doc_count: 6, owners: { doc_count: 3 } },
      { key: 'nut', doc_count: 3, owners: { doc_count: 3 } },
    ]);
  });

  test('a composite aggregation pages through every bucket once', async () => {
    const sources = [{ colour: { terms: { field: 'colour' } } }, { n: { histogram: { field: 'n', interval: 4 } } }];
    const seen = [];
    for (let page = await aggregate({ composite: { sources, size: 2 } }); page.buckets.length > 0; ) {
      seen.push(...page.buckets.map(({ key, doc_count }) => `${key.colour} ${key.n}: ${doc_count}`));
      page = await aggregate({ composite: { sources, size: 2, after: page.after_key } });
    }
    expect(seen).toEqual(['blue 8: 2', 'green 4: 2', 'green 8: 2', 'red 0: 4', 'red 4: 2']);
  });

  test('percentiles of few values are exact', async () => {
    const { values } = await aggregate({ percentiles: { field: 'n', percents: [0, 50, 100] } });
    expect(values).toEqual({ '0.0': 0, '50.0': 5.5, '100.0': 11 });
  });

  test('a pipeline can read another', async () => {
    const aggs = {
      growth: { derivative: { buckets_path: 'running' } },
      running: { cumulative_sum: { buckets_path: 'sum' } },
      sum: { sum: { field: 'n' } },
    };
    const { buckets } = await aggregate({ histogram: { field: 'n', interval: 4 }, aggs });
    expect(buckets.map(({ running, growth }) => [running.value, growth?.value])).toEqual([
      [6, undefined],
      [28, 22],
      [66, 38],
    ]);
  });
});

test('typed_keys names the kind of each aggregation, at every depth', async () => {
  const aggs = { colours: { terms: { field: 'colour' }, aggs: { mean: { avg: { field: 'n' } } } } };
  const { aggregations } = await sherd.post('/hashed/_search?typed_keys', { aggs });
  expect(aggregations['sterms#colours'].buckets[0]['avg#mean']).toEqual({ value: 2.5 });
});

describe.each(['one', 'hashed'])('a request that is too large for the index %s', (index) => {
  const refusal = async (aggregation) =>
    (await sherd.send('POST', `/${index}/_search`, { size: 0, aggs: { a: aggregation } })).text;

  test('is refused before its empty buckets are made', async () => {
    expect(await refusal({ histogram: { field: 'n', interval: 1e-9 } })).toContain('too_many_buckets_exception');
  });

  test('is refused once it outgrows its memory', async () => {
    await sherd.put('/_cluster/settings', { transient: { 'indices.breaker.request.limit': '100b' } });
    onTestFinished(() => sherd.put('/_cluster/settings', { transient: { 'indices.breaker.request.limit': null } }));
    expect(await refusal({ terms: { field: 'n' } })).toContain('circuit_breaking_exception');
  });

  test('is refused once its reply outgrows the memory, however little the shards hold', async () => {
    await sherd.put('/_cluster/settings', { transient: { 'indices.breaker.request.limit': '1mb' } });
    onTestFinished(() => sherd.put('/_cluster/settings', { transient: { 'indices.breaker.request.limit': null } }));
    const sparse = { histogram: { field: 'n', interval: 0.01 } };
    expect(await refusal(sparse)).toContain('"buckets"');
    expect(await refusal({ ...sparse, aggs: { spread: { extended_stats: { field: 'n' } } } })).toContain(
      'circuit_breaking_exception',
    );
  });

  test('is refused once its bucket scripts together have run too long', async () => {
    const script =
      'def text = "x"; for (int i = 0; i < 20; i++) { text += text; text.indexOf("y") } for (int i = 0; i < 20; i++) text.indexOf("y"); return 1';
    const slow = { bucket_script: { buckets_path: '_count', script } };
    expect(await refusal({ histogram: { field: 'n', interval: 100 }, aggs: { slow } })).toContain(
      '"slow":{"value":1.0}',
    );
    expect(await refusal({ terms: { field: 'n' }, aggs: { slow } })).toContain('bucket scripts of a search');
  });
});

test('the shards that a node takes in one go share one budget of memory', async () => {
  await sherd.put('/many', { settings: { number_of_shards: 4 } });
  await sherd.load(
    'many',
    Array.from({ length: 8000 }, (_, n) => ({ n })),
  );
  await sherd.put('/_cluster/settings', { transient: { 'indices.breaker.request.limit': '600kb' } });
  onTestFinished(() => sherd.put('/_cluster/settings', { transient: { 'indices.breaker.request.limit': null } }));
  const body = { size: 0, aggs: { n: { terms: { field: 'n', size: 1, shard_size: 8000 } } } };
  const search = (shards) =>
    sherd.send('POST', `/many/_search?allow_partial_search_results=false&preference=_shards:${shards}`, body);
  expect([(await search('0')).status, (await search('0,1,2,3')).status]).toEqual([200, 429]);
});

test('an order by a value that its metric lacks is refused, even with one bucket', async () => {
  await sherd.load('lone', [{ n: 1 }]);
  const aggs = { a: { terms: { field: 'n', order: { 's.median': 'asc' } }, aggs: { s: { stats: { field: 'n' } } } } };
  expect((await sherd.refusal('POST', '/lone/_search', { aggs })).reason).toContain('no value named [median]');
});
