import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MemoryDisk } from '../../base/testing/memory-disk.ts';
import { SeededRandom } from '../../base/testing/random.ts';
import { BlockCache, PAGE_BYTES } from '../../segment/block-cache.ts';
import { mergeSegments } from '../../segment/merge/merge-segments.ts';
import { SegmentReader } from '../../segment/segment-reader.ts';
import { parseSearchRequest } from '../parse/search-request.ts';
import { queryPhase } from '../phases.ts';
import { IDLE_RUNTIME, shardRequest, testShard } from '../testing/test-shard.ts';

// shortcuts.test.ts holds the kernel and the scorers to an exhaustive search. Here the kernel is held to the scorers on
// what is too large for that: more documents than a window, and documents whose positions span many chunks.

const random = new SeededRandom(1);
const WORDS = Array.from({ length: 24 }, (_, rank) => `w${rank}`);
const words = (count: number) =>
  Array.from({ length: count }, () => WORDS[Math.min(23, Math.floor(-2 * Math.log(1 - random.fraction())))]).join(' ');
const lengthOf = (doc: number) => (doc % 997 === 0 ? random.integer(100, 4000) : random.integer(1, 3));
const documents = Array.from({ length: 68_000 }, (_, doc) => ({
  text: words(lengthOf(doc)) + (doc < 256 && doc % 2 === 1 ? ' early' : ''),
}));

const disk = new MemoryDisk();
const shard = testShard({ text: { type: 'text' } }, [documents], { disk, isDeleted: (_, root) => root % 5 === 0 });
const [{ reader, live }] = shard.segments;
const through = (cache, deletes?) => ({ ...shard, segments: [{ reader: reader.through(cache), live: deletes }] });
const run = (view, body, runtime = IDLE_RUNTIME) => queryPhase(view, shardRequest(parseSearchRequest(body)), runtime);

function queriesOf(field: string, maxLength: number, hasPositions = true) {
  return fc.array(fc.constantFrom(...WORDS.slice(0, 4), ...WORDS), { minLength: 1, maxLength }).chain((list) => {
    const query = list.join(' ');
    const either = ['and', 'or'].map((operator) => ({ match: { [field]: { query, operator } } }));
    return fc.constantFrom<object>(...either, ...(hasPositions ? [{ match_phrase: { [field]: query } }] : []));
  });
}

/** The kernel cannot read a private cache, so through one a search runs on the scorers. */
const bothCaches = () => [BlockCache.create(0), BlockCache.createPrivate(1 << 20)];

function expectAgreement(queries, pairsOfViews) {
  const sizes = fc.constantFrom(0, 1, 10, 300);
  const limits = fc.constantFrom<boolean | number>(true, false, 10_000);
  const property = fc.property(queries, sizes, limits, fc.nat(pairsOfViews.length - 1), (query, size, limit, at) => {
    const [ours, theirs] = pairsOfViews[at].map((view) => run(view, { query, size, track_total_hits: limit }));
    expect([ours.docs, ours.scores]).toEqual([theirs.docs, theirs.scores]);
    expect(ours.totalIsLowerBound || ours.total).toBe(theirs.totalIsLowerBound || theirs.total);
  });
  fc.assert(property, { numRuns: 300 * Number(process.env.SHERD_FUZZ ?? 1) });
}

test('the kernel finds what the scorers do, even through a cache of eight pages', () => {
  const caches = bothCaches();
  const views = [undefined, live].map((deletes) => caches.map((cache) => through(cache, deletes)));
  expectAgreement(fc.oneof({ weight: 5, arbitrary: queriesOf('text', 4) }, queriesOf('text', 20)), views);
});

test('and so it does in a merged segment: without norms, without frequencies, and at far positions', () => {
  const properties = {
    bare: { type: 'text', norms: false },
    docs: { type: 'text', index_options: 'docs' },
    far: { type: 'text', position_increment_gap: 32_765 },
  };
  const entry = (_, doc) => {
    const text = words(doc % 211 === 0 ? random.integer(10, 900) : random.integer(1, 12));
    return { bare: text, docs: text, far: [words(3), words(2), text, words(2)] };
  };
  const parts = [0, 1].map(() => Array.from({ length: 4000 }, entry));
  const unmerged = testShard(properties, parts, { isDeleted: (segment, root) => segment === 1 && root % 3 === 0 });
  mergeSegments(disk, '/merged', unmerged.segments);
  const views = bothCaches().map((cache) => ({
    ...unmerged,
    segments: [{ reader: SegmentReader.open(disk, '/merged', cache), live: undefined }],
  }));
  expectAgreement(fc.oneof(queriesOf('bare', 3), queriesOf('docs', 3, false), queriesOf('far', 3)), [views]);
});

test('a term whose only block is a bit set is counted in the first window alone', () => {
  for (const word of WORDS) {
    const body = { query: { match: { text: `early ${word}` } }, size: 0, track_total_hits: true };
    const [ours, theirs] = bothCaches().map((cache) => run(through(cache, live), body).total);
    expect(ours).toBe(theirs);
  }
});

const PHRASE = { query: { match_phrase: { text: 'w0 w1' } }, track_total_hits: true };

test('a cancelled search stops inside the kernel, which then serves the next', () => {
  const expected = run(shard, PHRASE);
  let looks = 0;
  expect(() => run(shard, PHRASE, { ...IDLE_RUNTIME, isCancelled: () => ++looks > 4 })).toThrow('task cancelled');
  expect(run(shard, PHRASE)).toEqual(expected);
});

test('a damaged page that only the kernel reads fails the search', () => {
  const { address, length } = reader.terms('text').lookup(Buffer.from('w0'));
  const position = Math.floor((address + length / 2) * (1 + 4 / PAGE_BYTES));
  disk.corrupt('/segment', position);
  expect(() => run(through(BlockCache.create(0)), PHRASE)).toThrow(/is corrupt: the checksum of page/);
  disk.corrupt('/segment', position);
});
