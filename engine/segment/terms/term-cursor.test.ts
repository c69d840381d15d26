import { expect, test } from 'vitest';
import { SeededRandom } from '../../base/testing/random.ts';
import { readerOf } from '../testing/model.ts';

test.each([1, 31, 32, 33, 1024, 1025, 33_000])('a dictionary of %i terms is sought in any order', (count) => {
  const random = new SeededRandom(count);
  const letters = (length) => Array.from({ length }, () => random.pick([...'\0abcz'])).join('');
  const word = () => 'p'.repeat(random.pick([0, 0, 15, 40])) + letters(random.integer(0, 9));
  const distinct = new Set<string>();
  while (distinct.size < count) distinct.add(word());
  const sorted = [...distinct].sort();
  const cursor = readerOf([{ bytes: [...distinct] }])
    .column('bytes')
    .terms();
  const expectAt = (found, ordinal) => {
    expect(found && [cursor.ordinal, cursor.term().toString()]).toEqual(ordinal < count && [ordinal, sorted[ordinal]]);
  };
  for (let round = 0; round < 300; round++) {
    const target = random.pick([word(), random.pick(sorted), `${random.pick(sorted)}\0`, '', '~']);
    const ceiling = sorted.findLastIndex((term) => term < target) + 1;
    expect(cursor.seekExact(Buffer.from(target))).toBe(distinct.has(target));
    expectAt(cursor.seekCeil(Buffer.from(target)), ceiling);
    expectAt(cursor.next(), ceiling + 1);
    const ordinal = random.pick([random.integer(0, count), Math.max(0, ceiling - 1), ceiling + 3]);
    expectAt(cursor.seekOrdinal(ordinal), ordinal);
  }
});

test('the longest terms sort and are found, however much they share', () => {
  const words = Array.from({ length: 40 }, (_, rank) => `${'x'.repeat(32_764)}${10 + rank}`);
  const terms = readerOf([{ docs: [words.toReversed()] }]).terms('docs');
  const cursor = terms.cursor();
  expect(words.map((word) => cursor.seekExact(Buffer.from(word)) && cursor.ordinal)).toEqual([...words.keys()]);
  expect(words.map((word) => terms.lookup(Buffer.from(word))?.docFreq)).toEqual(words.map(() => 1));
});

test.each(['docs', 'freqs', 'text'])('the kernel looks a term up as a cursor does, in the field %s', (field) => {
  const random = new SeededRandom(1);
  const letters = (length) => Array.from({ length }, () => random.pick([...'\0abz'])).join('');
  const word = () => 'p'.repeat(random.pick([0, 0, 15, 40])) + letters(random.integer(1, random.pick([2, 9, 30])));
  const documents = Array.from({ length: 600 }, () => ({ [field]: [Array.from({ length: 5 }, word)] }));
  const terms = readerOf(documents).terms(field);
  const cursor = terms.cursor();
  for (const target of ['', '~', ...documents.flatMap((each) => [each[field][0][0], word()])]) {
    const bytes = Buffer.from(target);
    expect(terms.lookup(bytes)).toEqual(cursor.seekExact(bytes) ? cursor.info : undefined);
  }
});

test('every term has its statistics visited in order, after which the cursor still seeks', () => {
  const words = Array.from({ length: 1100 }, (_, rank) => `w${1000 + rank}`);
  const documents = [1, 2, 3].map((step) => ({ docs: [words.filter((_, rank) => rank % step === 0)] }));
  const cursor = readerOf(documents).terms('docs').cursor();
  const visited = [];
  cursor.forEachInfo((ordinal, { docFreq }) => visited.push([ordinal, docFreq]));
  expect(visited).toEqual(words.map((_, rank) => [rank, 1 + Number(rank % 2 === 0) + Number(rank % 3 === 0)]));
  expect(cursor.seekOrdinal(1099) && cursor.term().toString()).toBe(words[1099]);
});
