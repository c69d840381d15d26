import type { ObjectReader } from '../base/object-reader.ts';
import type { Settings } from '../base/setting.ts';
import type { Pipeline } from './analyzer.ts';
import { htmlStripFilter } from './char-filters/html-strip.ts';
import { type CharFilter, type Named, type TokenFilter, type Tokenizer, termFilter } from './components.ts';
import { lowercaseFilter, readLowercaseFilter, uppercaseFilter } from './filters/lowercase.ts';
import { ngramFilter } from './filters/ngram.ts';
import * as spelling from './filters/spelling.ts';
import {
  keywordRepeatFilter,
  readLanguage,
  snowballFilter,
  stemmerFilter,
  stemmerOverrideFilter,
} from './filters/stemmers.ts';
import { readStopFilter } from './filters/stop.ts';
import { readEdgeGramSizes, readGramSizes } from './gram-sizes.ts';
import {
  inOrder,
  LANGUAGE_ANALYZERS,
  snowballAnalyzer,
  standardPipeline,
  stopping,
} from './languages/language-analyzers.ts';
import { letterTokenizer, whitespaceTokenizer } from './tokenizers/character-runs.ts';
import { keywordTokenizer } from './tokenizers/keyword.ts';
import { ngramTokenizer } from './tokenizers/ngram.ts';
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

export const CHAR_FILTERS: Catalogue<CharFilter> = {
  html_strip: htmlStripFilter,
};

export const TOKENIZERS: Catalogue<Tokenizer> = {
  edge_ngram: (options) => ngramTokenizer(options, readEdgeGramSizes(options)),
  keyword: () => keywordTokenizer,
  letter: letterTokenizer,
  ngram: (options, { settings }) => ngramTokenizer(options, readGramSizes(options, settings)),
  standard: standardTokenizer,
  whitespace: whitespaceTokenizer,
};

export const TOKEN_FILTERS: Catalogue<TokenFilter, FilterContext> = {
  apostrophe: () => spelling.apostropheFilter,
  asciifolding: spelling.asciiFoldingFilter,
  cjk_width: () => spelling.cjkWidthFilter,
  decimal_digit: () => spelling.decimalDigitFilter,
  delimited_payload: spelling.delimitedPayloadFilter,
  edge_ngram: (options) => ngramFilter(options, readEdgeGramSizes(options)),
  elision: spelling.readElisionFilter,
  german_normalization: () => spelling.germanNormalizationFilter,
  keyword_repeat: () => keywordRepeatFilter,
  lowercase: readLowercaseFilter,
  ngram: (options, { settings }) => ngramFilter(options, readGramSizes(options, settings)),
  porter_stem: () => stemmerFilter('porter'),
  reverse: () => termFilter(spelling.reverse),
  snowball: (options) => snowballFilter(readLanguage(options, 'English')),
  stemmer: (options) => stemmerFilter(readLanguage(options, 'porter')),
  stemmer_override: stemmerOverrideFilter,
  stop: readStopFilter,
  trim: () => spelling.trimFilter,
  truncate: spelling.truncateFilter,
  uppercase: () => uppercaseFilter,
};

export const KEYWORD: Named<Tokenizer> = { name: 'keyword', component: keywordTokenizer };
const LOWERCASE: Named<TokenFilter> = { name: 'lowercase', component: lowercaseFilter };

export const ANALYZERS: Catalogue<Pipeline> = {
  ...LANGUAGE_ANALYZERS,
  keyword: () => ({ tokenizer: KEYWORD }),
  simple: () => ({ tokenizer: { name: 'letter', component: letterTokenizer() }, filters: [LOWERCASE] }),
  snowball: snowballAnalyzer,
  standard: (options) => standardPipeline(options, { lowercase: lowercaseFilter, ...stopping(options, []) }),
  stop: (options) => ({
    tokenizer: { name: 'letter', component: letterTokenizer() },
    filters: [LOWERCASE, ...inOrder(stopping(options, ['_english_']))],
  }),
  whitespace: (options) => ({ tokenizer: { name: 'whitespace', component: whitespaceTokenizer(options) } }),
};

export const NORMALIZERS: Catalogue<Pipeline> = {
  lowercase: () => ({ tokenizer: KEYWORD, filters: [LOWERCASE] }),
};
