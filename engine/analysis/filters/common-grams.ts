import type { ObjectReader } from '../../base/object-reader.ts';
import type { TokenFilter } from '../components.ts';
import type { Token } from '../token.ts';
import { incrementAt, TokenList } from '../token-list.ts';
import { readStopwords, WordSet } from '../word-set.ts';

/** Adds a bigram wherever one of two neighbours is common. In `query_mode`, bigrams replace the words that they cover. */
export function commonGramsFilter(options: ObjectReader): TokenFilter {
  const words = readStopwords(options, [], 'common_words');
  if (!options.has('common_words')) options.missing('common_words');
  const common = new WordSet(words, options.boolean('ignore_case'));
  const forQueries = options.boolean('query_mode') ?? false;
  const gramOf = (first: Token | undefined, second: Token | undefined): Token | undefined => {
    if (!first || !second || !(common.has(first.term) || common.has(second.term))) return undefined;
    return {
      term: `${first.term}_${second.term}`,
      type: 'gram',
      position: first.position,
      start: first.start,
      end: second.end,
    };
  };
  return {
    inSynonymRules: 'refused',
    filter(tokens, run) {
      const output = new TokenList(run);
      for (const [index, token] of tokens.entries()) {
        const gram = gramOf(token, tokens[index + 1]);
        if (!forQueries) {
          output.add(token);
          if (gram) output.add({ ...gram, positionLength: 2 });
        } else if (gram || index < tokens.length - 1 || !gramOf(tokens[index - 1], token)) {
          output.append(gram ?? token, gram ? 1 : incrementAt(tokens, index));
        }
      }
      return output.tokens;
    },
  };
}
