import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { filterCache } from './filter-cache.ts';
import { parseSearchRequest } from './parse/search-request.ts';
import { queryPhase } from './phases.ts';
import { ShardSearch } from './shard-search.ts';
import { ExhaustiveSearch } from './testing/exhaustive.ts';
import {
  PROPERTIES,
  randomDocuments,
  randomQuery,
  randomSorts,
  randomWords,
  sourceOf,
} from './testing/random-search.ts';
import { IDLE_RUNTIME, shardRequest, testShard } from './testing/test-shard.ts';

// One segment spans more than a window and has nothing to mask, one has nested documents, and two have deletions.
const segments = [
  randomDocuments(18_000, 1, false),
  randomDocuments(2500, 2, true),
  randomDocuments(4500, 3, false),
  randomDocuments(7, 4, true),
];
const isDeleted = (segment: number, root: number) => segment > 0 && segment < 3 && root % 7 === 3;
const shard = testShard(
  PROPERTIES,
  segments.map((docs) => docs.map(sourceOf)),
  { isDeleted, settings: { 'index.max_result_window': '30000' } },
);
const exhaustive = new ExhaustiveSearch(segments.flat());

let nextDoc = 0;
const liveDocs = segments.flatMap((docs, segment) =>
  docs.flatMap((plain, root) => {
    const doc = nextDoc;
    nextDoc += 1 + plain.children.length;
    return isDeleted(segment, root) ? [] : [{ doc, plain }];
  }),
);

const run = (body) => queryPhase(shard, shardRequest(parseSearchRequest(body)), IDLE_RUNTIME);
const searchOf = (body) => new ShardSearch(shard, shardRequest(parseSearchRequest(body)), IDLE_RUNTIME);

function matchesOf(query) {
  const scoring = exhaustive.scoring(searchOf({ query }).plan);
  return liveDocs
    .map(({ doc, plain }) => ({ doc, plain, score: scoring(plain) }))
    .filter(({ score }) => score !== undefined);
}

function expectTotal(result, actual: number, limit: number) {
  if (actual <= limit) expect([result.total, result.totalIsLowerBound]).toEqual([actual, false]);
  else expect(result.total > limit && result.total <= actual).toBe(true);
}

const limits = fc.constantFrom(-1, 0, 100, 10_000, 1_000_000);
const sizes = fc.constantFrom(1, 10, 10, 200);
const runs = (count: number) => ({ numRuns: count * Number(process.env.SHERD_FUZZ ?? 1) });

describe('against an exhaustive search', { timeout: 600_000 }, () => {
  it.each([
    ['any query', randomQuery, 100],
    ['words that the kernel runs', randomWords, 60],
  ])('a pruned search finds the same total, hits and scores, and so does a count: %s', (_, queries, count) => {
    const property = fc.property(queries, sizes, limits, (query, size, limit) => {
      const matches = matchesOf(query);
      const expected = new Map(matches.map(({ doc, score }) => [doc, score]));
      const all = run({ query, size: 30_000, track_total_hits: true });
      expect(all.docs.length).toBe(matches.length);
      expect(
        all.docs.find(
          (doc, rank) => !(Math.abs(all.scores[rank] - expected.get(doc)) <= 1e-5 * (1 + expected.get(doc))),
        ),
      ).toBeUndefined();
      expect(all.scores.every((score, rank) => rank === 0 || score <= all.scores[rank - 1])).toBe(true);

      const top = run({ query, size, track_total_hits: limit });
      expect([top.docs, top.scores]).toEqual([all.docs.slice(0, size), all.scores.slice(0, size)]);
      expectTotal(top, matches.length, limit);
      expectTotal(run({ query, size: 0, track_total_hits: limit }), matches.length, limit);
      // A second key makes the collector keep ties.
      const tied = run({ query, size, sort: ['_score', { _doc: 'desc' }], track_total_hits: false });
      expect(tied.scores).toEqual(top.scores);
    });
    fc.assert(property, runs(count));
  });

  it('a field sort that skips blocks finds the same page, from the start and after any hit', () => {
    const property = fc.property(
      randomQuery,
      randomSorts,
      sizes,
      limits,
      fc.nat(),
      (query, sorts, size, limit, pick) => {
        const sort = sorts.map(({ field, ...options }) => ({ [field]: field === '_doc' ? options.order : options }));
        const keyed = matchesOf(query).map(({ doc, plain }) => {
          const values = sorts.map(({ field, mode }) =>
            (field === '_doc' ? [doc] : plain.fields[field]).toSorted(ascending).at(mode === 'min' ? 0 : -1),
          );
          return { doc, values };
        });
        const compare = (a, b) =>
          sorts.reduce((order, each, at) => order || compareBy(each, a.values[at], b.values[at]), 0);
        keyed.sort(compare);

        const first = run({ query, sort, size, track_total_hits: limit });
        expect(first.docs).toEqual(keyed.slice(0, size).map(({ doc }) => doc));
        expectTotal(first, keyed.length, limit);
        const from = keyed[pick % keyed.length];
        if (!from) return;
        const later = run({
          query,
          sort,
          size,
          search_after: from.values.map((value) => value ?? null),
          track_total_hits: limit,
        });
        expect(later.docs).toEqual(
          keyed
            .filter((hit) => compare(hit, from) > 0)
            .slice(0, size)
            .map(({ doc }) => doc),
        );
      },
    );
    fc.assert(property, runs(70));
  });

  it('a collapsed search finds the best hit of the best groups', () => {
    const property = fc.property(randomQuery, sizes, (query, size) => {
      const all = run({ query, size: 30_000 });
      const times = new Map(liveDocs.map(({ doc, plain }) => [doc, plain.fields.time[0]]));
      const heads = Array.from(Map.groupBy(all.docs, (doc) => times.get(doc)).values(), ([head]) => head);
      expect(run({ query, size, collapse: { field: 'time' }, track_total_hits: false }).docs).toEqual(
        heads.slice(0, size),
      );
    });
    fc.assert(property, runs(20));
  });

  it('a filter matches the same once it is cached, and the cache keeps to its budget', () => {
    filterCache.resize(20_000);
    const property = fc.property(randomQuery, (filter) => {
      const query = { bool: { must: { match: { text: 'w0 w9' } }, filter } };
      const count = matchesOf(query).length;
      const pages = Array.from({ length: 6 }, () => run({ query, track_total_hits: true }));
      for (const page of pages) expect([page.total, page.docs]).toEqual([count, pages[0].docs]);
      expect(filterCache.bytes).toBeLessThanOrEqual(20_000);
    });
    fc.assert(property, runs(30));
    expect(filterCache.bytes).toBeGreaterThan(0);
  });

  it('an explanation comes to the score of its hit', () => {
    const property = fc.property(randomQuery, (query) => {
      const { docs, scores } = run({ query, size: 3 });
      const { searcher, plan } = searchOf({ query });
      const weight = searcher.weigh(plan, true);
      const explain = (doc) => weight.explain(searcher.segmentOf(doc), doc - searcher.segmentOf(doc).base);
      docs.forEach((doc, rank) => {
        expect(explain(doc)).toMatchObject({ matched: true, value: expect.closeTo(scores[rank], 4) });
      });
    });
    fc.assert(property, runs(60));
  });
});

function ascending(a, b) {
  return a < b ? -1 : Number(a > b);
}

function compareBy({ order, missing }, a, b) {
  if (a !== undefined && b !== undefined) return order === 'asc' ? ascending(a, b) : ascending(b, a);
  return (Number(a === undefined) - Number(b === undefined)) * (missing === '_last' ? 1 : -1);
}
