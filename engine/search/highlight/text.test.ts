import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TextList } from './text.ts';

const PIECES = [
  'a',
  'plain text of some length',
  'é',
  '狐',
  '😀',
  '\\n',
  '\\t\\r\\b\\f\\/',
  '\\"',
  '\\\\',
  '\\u00e9',
  '\\uD83D\\ude00',
  '\\ud800',
];

test('a JSON string of any length is decoded as JSON.parse decodes it, and encoded as Buffer encodes it', () => {
  const runs = fc.array(fc.tuple(fc.constantFrom(...PIECES), fc.constantFrom(1, 1, 2, 700, 4095)), { maxLength: 8 });
  fc.assert(
    fc.property(runs, (list) => {
      const literal = `"${list.map(([piece, times]) => piece.repeat(times)).join('')}"`;
      const json = Buffer.from(`[${literal},"next"]`);
      const texts = new TextList(json.length);
      texts.addJson(json, texts.addJson(json, 1) + 1);
      const expected = JSON.parse(literal);
      expect(texts.texts.map((text) => text.slice())).toEqual([expected, 'next']);
      const utf8 = Buffer.alloc(3 * expected.length);
      expect(utf8.subarray(0, texts.texts[0].writeUtf8(expected.length, utf8)).equals(Buffer.from(expected))).toBe(
        true,
      );
    }),
  );
});
