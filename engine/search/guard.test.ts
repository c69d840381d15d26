import { describe, expect, it, vi } from 'vitest';
import { parseSearchRequest } from './parse/search-request.ts';
import { fetchPhase, queryAndFetchPhase, queryPhase } from './phases.ts';
import { QueryContext } from './query-context.ts';
import { finishSearch, mergeShardResults } from './reduce.ts';
import { shardRequest, testShard } from './testing/test-shard.ts';

const COUNT = 20_000;
const shard = testShard({ text: { type: 'text' } }, [Array.from({ length: COUNT }, () => ({ text: 'one two' }))]);
const body = { query: { match_phrase: { text: 'one two' } }, track_total_hits: true };

/** A runtime in which each look at the clock or the flag takes a millisecond. */
function ticking(cancelAt = Number.POSITIVE_INFINITY) {
  let now = 0;
  return { startedAt: 0, elapsed: () => now, isCancelled: () => ++now >= cancelAt };
}

it('a search that runs out of time inside a segment returns the hits it has', () => {
  const result = queryPhase(shard, shardRequest(parseSearchRequest({ ...body, timeout: '5ms' })), ticking());
  expect(result.timedOut).toBe(true);
  expect(result.docs).toHaveLength(10);
  expect(result.total).toBeLessThan(COUNT / 2);
});

it('the default timeout applies where a search gives none', () => {
  const clusterSettings = { 'search.default_search_timeout': '5ms' };
  const timedOut = (search) =>
    queryPhase(shard, { ...shardRequest(parseSearchRequest(search)), clusterSettings }, ticking()).timedOut;
  expect([timedOut(body), timedOut({ ...body, timeout: '1m' })]).toEqual([true, false]);
});

it('a cancelled search stops inside a segment, unless low-level cancellation is off', () => {
  const request = shardRequest(parseSearchRequest(body));
  expect(() => queryPhase(shard, request, ticking(10))).toThrow('task cancelled');
  const clusterSettings = { 'search.low_level_cancellation': 'false' };
  expect(queryPhase(shard, { ...request, clusterSettings }, ticking(10)).total).toBe(COUNT);
});

/** Left alone, its first run ends in the error for too many rounds. */
const SPINNING = 'int n = 0; try { while (true) n++; } catch (Exception e) {} return n;';

it.each([
  ['a query', { query: { script_score: { query: { match_all: {} }, script: SPINNING } } }],
  ['a sort', { sort: { _script: { type: 'number', script: SPINNING } } }],
  ['an aggregation', { size: 0, aggs: { total: { sum: { script: SPINNING } } } }],
  [
    'an aggregation that is deferred',
    {
      size: 0,
      aggs: {
        all: {
          terms: { field: 'none', missing: 'x', collect_mode: 'breadth_first' },
          aggs: { total: { sum: { script: SPINNING } } },
        },
      },
    },
  ],
])('one run of a script in %s is stopped, and cannot catch that', (_place, search) => {
  const run = (extra, runtime) => queryPhase(shard, shardRequest(parseSearchRequest({ ...search, ...extra })), runtime);
  expect(() => run({}, ticking(30))).toThrow('task cancelled');
  expect(run({ timeout: '30ms' }, ticking()).timedOut).toBe(true);
});

it('the shards that a worker takes in turn share one timeout', () => {
  const runtime = ticking();
  const request = shardRequest(parseSearchRequest({ ...body, timeout: '5ms' }));
  expect(queryPhase(shard, request, runtime).total).toBeGreaterThan(0);
  expect(queryPhase(shard, request, runtime)).toMatchObject({ timedOut: true, total: 0 });
});

describe('numbering the terms of several segments for an aggregation', () => {
  const TERMS = 8000;
  const tagged = (first: number) => Array.from({ length: TERMS }, (_, n) => ({ tag: `t${first + 2 * n}` }));
  const newShard = () => testShard({ tag: { type: 'keyword' } }, [tagged(0), tagged(1), tagged(TERMS)]);
  const aggs = { tags: { terms: { field: 'tag', size: 50, missing: 'none', order: { _key: 'desc' } } } };
  const run = (view, extra, runtime = ticking()) =>
    queryAndFetchPhase(view, shardRequest(parseSearchRequest({ size: 0, aggs, ...extra })), runtime);

  it('stops when the search is cancelled or out of time', () => {
    const runtime = ticking();
    const { timedOut, aggregations } = run(newShard(), { timeout: '3ms' }, runtime);
    expect([timedOut, runtime.elapsed()]).toEqual([true, 3]);
    expect(aggregations).toContain('"buckets":[]');
    expect(() => run(newShard(), {}, ticking(3))).toThrow('task cancelled');
  });

  it('goes on where the last search stopped', () => {
    const [interrupted, fresh] = [newShard(), newShard()];
    for (let tries = 0; tries < 4; tries++) run(interrupted, { timeout: '3ms' });
    const [resumed, whole] = [ticking(), ticking()];
    expect(run(interrupted, {}, resumed).aggregations).toBe(run(fresh, {}, whole).aggregations);
    expect(whole.elapsed() - resumed.elapsed()).toBe(12);
  });
});

describe('a long fetch', () => {
  const parsed = (extra, options?) => shardRequest(parseSearchRequest({ size: 500, ...extra }, options));

  it('ends with the first hits when the time is up, be it a phase of its own or not', () => {
    const request = parsed({ timeout: '200ms' });
    const page = mergeShardResults(request.request, [queryPhase(shard, request, ticking())]);
    const apart = finishSearch(page, [fetchPhase(shard, request, page.toFetch[0], ticking())]);
    const all = queryAndFetchPhase(shard, parsed({}), ticking()).hits;
    for (const { timedOut, hits } of [apart, queryAndFetchPhase(shard, request, ticking())]) {
      expect(timedOut).toBe(true);
      expect(hits.length).toBeGreaterThan(100);
      expect(hits.length).toBeLessThan(200);
      expect(hits).toEqual(all.slice(0, hits.length));
    }
  });

  it('still gives a page to a search that has used up its time', () => {
    const outcome = queryAndFetchPhase(shard, parsed({ ...body, size: 10, timeout: '5ms' }), ticking());
    expect([outcome.timedOut, outcome.hits.length]).toEqual([true, 10]);
  });

  it('is whole in a scroll, which would otherwise pass over hits', () => {
    const outcome = queryAndFetchPhase(shard, parsed({ timeout: '200ms' }, { scroll: true }), ticking());
    expect([outcome.timedOut, outcome.hits.length]).toEqual([false, 500]);
  });

  it('can be cancelled', () => {
    expect(() => queryAndFetchPhase(shard, parsed({}), ticking(200))).toThrow('task cancelled');
  });
});

it('the time limit covers the expansion of a query, however its hits are ranked', () => {
  const should = Array.from({ length: 1000 }, (_, at) => ({ fuzzy: { text: { value: `one${at}`, fuzziness: 2 } } }));
  for (const ranking of [{}, { sort: ['_doc'] }, { size: 0 }]) {
    const expansions = vi.spyOn(QueryContext.prototype, 'expandTerms');
    const runtime = { elapsed: () => expansions.mock.calls.length, isCancelled: () => false };
    const request = parseSearchRequest({ query: { bool: { should } }, timeout: '5ms', ...ranking });
    expect(queryPhase(shard, shardRequest(request), runtime).timedOut).toBe(true);
    expect(expansions.mock.calls.length).toBeLessThan(should.length);
    expansions.mockRestore();
  }
});
