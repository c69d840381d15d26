import type { ObjectReader } from '../base/object-reader.ts';
import type { Settings } from '../base/setting.ts';
import type { Pipeline } from './analyzer.ts';
import type { CharFilter, Named, TokenFilter, Tokenizer } from './components.ts';
import { lowercaseFilter } from './filters/lowercase.ts';
import { readStopwords, stopFilter } from './filters/stop.ts';
import { letterTokenizer, whitespaceTokenizer } from './tokenizers/character-runs.ts';
import { keywordTokenizer } from './tokenizers/keyword.ts';
import { standardTokenizer } from './tokenizers/standard.ts';

// Every built-in component, by type. A factory reads its options, and the caller refuses those that it leaves unread.

export interface ComponentContext {
  readonly settings: Settings;
}

export interface FilterContext extends ComponentContext {
  /** What runs before this filter, for a filter whose rules are analysed as the text is. */
  readonly upstream: Pipeline;
}

export type Catalogue<T, Context = ComponentContext> = {
  readonly [type: string]: (options: ObjectReader, context: Context) => T;
};

export const CHAR_FILTERS: Catalogue<CharFilter> = {};

export const TOKENIZERS: Catalogue<Tokenizer> = {
  keyword: () => keywordTokenizer,
  letter: letterTokenizer,
  standard: standardTokenizer,
  whitespace: whitespaceTokenizer,
};

export const TOKEN_FILTERS: Catalogue<TokenFilter, FilterContext> = {
  lowercase: () => lowercaseFilter,
  stop: (options) => stopFilter(readStopwords(options, '_english_'), options.boolean('ignore_case')),
};

export const KEYWORD: Named<Tokenizer> = { name: 'keyword', component: keywordTokenizer };
const LOWERCASE: Named<TokenFilter> = { name: 'lowercase', component: lowercaseFilter };

export const ANALYZERS: Catalogue<Pipeline> = {
  keyword: () => ({ tokenizer: KEYWORD }),
  simple: () => ({ tokenizer: { name: 'letter', component: letterTokenizer() }, filters: [LOWERCASE] }),
  standard: (options) => ({
    tokenizer: { name: 'standard', component: standardTokenizer(options) },
    filters: [LOWERCASE, ...stopwordFilters(options, '_none_')],
  }),
  stop: (options) => ({
    tokenizer: { name: 'letter', component: letterTokenizer() },
    filters: [LOWERCASE, ...stopwordFilters(options, '_english_')],
  }),
  whitespace: (options) => ({ tokenizer: { name: 'whitespace', component: whitespaceTokenizer(options) } }),
};

export const NORMALIZERS: Catalogue<Pipeline> = {
  lowercase: () => ({ tokenizer: KEYWORD, filters: [LOWERCASE] }),
};

function stopwordFilters(options: ObjectReader, fallback: string): Named<TokenFilter>[] {
  const words = readStopwords(options, fallback);
  return words.length === 0 ? [] : [{ name: 'stop', component: stopFilter(words) }];
}
