import { termFilter } from '../components.ts';

/** The only two letters that `toLowerCase` treats specially: a dotted capital I grows, and a last sigma changes form. */
const CONTEXTUAL = /[İΣ]/;

/** Lower-cases each code point by itself, as Lucene does. */
export function lowercase(text: string): string {
  return (CONTEXTUAL.test(text) ? text.replaceAll('İ', 'i').replaceAll('Σ', 'σ') : text).toLowerCase();
}

export const lowercaseFilter = termFilter(lowercase);
