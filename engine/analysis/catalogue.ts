import type { JsonObject } from '../base/json.ts';
import type { ObjectReader } from '../base/object-reader.ts';
import type { Settings } from '../base/setting.ts';
import type { Pipeline } from './analyzer.ts';
import { htmlStripFilter } from './char-filters/html-strip.ts';
import { mappingFilter } from './char-filters/mapping.ts';
import { patternReplaceCharFilter } from './char-filters/pattern-replace.ts';
import {
  type CharFilter,
  type Named,
  normalizingFilter,
  type TokenFilter,
  type Tokenizer,
  termFilter,
} from './components.ts';
import { cjkBigramFilter, readCjkBigramFilter } from './filters/cjk-bigram.ts';
import { commonGramsFilter } from './filters/common-grams.ts';
import { decompounderFilter } from './filters/decompounder.ts';
import { delimitedPayloadFilter } from './filters/delimited-payload.ts';
import { flattenGraphFilter } from './filters/flatten-graph.ts';
import { lowercaseFilter, readLowercaseFilter, uppercaseFilter } from './filters/lowercase.ts';
import { multiplexerFilter } from './filters/multiplexer.ts';
import { ngramFilter } from './filters/ngram.ts';
import { keywordMarkerFilter, patternCaptureFilter, patternReplaceFilter } from './filters/patterns.ts';
import * as selection from './filters/selection.ts';
import { shingleFilter } from './filters/shingle.ts';
import * as spelling from './filters/spelling.ts';
import {
  keywordRepeatFilter,
  readLanguage,
  snowballFilter,
  stemmerFilter,
  stemmerOverrideFilter,
} from './filters/stemmers.ts';
import { readStopFilter } from './filters/stop.ts';
import { synonymFilter } from './filters/synonyms.ts';
import { wordDelimiterFilter } from './filters/word-delimiter.ts';
import { readEdgeGramSizes, readGramSizes } from './gram-sizes.ts';
import {
  FRENCH_ARTICLES,
  inOrder,
  LANGUAGE_ANALYZERS,
  snowballAnalyzer,
  standardPipeline,
  stopping,
} from './languages/language-analyzers.ts';
import {
  charGroupTokenizer,
  letterTokenizer,
  lowercaseTokenizer,
  whitespaceTokenizer,
} from './tokenizers/character-runs.ts';
import { keywordTokenizer, readKeywordTokenizer } from './tokenizers/keyword.ts';
import { ngramTokenizer } from './tokenizers/ngram.ts';
import { pathHierarchyTokenizer } from './tokenizers/path-hierarchy.ts';
import { patternTokenizer, simplePatternTokenizer } from './tokenizers/pattern.ts';
import { standardTokenizer } from './tokenizers/standard.ts';
import { urlEmailTokenizer } from './tokenizers/url-email.ts';

// Every built-in component, by type. A factory reads its options, and the caller refuses those that it leaves unread.

export interface ComponentContext {
  readonly settings: Settings;
}

export interface FilterContext extends ComponentContext {
  /** What runs before this filter, for a filter whose rules are analysed as the text is. */
  readonly upstream: Pipeline;
  /** Builds other filters by name, to follow `upstream`. */
  chain(names: readonly string[]): TokenFilter[];
}

export type Catalogue<T, Context = ComponentContext> = {
  readonly [type: string]: (options: ObjectReader, context: Context) => T;
};

export const CHAR_FILTERS: Catalogue<CharFilter> = {
  html_strip: htmlStripFilter,
  mapping: mappingFilter,
  pattern_replace: (options) => patternReplaceCharFilter(options),
};

export const TOKENIZERS: Catalogue<Tokenizer> = {
  char_group: charGroupTokenizer,
  edge_ngram: (options) => ngramTokenizer(options, readEdgeGramSizes(options)),
  keyword: readKeywordTokenizer,
  letter: letterTokenizer,
  lowercase: lowercaseTokenizer,
  ngram: (options, { settings }) => ngramTokenizer(options, readGramSizes(options, settings)),
  path_hierarchy: pathHierarchyTokenizer,
  PathHierarchy: pathHierarchyTokenizer,
  pattern: (options) => patternTokenizer(options, options.integer('group') ?? -1),
  simple_pattern: (options) => simplePatternTokenizer(options, false),
  simple_pattern_split: (options) => simplePatternTokenizer(options, true),
  standard: standardTokenizer,
  uax_url_email: urlEmailTokenizer,
  whitespace: whitespaceTokenizer,
};

