import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { buildAutomaton } from '../../../base/automata/automaton.ts';
import { parseRegexp, regexpOperators } from '../../../base/automata/regexp-syntax.ts';
import { ACCEPTED } from '../../plan.ts';
import { automatonMatcher } from './automaton-matcher.ts';
import { FuzzyMatcher } from './fuzzy-matcher.ts';
import { parseWildcard } from './wildcard-syntax.ts';

const ALPHABET = ['a', 'b', 'é', '😀'];
const wordsUpTo = (length) =>
  length === 0 ? [''] : ['', ...ALPHABET.flatMap((first) => wordsUpTo(length - 1).map((rest) => first + rest))];
const DICTIONARY = wordsUpTo(4);
const word = fc.string({ unit: fc.constantFrom(...ALPHABET), maxLength: 5 });

/** Scans as a term dictionary does: between the bounds, and leaping where the matcher says so. */
function scan(matcher, words = DICTIONARY) {
  const accepted = [];
  let leapt: Buffer | undefined;
  for (const term of words.map((text) => Buffer.from(text)).sort(Buffer.compare)) {
    if (matcher.from && term.compare(matcher.from) < 0) continue;
    if (matcher.to && term.compare(matcher.to) > 0) break;
    if (leapt?.equals(term.subarray(0, leapt.length))) continue;
    const verdict = matcher.test(term, term.length);
    if (verdict === ACCEPTED) accepted.push(term.toString());
    if (verdict > 0) leapt = term.subarray(0, verdict);
  }
  return accepted;
}

const matcherOf = (expression) => automatonMatcher(buildAutomaton(expression), '');

describe('regular expressions', () => {
  const { pattern } = fc.letrec((tie) => ({
    pattern: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(...ALPHABET, '.', '[a-é]', '[^b]'),
      fc.tuple(tie('pattern'), tie('pattern')).map(([a, b]) => a + b),
      fc.tuple(tie('pattern'), tie('pattern')).map(([a, b]) => `(${a}|${b})`),
      fc.tuple(tie('pattern'), fc.constantFrom('*', '+', '?', '{2}', '{0,2}', '{2,}')).map(([a, n]) => `(${a})${n}`),
    ),
  }));
  const matches = (source, text) => new RegExp(`^(${source})$`, 'u').test(text);

  test('a scan finds what the built-in engine finds, also through intersection and complement', () => {
    const property = fc.property(pattern, pattern, (a, b) => {
      expect(scan(matcherOf(parseRegexp(a)))).toEqual(DICTIONARY.filter((text) => matches(a, text)));
      const difference = DICTIONARY.filter((text) => matches(a, text) && !matches(b, text));
      expect(scan(matcherOf(parseRegexp(`(${a})&~(${b})`)))).toEqual(difference);
    });
    fc.assert(property, { seed: 3, numRuns: 150 });
  });

  test.each([
    ['<7-102>', 'ALL', ['007', '10', '102', '7', '99'], ['6', '103', '']],
    ['<07-12>', 'ALL', ['07', '12'], ['7', '13', '007']],
    ['a@|#', 'ALL', ['a', 'abc'], ['#', '']],
    ['a@|#', 'NONE', ['#', 'a@'], ['abc']],
    ['"a.b"\\d\\W', 'ALL', ['a.b1-'], ['axb1-', 'a.b1a']],
  ])('%s with the flags %s', (source, flags, accepted, rejected) => {
    expect(scan(matcherOf(parseRegexp(source, regexpOperators(flags))), [...accepted, ...rejected])).toEqual(accepted);
  });

  test.each([
    ['[ac]*a[ac]{50,200}', 'more than 10000 effort'],
    ['((a{1000}){1000}){1000}', 'more than 10000 effort'],
    ['(){2000000000}', 'more than 10000 effort'],
    [`a${'?'.repeat(5000)}`, 'more than 10000 effort'],
    ['('.repeat(1000), 'levels of nesting'],
    ['[a', "expected ']' at position 2"],
  ])('pattern %# is refused', (source, reason) => {
    expect(() => buildAutomaton(parseRegexp(source))).toThrow(reason);
  });
});

test('wildcards match whole characters, can be escaped, and can ignore case', () => {
  const words = ['A😀c*', 'abc', 'abc*', 'ac*'];
  expect(scan(matcherOf(parseWildcard('a?c\\*', false)), words)).toEqual(['abc*']);
  expect(scan(matcherOf(parseWildcard('a?*C*', true)), words)).toEqual(['A😀c*', 'abc', 'abc*']);
});

test('a fuzzy scan finds exactly the terms within the edit distance', () => {
  const distance = (a, b, swaps, edits) => {
    if (a.length === 0 || b.length === 0 || edits < 0) return a.length + b.length <= edits;
    if (a[0] === b[0]) return distance(a.slice(1), b.slice(1), swaps, edits);
    const steps = ['10', '01', '11', ...(swaps && a[0] === b[1] && a[1] === b[0] ? ['22'] : [])];
    return steps.some(([i, j]) => distance(a.slice(+i), b.slice(+j), swaps, edits - 1));
  };
  const rules = fc.record({ maxEdits: fc.nat(2), prefixLength: fc.nat(2), transpositions: fc.boolean() });
  const property = fc.property(word, rules, (text, { maxEdits, prefixLength, transpositions }) => {
    const prefix = [...text].slice(0, prefixLength).join('');
    const rest = (whole) => [...whole.slice(prefix.length)];
    const near = (term) => term.startsWith(prefix) && distance(rest(text), rest(term), transpositions, maxEdits);
    expect(scan(new FuzzyMatcher(text, { maxEdits, prefixLength, transpositions }))).toEqual(DICTIONARY.filter(near));
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});
