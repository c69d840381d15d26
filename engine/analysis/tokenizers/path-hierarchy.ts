import type { ObjectReader } from '../../base/object-reader.ts';
import type { Tokenizer } from '../components.ts';
import { TokenList } from '../token-list.ts';

/** `/a/b` gives `/a` and `/a/b`; in `reverse`, it gives `/a/b`, `a/b` and `b`. */
export function pathHierarchyTokenizer(options: ObjectReader): Tokenizer {
  const delimiter = readCharacter(options, 'delimiter') ?? '/';
  const replacement = readCharacter(options, 'replacement') ?? delimiter;
  const reverse = options.boolean('reverse') ?? false;
  const skip = options.integer('skip') ?? 0;
  if (skip < 0) throw options.error('[skip] cannot be negative');
  // Only a hint at how long paths are, which changes no token.
  options.integer('buffer_size');
  return {
    tokenize(text, run) {
      // A part begins with its delimiter, or in reverse ends with it.
      const cuts = [0];
      for (let at = 1; at < text.length; at++) if (text[reverse ? at - 1 : at] === delimiter) cuts.push(at);
      cuts.push(text.length);
      const spelled = text.split(delimiter).join(replacement);
      const paths = new TokenList(run);
      for (let part = 0; part < cuts.length - 1 - skip; part++) {
        if (reverse) paths.addWord(spelled, cuts[part], cuts[cuts.length - 1 - skip]);
        else paths.addWord(spelled, cuts[skip], cuts[skip + part + 1]);
      }
      return paths.tokens;
    },
  };
}

function readCharacter(options: ObjectReader, key: string): string | undefined {
  const text = options.string(key);
  if (text !== undefined && text.length !== 1) throw options.error(`[${key}] must be a one char value`);
  return text;
}
