import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SeededRandom } from '../../base/testing/random.ts';
import {
  INTEGERS,
  NUMBERS,
  PICKS,
  packDocs,
  packIntegers,
  packNumbers,
  pickNumbers,
  unpackDocs,
  unpackIntegers,
  unpackNumbers,
} from './kernels.ts';

function expectRoundTrip(region, values, pack, unpack) {
  region.set(values);
  const size = pack(values.length);
  region.fill(-1);
  expect(unpack(values.length)).toBe(size);
  expect([...region.subarray(0, values.length)]).toEqual(values);
  return size;
}

const integersRoundTrip = (values) =>
  expectRoundTrip(
    INTEGERS,
    values,
    (count) => packIntegers(count, 0),
    (count) => unpackIntegers(count, 0),
  );

test('integers of every width and count survive packing, outliers too', () => {
  const random = new SeededRandom(1);
  for (let width = 0; width <= 32; width++) {
    for (const count of [1, 3, 8, 9, 127, 128]) {
      const bits = () => (random.chance(0.05) ? Math.min(32, width + random.integer(1, 10)) : width);
      integersRoundTrip(Array.from({ length: count }, () => Math.floor(random.fraction() * 2 ** bits()) | 0));
    }
  }
});

test('documents survive packing, whatever their gaps and outliers', () => {
  const random = new SeededRandom(2);
  for (let width = 0; width <= 16; width++) {
    for (const [count, outlier] of [1, 9, 127, 128].flatMap((count) => [0, 3, 8].map((bits) => [count, bits]))) {
      let doc = 99;
      const gap = (index) =>
        1 + random.integer((2 ** width) >> 1, 2 ** width - 1) * (index % 64 < 8 ? 2 ** outlier : 1);
      const docs = Array.from({ length: count }, (_, index) => {
        doc += gap(index);
        return doc;
      });
      expectRoundTrip(
        INTEGERS,
        docs,
        (length) => packDocs(length, 99),
        (length) => unpackDocs(length, 99),
      );
    }
  }
});

test('an outlier costs a patch, not a wider block', () => {
  expect(integersRoundTrip([...Array(127).fill(3), 1000])).toBe(2 + 32 + 2);
});

test('any doubles survive packing bit for bit, and can be picked one by one', () => {
  const kinds = [
    fc.double({ noNaN: true }),
    fc.float({ noNaN: true }),
    fc.maxSafeInteger(),
    fc.integer().map((step) => 1.7e12 + step * 1000),
    fc.bigInt(-(2n ** 63n), 2n ** 63n).map(Number),
    fc.oneof({ arbitrary: fc.nat(3), weight: 20 }, fc.nat(900)),
    fc.constantFrom(0, -0, 1),
  ];
  const series = fc.oneof(...kinds.map((kind) => fc.array(kind, { minLength: 1, maxLength: 1024, size: 'max' })));
  fc.assert(
    fc.property(series, fc.boolean(), (values, sorted) => {
      if (sorted) values.sort((a, b) => a - b);
      expectRoundTrip(NUMBERS, values, packNumbers, unpackNumbers);
      const indices = [...values.keys()].filter((index) => index % 37 === 0 || index === values.length - 1);
      PICKS.set(indices);
      NUMBERS.fill(-1);
      pickNumbers(values.length, indices.length);
      expect([...PICKS.subarray(0, indices.length)]).toEqual(indices.map((index) => values[index]));
    }),
    { numRuns: 100 },
  );
});
