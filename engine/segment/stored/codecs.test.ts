import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { buildMapping } from '../../mapping/build-mapping.ts';
import { BlockCache } from '../block-cache.ts';
import { ScanKernel } from '../kernels/scan-kernel.ts';
import { buildSegment } from '../testing/segments.ts';

const mapping = buildMapping({ dynamic: false }, {});
const segmentOf = (word: string) => buildSegment(mapping, Array(100).fill({ text: `${word} `.repeat(100) }));
const lastText = (reader) => JSON.parse(reader.document(99).source).text;

test('a record reads the same after another block has been written or read', () => {
  const first = segmentOf('apple');
  expect(lastText(first)).toBe('apple '.repeat(100));
  const second = segmentOf('melon');
  expect([first, second, first].map(lastText)).toEqual(['apple ', 'melon ', 'apple '].map((word) => word.repeat(100)));
});

const repeated = fc.tuple(fc.string({ unit: 'grapheme', maxLength: 40 }), fc.nat(200));
const texts = fc.array(
  repeated.map(([text, times]) => text.repeat(times)),
  { minLength: 1, maxLength: 300, size: 'max' },
);

test.each([
  ['that holds the whole dictionary', 8 << 20],
  ['so small that the dictionary evicts itself', 1],
])('the scan kernel reads what was written, from a cache %s', (_, budget) => {
  const cache = BlockCache.create(budget);
  const kernel = ScanKernel.of(cache.memory);
  const record = vi.spyOn(kernel, 'record');
  const property = fc.property(texts, (written) => {
    const all = [...written, 'long '.repeat(60_000), ...written];
    const reader = buildSegment(
      mapping,
      all.map((text) => ({ text })),
      { cache },
    );
    record.mockClear();
    expect(all.map((_, doc) => JSON.parse(reader.document(doc).source).text)).toEqual(all);
    expect(record.mock.results.filter(({ value }) => value)).toHaveLength(2 * written.length);
  });
  fc.assert(property, { numRuns: 12 });
});
