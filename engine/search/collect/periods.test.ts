import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SeededRandom } from '../../base/testing/random.ts';
import { filterCache } from '../filter-cache.ts';
import { parseSearchRequest } from '../parse/search-request.ts';
import { queryPhase } from '../phases.ts';
import { IDLE_RUNTIME, shardRequest, testShard } from '../testing/test-shard.ts';

// A log of more than two groups of blocks, as a merge leaves one: in order but for some lateness, and one early stretch.
const COUNT = 70_000;
const random = new SeededRandom(1);
const lines = Array.from({ length: COUNT }, (_, doc) => ({
  time: Math.floor((doc > 66_000 && doc < 68_000 ? doc - 60_000 : doc) / 2) + random.integer(0, 9),
  tag: random.chance(0.002) ? 'rare' : random.pick(['a', 'b']),
  code: random.integer(0, 99),
}));
const shard = testShard({ time: { type: 'long' }, tag: { type: 'keyword' }, code: { type: 'long' } }, [lines]);
const run = (body) => queryPhase(shard, shardRequest(parseSearchRequest(body)), IDLE_RUNTIME);

const KINDS = [
  { filter: [], matches: () => true },
  { filter: [{ term: { tag: 'rare' } }], matches: ({ tag }) => tag === 'rare' },
  { filter: [{ term: { tag: 'a' } }], matches: ({ tag }) => tag === 'a' },
  { filter: [{ range: { code: { gte: 90 } } }], matches: ({ code }) => code >= 90 },
  { filter: [{ term: { tag: 'b' } }, { term: { code: 7 } }], matches: ({ tag, code }) => tag === 'b' && code === 7 },
];
const moments = fc.option(fc.noBias(fc.nat(COUNT / 2)), { nil: undefined, freq: 3 });

it('a period of a log is counted and sorted by its blocks as it is by its lines', { timeout: 600_000 }, () => {
  const orders = fc.constantFrom('asc', 'desc');
  const property = fc.property(
    fc.constantFrom(...KINDS),
    moments,
    moments,
    moments,
    orders,
    (kind, gte, lt, after, order) => {
      const sign = order === 'asc' ? 1 : -1;
      const docs = [...lines.keys()].filter((doc) => {
        const { time } = lines[doc];
        return !(time < gte || time >= lt) && kind.matches(lines[doc]);
      });
      const page = docs
        .filter((doc) => !(sign * lines[doc].time <= sign * after))
        .sort((a, b) => sign * (lines[a].time - lines[b].time))
        .slice(0, 10);
      const query = { bool: { filter: [...kind.filter, { range: { time: { gte, lt } } }] } };
      const body = {
        query,
        sort: { time: order },
        search_after: after === undefined ? after : [after],
        track_total_hits: true,
      };
      expect(run(JSON.parse(JSON.stringify(body)))).toMatchObject({ docs: page, total: docs.length });
    },
  );
  fc.assert(property, { numRuns: 100 * Number(process.env.SHERD_FUZZ ?? 1) });
});

it('an often-used range is cached unless the bounds of blocks settle it', () => {
  const bytesCachedBy = (range) => {
    const before = filterCache.bytes;
    for (let use = 0; use < 5; use++) run({ query: { bool: { filter: { range } } } });
    return filterCache.bytes - before;
  };
  expect(bytesCachedBy({ time: { gte: 100 } })).toBe(0);
  expect(bytesCachedBy({ code: { gte: 50 } })).toBeGreaterThan(COUNT / 8);
});
