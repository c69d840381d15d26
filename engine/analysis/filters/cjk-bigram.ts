import type { ObjectReader } from '../../base/object-reader.ts';
import type { TokenFilter } from '../components.ts';
import type { Token } from '../token.ts';
import { incrementAt, TokenList } from '../token-list.ts';
import { readWords } from '../word-set.ts';

const TYPES = new Map([
  ['han', '<IDEOGRAPHIC>'],
  ['hiragana', '<HIRAGANA>'],
  ['katakana', '<KATAKANA>'],
  ['hangul', '<HANGUL>'],
]);

type Character = Pick<Token, 'term' | 'start' | 'end'>;

export function readCjkBigramFilter(options: ObjectReader): TokenFilter {
  const ignored = readWords(options, 'ignored_scripts') ?? [];
  const unknown = ignored.find((script) => !TYPES.has(script));
  if (unknown) throw options.error(`[ignored_scripts] must be among [${[...TYPES.keys()]}], but has [${unknown}]`);
  return cjkBigramFilter(ignored, options.boolean('output_unigrams'));
}

/** Pairs up adjoining characters of the scripts that are written without spaces, as the standard tokenizer types them. */
export function cjkBigramFilter(ignoredScripts: readonly string[] = [], unigrams = false): TokenFilter {
  const paired = new Set([...TYPES].filter(([script]) => !ignoredScripts.includes(script)).map(([, type]) => type));
  return {
    inSynonymRules: unigrams ? 'refused' : undefined,
    filter(tokens, run) {
      const output = new TokenList(run);
      let characters: Character[] = [];
      for (const [index, token] of tokens.entries()) {
        if (!paired.has(token.type) || token.start !== characters.at(-1)?.end) {
          addGrams(characters, unigrams, output);
          characters = [];
        }
        if (paired.has(token.type)) addCharacters(token, characters);
        else output.append(token, incrementAt(tokens, index));
      }
      addGrams(characters, unigrams, output);
      return output.tokens;
    },
  };
}

/** Where the term is no longer as long as its text, each character has the offsets of the whole. */
function addCharacters({ term, start, end }: Token, into: Character[]): void {
  const aligned = end - start === term.length;
  let at = start;
  for (const character of term) {
    into.push({ term: character, start: aligned ? at : start, end: aligned ? at + character.length : end });
    at += character.length;
  }
}

function addGrams(characters: readonly Character[], unigrams: boolean, output: TokenList): void {
  for (const [index, character] of characters.entries()) {
    if (unigrams || characters.length === 1) output.append({ ...character, type: '<SINGLE>' }, 1);
    const next = characters[index + 1];
    if (!next) break;
    const pair = { term: character.term + next.term, type: '<DOUBLE>', start: character.start, end: next.end };
    output.append(unigrams ? { ...pair, positionLength: 2, overlay: true } : pair, unigrams ? 0 : 1);
  }
}
