import type { ObjectReader } from '../../base/object-reader.ts';
import type { Tokenizer } from '../components.ts';

export const keywordTokenizer: Tokenizer = {
  tokenize: (text) => [{ term: text, type: 'word', position: 0, start: 0, end: text.length }],
};

/** `buffer_size` is only a hint at how long texts are, which changes no token. */
export function readKeywordTokenizer(options: ObjectReader): Tokenizer {
  options.integer('buffer_size');
  return keywordTokenizer;
}
