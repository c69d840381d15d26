import { expect, test } from 'vitest';
import { buildMapping } from '../../mapping/build-mapping.ts';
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
