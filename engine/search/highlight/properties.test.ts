import fc from 'fast-check';
import { expect, test } from 'vitest';
import { searchable, textField, WAYS } from './testing/highlighted.ts';

const PIECES = [
  ...[
    'fox',
    'Fox',
    'dog',
    'foxes',
    '_',
    'É',
    'the',
    'é',
    '😀',
    '狐',
    '3.5',
    "o'clock",
    '<em>',
    '</em>',
    '<b a="x">',
    '&amp;',
    '&',
  ],
  ...[' ', ' ', ' ', ' ', '  ', '\n', '. ', '! ', '.', '-', '/', '"', '\\', '\u0000', '\u0301', '\u2029'],
];
const QUERIES = ['fox', 'fox dog 狐', 'fox é', '"fox dog"', '"dog fox"~2', 'f* em', 'amp b x', '*o*'];

/** Some are long enough to be searched for their terms, and not analysed whole. */
const text = fc
  .tuple(fc.array(fc.constantFrom(...PIECES), { maxLength: 80, size: 'max' }), fc.constantFrom(0, 0, 60))
  .map(([pieces, filler]) => pieces.join('') + ' Foxing words of no interest at all.'.repeat(filler));

const scenario = fc.record({
  values: fc.array(text, { minLength: 1, maxLength: 3 }),
  analyzer: fc.constantFrom(
    'standard',
    'standard',
    'simple',
    'english',
    'trigram',
    'shingled',
    'stripped',
    'whitespace',
  ),
  query: fc.constantFrom(...QUERIES),
  options: fc.record(
    {
      fragment_size: fc.constantFrom(0, 1, 7, 30, 2147483647),
      number_of_fragments: fc.constantFrom(0, 1, 3),
      no_match_size: fc.constantFrom(1, 9, 500),
      order: fc.constantFrom('score', 'none'),
      boundary_scanner: fc.constantFrom('sentence', 'word'),
      fragment_offset: fc.constantFrom(0, 50),
    },
    { requiredKeys: [] },
  ),
});

/** Calls `check` with the hit of every type of highlighter and source of offsets. */
function forEveryWay(extra: object, check) {
  fc.assert(
    fc.property(scenario, ({ values, analyzer, query, options }) => {
      const search = searchable({ t: textField({ analyzer }) }, [{ t: values }]);
      const results = WAYS.map(([type, field]) => {
        const highlight_query = { query_string: { query, default_field: field } };
        const [hit] = search({ highlight: { type, highlight_query, ...options, ...extra, fields: { [field]: {} } } });
        return { type, fragments: hit.highlight?.[field] ?? [], ranges: hit.highlight_offsets?.[field] ?? [] };
      });
      check(results, values);
    }),
    { numRuns: 120 },
  );
}

test('a fragment without its tags is a substring of one value, and its offsets say where', () => {
  let marks = 0;
  forEveryWay({ pre_tags: ['⟦'], post_tags: ['⟧'], offsets: true }, (results, values) => {
    for (const { fragments, ranges } of results) {
      for (const [place, fragment] of fragments.entries()) {
        const bare = fragment.replace(/[⟦⟧]/g, '');
        expect(fragment).toMatch(/^[^⟦⟧]*(⟦[^⟦⟧]+⟧[^⟦⟧]*)*$/);
        expect(fragment.isWellFormed() && values.some((value) => value.includes(bare))).toBe(true);
        const own = ranges.filter((range) => range.fragment === place);
        const tagged = Array.from(fragment.matchAll(/⟦([^⟧]*)⟧/g), ([, inside]) => inside);
        expect(own.map(({ value, start, end }) => values[value].slice(start, end))).toEqual(tagged);
        expect(own.every(({ value, fragment_start }) => values[value].startsWith(bare, fragment_start))).toBe(true);
        marks += own.length;
      }
    }
  });
  expect(marks).toBeGreaterThan(100);
});

test("with the html encoder, a document's own markup stays text", () => {
  const ENTITIES = { '&lt;': '<', '&gt;': '>', '&amp;': '&', '&quot;': '"', '&#x27;': "'", '&#x2F;': '/' };
  let escaped = 0;
  forEveryWay({ encoder: 'html', pre_tags: ['<mark>'], post_tags: ['</mark>'] }, (results, values) => {
    for (const fragment of results.flatMap(({ fragments }) => fragments)) {
      const parts = fragment.split(/<\/?mark>/);
      for (const part of parts) expect(part).not.toMatch(/[<>"']|&(?!lt;|gt;|amp;|quot;|#x27;|#x2F;)/);
      const shown = parts.join('').replace(/&[^;]+;/g, (entity) => ENTITIES[entity]);
      expect(values.some((value) => value.includes(shown))).toBe(true);
      if (shown.includes('<')) escaped++;
    }
  });
  expect(escaped).toBeGreaterThan(20);
});

test('every source of offsets gives the same fragments', () => {
  forEveryWay({}, (results) => {
    for (const [first, ...others] of Map.groupBy(results, ({ type }) => type).values()) {
      for (const other of others) expect(other).toEqual(first);
    }
  });
});
