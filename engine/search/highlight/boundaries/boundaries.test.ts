import fc from 'fast-check';
import { expect, test } from 'vitest';
import { textsOf } from '../text.ts';
import { Sentences } from './sentences.ts';
import { wordsOf } from './words.ts';

const KINDS = {
  sentences: (text) => new Sentences(textsOf([text])[0]),
  words: (text) => wordsOf(textsOf([text])[0], undefined),
};

function endsOf(boundaries, text: string): number[] {
  const ends = [];
  while ((ends.at(-1) ?? 0) < text.length) ends.push(boundaries.after(ends.at(-1) ?? 0));
  return ends;
}

test.each([
  ['sentences', 'One, e.g. two. |Three?! |"Four." |(Five) 3.5\nsix.  |seven。|八'],
  ['sentences', 'A list|.|\n\n* of items\u2029|more'],
  ['words', "A| |well-known|,|  |o'clock| |$3,000.50| |4%|\r\n|x86|(|_|_|é|😀"],
  ['words', '漢字|ひらがな|カタカナー|a'],
])('%s are cut as Java cuts them: %j', (kind, marked) => {
  const text = marked.replaceAll('|', '');
  const ends = endsOf(KINDS[kind](text), text);
  expect(ends.map((end, place) => text.slice(ends[place - 1] ?? 0, end)).join('|')).toBe(marked);
});

test.each(Object.keys(KINDS))('%s found from any offset are those found from the start', (kind) => {
  const pieces = [
    'word',
    'Word',
    ' ',
    ' ',
    '. ',
    '.',
    '!',
    '"',
    ')',
    '*',
    '1',
    '-',
    '\n',
    'x'.repeat(150),
    '😀',
    '\u0301',
  ];
  const texts = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 60, size: 'max' });
  fc.assert(
    fc.property(texts, fc.array(fc.nat()), (parts, picks) => {
      const text = parts.join('');
      const all = [0, ...endsOf(KINDS[kind](text), text)];
      const boundaries = KINDS[kind](text);
      // Within a longer run of characters without a space, words are only guessed at.
      fc.pre(!/\S{1000}/.test(text));
      for (const offset of picks.map((pick) => pick % text.length)) {
        expect(boundaries.before(offset + 1)).toBe(all.findLast((each) => each <= offset));
        expect(boundaries.after(offset)).toBe(all.find((each) => each > offset));
      }
    }),
  );
});
