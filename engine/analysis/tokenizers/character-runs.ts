import type { ObjectReader } from '../../base/object-reader.ts';
import type { Tokenizer } from '../components.ts';
import type { Token } from '../token.ts';
import { asciiScanner, readMaxTokenLength } from './ascii-scanner.ts';
import { WHITESPACE } from './character-classes.ts';

export function whitespaceTokenizer(options: ObjectReader): Tokenizer {
  return runTokenizer((character) => !WHITESPACE.test(character), readMaxTokenLength(options));
}

export function letterTokenizer(): Tokenizer {
  return runTokenizer((character) => /\p{L}/v.test(character), 255);
}

/** Each run of word characters is a token, and is cut once it is `maxLength` units long. */
export function runTokenizer(isWordCharacter: (character: string) => boolean, maxLength: number): Tokenizer {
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
