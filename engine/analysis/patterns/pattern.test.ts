import fc from 'fast-check';
import { expect, it } from 'vitest';
import { AnalysisRun } from '../analysis-run.ts';
import { Pattern } from './pattern.ts';

function matches(source, text, flags?) {
  const found: [number, string][] = [];
  const match = new Pattern(source, flags).matcher(text, new AnalysisRun(text.length));
  while (match.find()) found.push([match.start(), match.group(0)]);
  return found;
}

it("finds what JavaScript's engine finds, in the syntax that the two share", () => {
  const { choice } = fc.letrec((tie) => ({
    // Only what reads something is repeated: the two engines leave a loop over nothing differently.
    solid: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom('a', 'b', '😀', '.', '[^a]', '\\w', '[a-b ]'),
      fc.tuple(tie('solid'), tie('piece'), tie('solid')).map(([a, b, c]) => `(${a}${b}|${c})`),
    ),
    piece: fc.oneof(
      { maxDepth: 2 },
      fc
        .tuple(tie('solid'), fc.constantFrom('', '*', '+', '?', '*?', '+?', '{2}', '{1,2}?'))
        .map((parts) => parts.join('')),
      fc.constantFrom('^', '$', '\\b'),
      fc.tuple(fc.constantFrom('=', '!', '<=', '<!'), tie('piece')).map(([kind, part]) => `(?${kind}${part})`),
    ),
    choice: fc.tuple(tie('solid'), tie('piece'), tie('piece')).map((parts) => parts.join('')),
  }));
  const texts = fc.string({ unit: fc.constantFrom('a', 'b', ' ', '😀'), maxLength: 8 });
  fc.assert(
    fc.property(choice, texts, (source, text) => {
      expect(matches(source, text)).toEqual(
        Array.from(text.matchAll(new RegExp(source, 'gu')), (m) => [m.index, m[0]]),
      );
    }),
    { numRuns: 500 },
  );
});

it.each([
  ['[a-z&&[^aeiou]]+', 'strength', '', ['str', 'ngth']],
  ['a++a|b', 'aaab', '', ['b']],
  ['(?>ab|a)b', 'ab abb', '', ['abb']],
  ['(?<x>\\w)\\k<x>|(-)\\2', 'book--', '', ['oo', '--']],
  ['\\Q1.*\\E+', '1.** 1x', '', ['1.**']],
  ['\\p{Upper}\\p{IsGreek}\\pN\\x41\\u00e9\\0101', 'Aβ²AéA', '', ['Aβ²AéA']],
  ['a(?i)b(?-i:c)', 'aBc ABc aBC', '', ['aBc']],
  ['é', 'Éé', 'CASE_INSENSITIVE', ['é']],
  ['é', 'Éé', 'CASE_INSENSITIVE|UNICODE_CASE', ['É', 'é']],
  ['\\w+ # a word', 'été', 'COMMENTS|UNICODE_CHARACTER_CLASS', ['été']],
  ['^.$', 'a\r\nb\n', 'MULTILINE', ['a', 'b']],
  ['(a*)*b', 'aab', '', ['aab']],
  ['a.', 'ab a.', 'LITERAL', ['a.']],
])("reads Java's %s", (source, text, flags, expected) => {
  expect(matches(source, text, flags).map(([, match]) => match)).toEqual(expected);
});

it.each([
  '(a',
  'a)',
  '[a',
  '*',
  '[b-a]',
  '\\p{Nope}',
  '\\y',
  '\\1',
  'a{2,1}',
  '(?<!',
  '\\',
  '\\x{110000}',
  '('.repeat(200),
])('refuses %s', (source) => expect(() => new Pattern(source)).toThrow('invalid pattern'));

it.each(['(a+)+b', '(?<=b(a|aa)+)c|(?<=b(a|aa)+)'])('stops %s when it runs away', (source) => {
  expect(() => matches(source, 'a'.repeat(80))).toThrow(`the pattern [${source}] needs too many steps`);
});

it('refuses a pattern whose repetitions multiply', () => {
  expect(() => new Pattern('((a{999}){999}){999}')).toThrow('too large');
});
