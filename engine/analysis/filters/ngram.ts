import type { ObjectReader } from '../../base/object-reader.ts';
import { lastPosition, type TokenFilter } from '../components.ts';
import { forEachGram, type GramSizes } from '../gram-sizes.ts';
import { TokenList } from '../token-list.ts';
import { reverse } from './spelling.ts';

/** Grams keep the position and the offsets of their word. */
export function ngramFilter(options: ObjectReader, sizes: GramSizes): TokenFilter {
  const preserveOriginal = options.boolean('preserve_original') ?? false;
  const fromBack = sizes.edge && options.choice('side', ['front', 'back']) === 'back';
  const facing = fromBack ? reverse : (term: string): string => term;
  return {
    inSynonymRules: 'refused',
    filter(tokens, run) {
      const grams = new TokenList(run);
      for (const token of tokens) {
        const word = facing(token.term);
        let sawWhole = false;
        forEachGram(word, 0, word.length, sizes, (start, end) => {
          grams.add({ ...token, term: facing(word.slice(start, end)) });
          sawWhole ||= end - start === word.length;
        });
        if (preserveOriginal && !sawWhole) grams.add(token);
      }
      run.trailingHoles += lastPosition(tokens) - grams.position;
      return grams.tokens;
    },
  };
}
