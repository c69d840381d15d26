import type { ObjectReader } from '../../base/object-reader.ts';
import type { Pipeline } from '../analyzer.ts';
import type { Named, TokenFilter } from '../components.ts';
import { LOWERCASE_IN, lowercaseFilter } from '../filters/lowercase.ts';
import { elisionFilter, germanNormalizationFilter } from '../filters/spelling.ts';
import { markingFilter, overridingFilter, readLanguage, snowballFilter, stemmerFilter } from '../filters/stemmers.ts';
import { stopFilter } from '../filters/stop.ts';
import { standardTokenizer } from '../tokenizers/standard.ts';
import { readStopwords, readWordSet, WordSet } from '../word-set.ts';

type Filters = Readonly<Record<string, TokenFilter>>;

interface Language {
  /** What comes before stop words are removed; lower-casing, if nothing is said. */
  readonly spelling?: Filters;
  /** What comes between that and the stemmer. */
  readonly beforeStemmer?: Filters;
  /** The language's Snowball stemmer, if nothing is said. */
  readonly stemmer?: string;
}

export const FRENCH_ARTICLES = 'l m t qu n s j d c jusqu quoiqu lorsqu puisqu'.split(' ');
const ITALIAN_ARTICLES = 'c l all dall dell nell sull coll pell gl agl dagl degl negl sugl un m t s v d'.split(' ');
const DUTCH_STEMS = new Map(Object.entries({ fiets: 'fiets', bromfiets: 'bromfiets', ei: 'eier', kind: 'kinder' }));

const POSSESSIVE = { possessive: stemmerFilter('possessive_english'), lowercase: lowercaseFilter };

const LANGUAGES: Readonly<Record<string, Language>> = {
  danish: {},
  dutch: { beforeStemmer: { stemmer_override: overridingFilter(DUTCH_STEMS) } },
  english: { spelling: POSSESSIVE },
  finnish: {},
  french: { spelling: eliding(FRENCH_ARTICLES), stemmer: 'light_french' },
  german: { beforeStemmer: { german_normalization: germanNormalizationFilter }, stemmer: 'light_german' },
  hungarian: {},
  italian: { spelling: eliding(ITALIAN_ARTICLES), stemmer: 'light_italian' },
  norwegian: {},
  portuguese: { stemmer: 'light_portuguese' },
  russian: {},
  spanish: { stemmer: 'light_spanish' },
  swedish: {},
};

export const LANGUAGE_ANALYZERS = Object.fromEntries(
  Object.entries(LANGUAGES).map(([name, language]) => [
    name,
    (options: ObjectReader) => languageAnalyzer(name, language, options),
  ]),
);

function languageAnalyzer(name: string, language: Language, options: ObjectReader): Pipeline {
  const exclusions = readWordSet(options, 'stem_exclusion');
  return standardPipeline(options, {
    ...(language.spelling ?? { lowercase: lowercaseFilter }),
    ...stopping(options, [`_${name}_`]),
    ...(exclusions && { keyword_marker: markingFilter((term) => exclusions.has(term)) }),
    ...language.beforeStemmer,
    stemmer: stemmerFilter(language.stemmer ?? name),
  });
}

export function snowballAnalyzer(options: ObjectReader): Pipeline {
  const language = readLanguage(options, 'English');
  const name = language.toLowerCase();
  const spelling = name === 'english' || name === 'porter' ? POSSESSIVE : { lowercase: lowercaseFilter };
  return standardPipeline(options, {
    ...(name === 'turkish' ? { lowercase: LOWERCASE_IN.turkish } : spelling),
    ...stopping(options, ['english', 'dutch', 'german', 'french'].includes(name) ? [`_${name}_`] : []),
    snowball: snowballFilter(language),
  });
}

/** The standard tokenizer, and then these filters. */
export function standardPipeline(options: ObjectReader, filters: Filters): Pipeline {
  return { tokenizer: { name: 'standard', component: standardTokenizer(options) }, filters: inOrder(filters) };
}

export function inOrder(filters: Filters): Named<TokenFilter>[] {
  return Object.entries(filters).map(([name, component]) => ({ name, component }));
}

/** The filter for an analyzer's `stopwords`, unless there are none. */
export function stopping(options: ObjectReader, fallback: readonly string[]): Filters {
  const words = new WordSet(readStopwords(options, fallback), options.boolean('stopwords_case'));
  return words.size === 0 ? {} : { stop: stopFilter(words) };
}

function eliding(articles: readonly string[]): Filters {
  return { elision: elisionFilter(new WordSet(articles, true)), lowercase: lowercaseFilter };
}
