import type { Tokenizer } from '../components.ts';

export const keywordTokenizer: Tokenizer = {
  tokenize: (text) => [{ term: text, type: 'word', position: 0, start: 0, end: text.length }],
};