export const TOKEN_FILTERS: Catalogue<TokenFilter, FilterContext> = {
  apostrophe: () => spelling.apostropheFilter,
  asciifolding: spelling.asciiFoldingFilter,
  cjk_bigram: readCjkBigramFilter,
  cjk_width: () => spelling.cjkWidthFilter,
  common_grams: commonGramsFilter,
  decimal_digit: () => spelling.decimalDigitFilter,
  delimited_payload: delimitedPayloadFilter,
  dictionary_decompounder: decompounderFilter,
  edge_ngram: (options) => ngramFilter(options, readEdgeGramSizes(options)),
  elision: spelling.readElisionFilter,
  fingerprint: selection.fingerprintFilter,
  flatten_graph: () => flattenGraphFilter,
  german_normalization: () => spelling.germanNormalizationFilter,
  keep: selection.keepFilter,
  keep_types: selection.keepTypesFilter,
  keyword_marker: keywordMarkerFilter,
  keyword_repeat: () => keywordRepeatFilter,
  length: selection.lengthFilter,
  limit: selection.limitFilter,
  lowercase: readLowercaseFilter,
  multiplexer: multiplexerFilter,
  ngram: (options, { settings }) => ngramFilter(options, readGramSizes(options, settings)),
  pattern_capture: patternCaptureFilter,
  pattern_replace: patternReplaceFilter,
  porter_stem: () => stemmerFilter('porter'),
  remove_duplicates: () => ({ filter: selection.withoutStackedDuplicates }),
  reverse: () => termFilter(spelling.reverse),
  shingle: (options, { settings }) => shingleFilter(options, settings),
  snowball: (options) => snowballFilter(readLanguage(options, 'English')),
  stemmer: (options) => stemmerFilter(readLanguage(options, 'porter')),
  stemmer_override: stemmerOverrideFilter,
  stop: readStopFilter,
  synonym: (options, { upstream }) => synonymFilter(options, upstream, false),
  synonym_graph: (options, { upstream }) => synonymFilter(options, upstream, true),
  trim: () => spelling.trimFilter,
  truncate: spelling.truncateFilter,
  unique: selection.uniqueFilter,
  uppercase: () => uppercaseFilter,
  word_delimiter: (options) => wordDelimiterFilter(options, false),
  word_delimiter_graph: (options) => wordDelimiterFilter(options, true),
};

/** The options of filters that cannot do without any, for when they are used by name. */
export const FILTER_PRESETS: Readonly<Record<string, JsonObject>> = {
  common_grams: { common_words: [] },
  elision: { articles: FRENCH_ARTICLES, articles_case: true },
};

export const KEYWORD: Named<Tokenizer> = { name: 'keyword', component: keywordTokenizer };
const LOWERCASE: Named<TokenFilter> = { name: 'lowercase', component: lowercaseFilter };

export const ANALYZERS: Catalogue<Pipeline> = {
  ...LANGUAGE_ANALYZERS,
  cjk: (options) =>
    standardPipeline(options, {
      cjk_width: spelling.cjkWidthFilter,
      lowercase: lowercaseFilter,
      cjk_bigram: cjkBigramFilter(),
      ...stopping(options, ['_cjk_']),
    }),
  fingerprint: (options) =>
    standardPipeline(options, {
      lowercase: lowercaseFilter,
      asciifolding: normalizingFilter(spelling.foldToAscii),
      ...stopping(options, []),
      fingerprint: selection.fingerprintFilter(options),
    }),
  keyword: () => ({ tokenizer: KEYWORD }),
  pattern: (options) => ({
    tokenizer: { name: 'pattern', component: patternTokenizer(options, -1) },
    filters: inOrder({
      ...((options.boolean('lowercase') ?? true) && { lowercase: lowercaseFilter }),
      ...stopping(options, []),
    }),
  }),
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
