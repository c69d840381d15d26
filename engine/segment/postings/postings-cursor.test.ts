import { describe, expect, test } from 'vitest';
import { SeededRandom } from '../../base/testing/random.ts';
import { listBits, wordsFor } from '../bits.ts';
import { readerOf } from '../testing/model.ts';
import { Bm25, normInverses } from './bm25.ts';
import { END } from './postings-cursor.ts';

const DOC_COUNT = 14_000;
const SHARES = { all: 1, dense: 0.9, half: 0.4, sparse: 0.05, rare: 0.003, single: 0 };

const random = new SeededRandom(1);
const documents = Array.from({ length: DOC_COUNT }, (_, doc) => {
  const present = Object.keys(SHARES).filter((word) => random.chance(SHARES[word]));
  const words = present.flatMap((word) => Array(random.chance(0.002) ? random.integer(2, 300) : 1).fill(word));
  return doc === 777 ? [...words, 'single', 'single'] : words;
});
const reader = readerOf(documents.map((words) => ({ text: [words] })));
const terms = reader.terms('text');
const bm25 = new Bm25(3.3, normInverses(1.2, 0.75, terms.sumTotalTermFreq / terms.docCount));

test('a score is BM25 to the precision of a float', () => {
  const exact = (2.5 * 3) / (3 + 1.2 * (0.25 + (0.75 * 20) / 7.5));
  expect(new Bm25(2.5, normInverses(1.2, 0.75, 7.5)).score(3, 20)).toBeCloseTo(exact, 6);
});

describe.each(Object.keys(SHARES))('the postings of a term that is %s', (word) => {
  const open = () => terms.postings(terms.lookup(Buffer.from(word)), bm25);
  const positionsIn = (doc) => documents[doc].flatMap((other, position) => (other === word ? [position] : []));
  const docs = [...documents.keys()].filter((doc) => documents[doc].includes(word));
  const scores = new Map(docs.map((doc) => [doc, bm25.score(positionsIn(doc).length, reader.norms('text').get(doc))]));
  const within = (from, to) => docs.filter((doc) => doc >= from && doc < to);
  const best = (from, to) => Math.max(0, ...within(from, to).map((doc) => scores.get(doc)));
  const ranges = Array.from({ length: 60 }, () => {
    const from = random.integer(0, DOC_COUNT - 1);
    return [from, Math.min(DOC_COUNT, from + random.pick([1, 40, 700, 5000, DOC_COUNT]))];
  });

  test('score alike in the kernel and one by one, and a block has its best score as its ceiling', () => {
    const seen = [];
    for (const cursor = open(); cursor.nextBlock(); ) {
      const block = [...cursor.docs.subarray(0, cursor.count)];
      const expected = block.map((doc) => scores.get(doc));
      expect(block.map((_, index) => cursor.scoreAt(index))).toEqual(expected);
      expect([...cursor.scores().subarray(0, cursor.count)]).toEqual(expected);
      expect(cursor.blockEnd(block[0])).toBe(block.at(-1) + 1);
      expect(cursor.maxScore(block[0], block.at(-1) + 1)).toBe(Math.max(...expected));
      seen.push(...block);
    }
    expect(seen).toEqual(docs);
  });

  test('advance to any target, undisturbed by questions about ceilings', () => {
    const cursor = open();
    for (const [from, to] of ranges.toSorted(([left], [right]) => left - right)) {
      const doc = cursor.advance(from);
      expect(cursor.maxScore(DOC_COUNT - to, DOC_COUNT - from)).toBeGreaterThanOrEqual(
        best(DOC_COUNT - to, DOC_COUNT - from),
      );
      expect(doc).toBe(within(from, END)[0] ?? END);
      if (doc === END) continue;
      expect([...cursor.positionsAt(cursor.index).subarray(0, cursor.freqs()[cursor.index])]).toEqual(positionsIn(doc));
    }
    expect([cursor.advance(DOC_COUNT), cursor.next(), cursor.nextBlock()]).toEqual([END, END, false]);
  });

  test('skip all the blocks that cannot compete, and no others', () => {
    const cursor = open();
    for (const [from] of ranges) {
      const floor = scores.get(random.pick(docs));
      const next = cursor.skipUncompetitive(from, floor);
      expect(best(from, next)).toBeLessThanOrEqual(floor);
      if (next !== END) expect(cursor.maxScore(next, cursor.blockEnd(next))).toBeGreaterThan(floor);
    }
  });

  test('mark exactly the documents of a range', () => {
    const cursor = open();
    for (const [from, to] of ranges) {
      const base = from & ~31;
      const bits = new Int32Array(wordsFor(DOC_COUNT));
      const marked = new Int32Array(DOC_COUNT);
      cursor.mark(from, to, bits, base);
      expect(marked.subarray(0, listBits(bits, 0, DOC_COUNT, base, marked)).join()).toBe(within(from, to).join());
    }
  });
});
