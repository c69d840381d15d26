import type { ObjectReader } from '../../base/object-reader.ts';
import { normalizingFilter, type TokenFilter } from '../components.ts';

/** The only two letters that `toLowerCase` treats specially: a dotted capital I grows, and a last sigma changes form. */
const CONTEXTUAL = /[İΣ]/;

/** Lower-cases each code point by itself, as Lucene does. */
export function lowercase(text: string): string {
  return (CONTEXTUAL.test(text) ? text.replaceAll('İ', 'i').replaceAll('Σ', 'σ') : text).toLowerCase();
}

export const lowercaseFilter = normalizingFilter(lowercase);

export const LOWERCASE_IN = {
  greek: normalizingFilter((term) =>
    lowercase(term)
      .replaceAll('ς', 'σ')
      .replace(/[άέήίϊΐόύϋΰώ]/g, (vowel) => vowel.normalize('NFD')[0]),
  ),
  irish: normalizingFilter((term) => lowercase(term.replace(/^[nt](?=[AEIOUÁÉÍÓÚ])/, '$&-'))),
  turkish: normalizingFilter((term) => lowercase(term.replaceAll('I\u0307', 'i').replaceAll('I', 'ı'))),
};

export function readLowercaseFilter(options: ObjectReader): TokenFilter {
  const language = options.choice('language', ['greek', 'irish', 'turkish']);
  return language ? LOWERCASE_IN[language] : lowercaseFilter;
}

/** A letter whose capital would be several, such as ß, stays. */
export const uppercaseFilter = normalizingFilter((term) => {
  const upper = term.toUpperCase();
  if (upper.length === term.length) return upper;
  return term.replace(/./gsu, (letter) =>
    letter.toUpperCase().length === letter.length ? letter.toUpperCase() : letter,
  );
});
