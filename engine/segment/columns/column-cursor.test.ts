import { expect, test } from 'vitest';
import { SeededRandom } from '../../base/testing/random.ts';
import { hasBit, wordsFor } from '../bits.ts';
import { readerOf } from '../testing/model.ts';

const DOC_COUNT = 4200;
const random = new SeededRandom(1);
const huge = () => 2n ** 60n + BigInt(random.integer(-300, 300));

const SHAPES = {
  ascending: (doc) => [doc * 3],
  scattered: () => [random.integer(-99, 99)],
  'absent from whole blocks': (doc) => (doc > 2100 && doc < 2200 ? [doc] : []),
  several: () => Array.from({ length: random.integer(0, 4) }, () => random.integer(0, 500)).sort((a, b) => a - b),
  'beyond 2^53': () => [huge()],
};

test.each(Object.keys(SHAPES))('values that are %s are filtered exactly and read in batches', (shape) => {
  const values = Array.from({ length: DOC_COUNT }, (_, doc) => SHAPES[shape](doc));
  const column = readerOf(values.map((long) => ({ long }))).column('long');
  const cursor = column.cursor();
  const all = values.flat();
  for (let round = 0; round < 40; round++) {
    const [min, max] = [0, 1].map(() => (random.chance(0.3) ? undefined : random.pick(all)));
    const from = random.pick([0, random.integer(0, DOC_COUNT - 1)]);
    const to = random.pick([DOC_COUNT, random.integer(from + 1, DOC_COUNT)]);
    const bits = new Int32Array(wordsFor(DOC_COUNT));
    cursor.markRange(min, max, from, to, bits, from & ~31);
    const matches = (doc) => doc >= from && doc < to && values[doc].some((value) => !(value < min || value > max));
    const isMarked = (doc) => doc >= (from & ~31) && hasBit(bits, doc - (from & ~31));
    expect([...values.keys()].filter((doc) => isMarked(doc) !== matches(doc))).toEqual([]);
  }

  for (const share of [0.002, 0.031, 0.5]) {
    const docs = Int32Array.from([...values.keys()].filter(() => random.chance(share)));
    const read = new Float64Array(docs.length);
    cursor.read(docs, docs.length, read, 'max');
    expect([...read]).toEqual([...docs].map((doc) => Number(values[doc].at(-1))));
  }
  column.blocks.mins.forEach((min, block) => {
    const own = values.slice(1024 * block, 1024 * (block + 1)).flatMap((longs) => longs.map(Number));
    expect([min, column.blocks.maxes[block]]).toEqual([Math.min(...own), Math.max(...own)]);
  });
  expect(column.wide).toBe(shape === 'beyond 2^53');
});
