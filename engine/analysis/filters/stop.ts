import { illegalArgument } from '../../base/errors.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import { splitList } from '../../base/setting.ts';
import type { TokenFilter } from '../components.ts';
import { lowercase } from './lowercase.ts';

const ENGLISH =
  'a an and are as at be but by for if in into is it no not of on or such that the their then there these they this to was will with';

const NAMED_LISTS = new Map([
  ['_none_', []],
  ['_english_', ENGLISH.split(' ')],
]);

/** The `stopwords` option: words, and names of built-in lists. */
export function readStopwords(options: ObjectReader, fallback: string): string[] {
  const given = options.strings('stopwords') ?? [fallback];
  return (given.length === 1 ? splitList(given[0]) : given).flatMap((word) => {
    const list = NAMED_LISTS.get(word);
    if (!list && /^_[a-z]+_$/.test(word)) throw illegalArgument(`unknown list of stop words [${word}]`);
    return list ?? [word];
  });
}

export function stopFilter(words: readonly string[], ignoreCase = false): TokenFilter {
  const stopped = new Set(ignoreCase ? words.map(lowercase) : words);
  return { filter: (tokens) => tokens.filter(({ term }) => !stopped.has(ignoreCase ? lowercase(term) : term)) };
}
