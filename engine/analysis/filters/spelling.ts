import { illegalArgument } from '../../base/errors.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import { normalizingFilter, type TokenFilter, termFilter } from '../components.ts';
import { nextCharacter } from '../gram-sizes.ts';
import { lazyLibrary } from '../lazy-library.ts';
import { WHITESPACE } from '../tokenizers/character-classes.ts';
import { readWordSet, type WordSet } from '../word-set.ts';

// Filters that change how a term is written.

const folder = lazyLibrary<{ foldMaintaining(text: string): string }>('fold-to-ascii');
const APOSTROPHE = /['’]/;
const DECIMAL_DIGIT = /\p{Nd}/v;

export function reverse(term: string): string {
  return [...term].reverse().join('');
}

export function foldToAscii(term: string): string {
  return /\P{ASCII}/v.test(term) ? folder().foldMaintaining(term) : term;
}

export function asciiFoldingFilter(options: ObjectReader): TokenFilter {
  const folding = normalizingFilter(foldToAscii);
  if (!options.boolean('preserve_original')) return folding;
  return {
    normalize: foldToAscii,
    inSynonymRules: folding,
    filter: (tokens) =>
      tokens.flatMap((token) => {
        const term = foldToAscii(token.term);
        return term === token.term ? token : [{ ...token, term }, token];
      }),
  };
}

export const trimFilter = normalizingFilter((term) => {
  let [start, end] = [0, term.length];
  while (start < end && WHITESPACE.test(term[start])) start++;
  while (start < end && WHITESPACE.test(term[end - 1])) end--;
  return term.slice(start, end);
});

export function truncateFilter(options: ObjectReader): TokenFilter {
  const length = options.integer('length') ?? 10;
  if (length < 1) throw options.error('[length] must be greater than zero');
  // The length counts UTF-16 units, but a surrogate pair is not cut.
  const truncate = (term: string): string => term.slice(0, nextCharacter(term, length - 1));
  return {
    filter: (tokens) =>
      tokens.map((token) =>
        token.keyword || token.term.length <= length ? token : { ...token, term: truncate(token.term) },
      ),
  };
}

export const apostropheFilter = termFilter((term) => term.split(APOSTROPHE, 1)[0]);

export function elisionFilter(articles: WordSet): TokenFilter {
  return normalizingFilter((term) => {
    const at = term.search(APOSTROPHE);
    return at >= 0 && articles.has(term.slice(0, at)) ? term.slice(at + 1) : term;
  });
}

export function readElisionFilter(options: ObjectReader): TokenFilter {
  const articles = readWordSet(options, 'articles');
  if (!articles) throw illegalArgument('elision filter requires [articles] or [articles_path] setting');
  return elisionFilter(articles);
}

/** Unicode lays each script's digits out from zero to nine, and some of these rows adjoin. */
export const decimalDigitFilter = normalizingFilter((term) =>
  term.replace(/[\p{Nd}--[0-9]]/gv, (digit) => {
    const codePoint = digit.codePointAt(0) ?? 0;
    let zero = codePoint;
    while (DECIMAL_DIGIT.test(String.fromCodePoint(zero - 1))) zero--;
    return String((codePoint - zero) % 10);
  }),
);

/** Full-width ASCII becomes plain, and half-width katakana full, joined with the voicing mark that follows it. */
export const cjkWidthFilter = normalizingFilter((term) =>
  term.replace(/[\uff01-\uff5e]|[\u30a6-\u30fd\uff65-\uff9d][\uff9e\uff9f]|[\uff65-\uff9f]/g, (text) =>
    text.normalize('NFKC'),
  ),
);

/** `ä` and `ae` become `a`, and likewise for o and u, but `ue` stays after a vowel or q; `ß` becomes `ss`. */
export const germanNormalizationFilter = normalizingFilter((term) =>
  term
    .replace(/(?<=[ao]|(?<![aeiouyqäöü])u)e/g, '')
    .replace(/[äöüß]/g, (letter) => (letter === 'ß' ? 'ss' : letter.normalize('NFD')[0])),
);
