import type { ObjectReader } from '../../base/object-reader.ts';
import { selectingFilter, type TokenFilter } from '../components.ts';
import { readStopwords, WordSet } from '../word-set.ts';

export function stopFilter(words: WordSet): TokenFilter {
  return selectingFilter(({ term }) => !words.has(term));
}

export function readStopFilter(options: ObjectReader): TokenFilter {
  const words = new WordSet(readStopwords(options, ['_english_']), options.boolean('ignore_case'));
  if (options.boolean('remove_trailing') ?? true) return stopFilter(words);
  // A stop word that ends the text may be the beginning of a longer word that is still being typed.
  return {
    filter(tokens, run) {
      const last = tokens.at(-1);
      const unfinished = last?.end === run.textLength && words.has(last.term) ? last : undefined;
      const kept = selectingFilter((token) => token === unfinished || !words.has(token.term)).filter(tokens, run);
      return unfinished ? kept.with(-1, { ...unfinished, keyword: true }) : kept;
    },
  };
}
