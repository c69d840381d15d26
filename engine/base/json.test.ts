import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson, RawJson, shortestFloat, stringifyJson } from './json.ts';

test('any JSON text reads as JSON.parse reads it', () => {
  fc.assert(
    fc.property(fc.json({ stringUnit: 'binary' }), (text) => {
      const read = JSON.stringify(parseJson(text), (_, value) => (typeof value === 'bigint' ? Number(value) : value));
      expect(read).toBe(JSON.stringify(JSON.parse(text)));
    }),
  );
});

test('64-bit integers stay exact', () => {
  const text = '[9223372036854775807,-9223372036854775808,9007199254740991]';
  expect(parseJson(text)).toEqual([9223372036854775807n, -9223372036854775808n, 9007199254740991]);
  expect(stringifyJson(parseJson(text))).toBe(text);
});

test('__proto__ is a key like any other', () => {
  expect(stringifyJson(parseJson('{"__proto__":{"a":1}}'))).toBe('{"__proto__":{"a":1}}');
});

test.each([
  ['{"a":1,"a":2}', "Duplicate field 'a'"],
  ['{"a":1,}', "[1:8] Unexpected character '}'"],
  ['[1,]', 'expected a value'],
  ['[01]', 'expected a comma'],
  ['{"a":\n"b', '[2:3] Unexpected end of input'],
  ['"\\x"', 'expected a character escape'],
  ['{} {}', 'expected the end of the content'],
  ['['.repeat(1001), 'nested deeper'],
  [Buffer.from([0x22, 0xff, 0x22]), 'not valid UTF-8'],
])('malformed content is refused with its cause (%#)', (content, reason) => {
  expect(() => parseJson(content)).toThrow(reason);
});

test('raw JSON is spliced as it is', () => {
  expect(stringifyJson({ a: new RawJson('{ "b": 1.0 }'), c: undefined })).toBe('{"a":{ "b": 1.0 }}');
});

test('a float is written with the fewest digits that name it', () => {
  expect([0.2876821, 1, 0.1].map((value) => shortestFloat(Math.fround(value)))).toEqual([0.2876821, 1, 0.1]);
});

test('a float of any size gets the digits that decimal rounding would give it', () => {
  const floats = fc.oneof(
    fc.float({ noNaN: true }),
    fc.nat(2 ** 24).map((steps) => Math.fround(steps / 150_001)),
  );
  fc.assert(
    fc.property(floats, (float) => {
      const candidates = [6, 7, 8, 9].map((digits) => Number(float.toPrecision(digits)));
      expect(shortestFloat(float)).toBe(candidates.find((candidate) => Math.fround(candidate) === float));
    }),
    { numRuns: 2000 },
  );
});

test('any text is quoted as JSON.stringify quotes it', () => {
  const text = fc.oneof(fc.string({ unit: 'binary-ascii' }), fc.string({ unit: 'binary' }), fc.constant('\ud800'));
  fc.assert(fc.property(text, (each) => stringifyJson({ [each]: each }) === JSON.stringify({ [each]: each })));
});
