import type { ObjectReader } from '../../base/object-reader.ts';
import type { Tokenizer } from '../components.ts';
import { forEachGram, type GramSizes } from '../gram-sizes.ts';
import { TokenList } from '../token-list.ts';
import { readWords } from '../word-set.ts';
import { anyOf, CLASS_NAMES, characterClass } from './character-classes.ts';

export function ngramTokenizer(options: ObjectReader, sizes: GramSizes): Tokenizer {
  const isWordCharacter = readTokenCharacters(options);
  return {
    tokenize(text, run) {
      const grams = new TokenList(run);
      const addWord = (from: number, to: number): void =>
        forEachGram(text, from, to, sizes, (start, end) => grams.addWord(text, start, end));
      let [from, at] = [0, 0];
      for (const character of isWordCharacter ? text : '') {
        if (!isWordCharacter?.(character)) {
          addWord(from, at);
          from = at + character.length;
        }
        at += character.length;
      }
      addWord(from, text.length);
      return grams.tokens;
    },
  };
}

/** Without `token_chars`, the whole text is one word. */
function readTokenCharacters(options: ObjectReader): ((character: string) => boolean) | undefined {
  const names = readWords(options, 'token_chars')?.map((name) => name.trim().toLowerCase()) ?? [];
  const custom = options.string('custom_token_chars');
  if (names.length === 0) return undefined;
  if (names.includes('custom') && custom === undefined) {
    throw options.error("Token type: 'custom' requires setting `custom_token_chars`");
  }
  const classes = names
    .filter((name) => name !== 'custom')
    .map((name) => {
      const found = characterClass(name);
      if (!found)
        throw options.error(`Unknown token type: '${name}', must be one of [${CLASS_NAMES.join(', ')}, custom]`);
      return found;
    });
  return anyOf(classes, names.includes('custom') ? (custom ?? '') : '');
}
