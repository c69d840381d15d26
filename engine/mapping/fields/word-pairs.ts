import { Analyzer } from '../../analysis/analyzer.ts';
import type { TokenFilter } from '../../analysis/components.ts';
import { TokenList } from '../../analysis/token-list.ts';

// With `index_phrases`, a text field has a hidden companion whose terms are its neighbouring words, two by two. A phrase
// then checks positions only in the documents that have all of its pairs.

const MAX_PAIR_LENGTH = 255;

export function wordPairsName(field: string): string {
  return `${field}._index_phrase`;
}

/** Nothing, for a pair that is too long to be indexed. */
export function wordPair(first: string, second: string): string | undefined {
  return first.length + second.length < MAX_PAIR_LENGTH ? `${first} ${second}` : undefined;
}

const pairingFilter: TokenFilter = {
  filter(tokens, run) {
    const stacks = Map.groupBy(tokens, (token) => token.position);
    const pairs = new TokenList(run);
    for (const token of tokens) {
      for (const next of stacks.get(token.position + 1) ?? []) {
        run.spend(1);
        const term = wordPair(token.term, next.term);
        if (term !== undefined) pairs.add({ ...token, term, end: next.end });
      }
    }
    return pairs.tokens;
  },
};

export function wordPairsAnalyzer(words: Analyzer): Analyzer {
  return new Analyzer(words.name, {
    ...words,
    filters: [...words.filters, { name: 'pairs', component: pairingFilter }],
  });
}
