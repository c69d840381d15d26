import type { ObjectReader } from '../../base/object-reader.ts';
import type { TokenFilter } from '../components.ts';
import { TokenList } from '../token-list.ts';
import { readWordSet } from '../word-set.ts';

/** After each token, the listed words that it contains. */
export function decompounderFilter(options: ObjectReader): TokenFilter {
  const words = readWordSet(options, 'word_list') ?? options.missing('word_list');
  const minWord = options.integer('min_word_size') ?? 5;
  const [min, max] = [options.integer('min_subword_size') ?? 2, options.integer('max_subword_size') ?? 15];
  const onlyLongest = options.boolean('only_longest_match') ?? false;
  if (min < 1) throw options.error('[min_subword_size] must be greater than zero');
  const wordsAt = (term: string, start: number): string[] => {
    const found: string[] = [];
    for (let end = start + min; end <= Math.min(term.length, start + max); end++) {
      if (words.has(term.slice(start, end))) found.push(term.slice(start, end));
    }
    return onlyLongest ? found.slice(-1) : found;
  };
  return {
    inSynonymRules: 'skipped',
    filter(tokens, run) {
      const output = new TokenList(run);
      for (const token of tokens) {
        output.add(token);
        const { length } = token.term;
        if (length < minWord) continue;
        run.spend(length * Math.max(0, Math.min(length, max)) ** 1.5);
        for (let start = 0; start < length; start++) {
          for (const term of wordsAt(token.term, start)) output.add({ ...token, term });
        }
      }
      return output.tokens;
    },
  };
}
