import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MemoryDisk } from '../../base/testing/memory-disk.ts';
import { SeededRandom } from '../../base/testing/random.ts';
import { BlockCache, PAGE_BYTES } from '../../segment/block-cache.ts';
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
const documents = Array.from({ length: 68_000 }, (_, doc) => ({ text: words(lengthOf(doc)) }));

const disk = new MemoryDisk();
const shard = testShard({ text: { type: 'text' } }, [documents], { disk, isDeleted: (_, root) => root % 5 === 0 });
const [{ reader, live }] = shard.segments;
const through = (cache, deletes?) => ({ ...shard, segments: [{ reader: reader.through(cache), live: deletes }] });
const run = (view, body, runtime = IDLE_RUNTIME) => queryPhase(view, shardRequest(parseSearchRequest(body)), runtime);

test('the kernel finds what the scorers do, even through a cache of eight pages', () => {
  const text = fc.array(fc.constantFrom(...WORDS.slice(0, 4), ...WORDS), { minLength: 1, maxLength: 4 });
  const queries = text.chain((list) => {
    const query = list.join(' ');
    const either = ['and', 'or'].map((operator) => ({ match: { text: { query, operator } } }));
    return fc.constantFrom<object>({ match_phrase: { text: query } }, ...either);
  });
  // The kernel cannot read a private cache.
  const caches = [BlockCache.create(0), BlockCache.createPrivate(1 << 20)];
  const views = [undefined, live].map((deletes) => caches.map((cache) => through(cache, deletes)));
  const property = fc.property(queries, fc.constantFrom(0, 10), fc.boolean(), fc.nat(1), (query, size, exact, at) => {
    const [ours, theirs] = views[at].map((view) => run(view, { query, size, track_total_hits: exact }));
    expect([ours.docs, ours.scores]).toEqual([theirs.docs, theirs.scores]);
    if (exact) expect(ours.total).toBe(theirs.total);
  });
  fc.assert(property, { numRuns: 300 * Number(process.env.SHERD_FUZZ ?? 1) });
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
