import type { ObjectReader } from '../../base/object-reader.ts';
import type { Tokenizer } from '../components.ts';
import { unescaped } from '../escapes.ts';
import { lowercaseFilter } from '../filters/lowercase.ts';
import type { Token } from '../token.ts';
import { asciiScanner, readMaxTokenLength } from './ascii-scanner.ts';
import { anyOf, characterClass, WHITESPACE } from './character-classes.ts';

export function whitespaceTokenizer(options: ObjectReader): Tokenizer {
  return runTokenizer((character) => !WHITESPACE.test(character), readMaxTokenLength(options));
}

export function letterTokenizer(): Tokenizer {
  return runTokenizer((character) => /\p{L}/v.test(character), 255);
}

export function lowercaseTokenizer(): Tokenizer {
  const letters = letterTokenizer();
  return { tokenize: (text, run) => lowercaseFilter.filter(letters.tokenize(text, run), run) };
}

export function charGroupTokenizer(options: ObjectReader): Tokenizer {
  const entries = options.strings('tokenize_on_chars') ?? [];
  const singles = entries
    .filter((entry) => !characterClass(entry))
    .map((entry) => {
      const character = entry.length > 1 ? unescaped(entry) : entry;
      if ([...character].length === 1) return character;
      throw options.error(`[tokenize_on_chars] takes characters and classes of them, but has [${entry}]`);
    });
  const isSeparator = anyOf(
    entries.flatMap((entry) => characterClass(entry) ?? []),
    singles,
  );
  return runTokenizer((character) => !isSeparator(character), readMaxTokenLength(options));
}

/** Each run of word characters is a token, and is cut once it is `maxLength` units long. */
function runTokenizer(isWordCharacter: (character: string) => boolean, maxLength: number): Tokenizer {
  const tokenize = (text: string): Token[] => {
    const tokens: Token[] = [];
    let start = 0;
    let end = 0;
    const emit = (): void => {
      if (end > start) tokens.push({ term: text.slice(start, end), type: 'word', position: tokens.length, start, end });
    };
    for (const character of text) {
      const inWord = isWordCharacter(character);
      if (!inWord) emit();
      end += character.length;
      if (inWord && end - start < maxLength) continue;
      if (inWord) emit();
      start = end;
    }
    emit();
    return tokens;
  };
  if (isWordCharacter(' ')) return { tokenize };
  return {
    tokenize,
    scanner: (lowercase) => asciiScanner({ isWordCharacter, wordBreaks: false, maxLength, lowercase, tokenize }),
  };
}
