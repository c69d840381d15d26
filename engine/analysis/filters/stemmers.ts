import { illegalArgument } from '../../base/errors.ts';
import { ownValue } from '../../base/json.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import { splitList } from '../../base/setting.ts';
import type { AnalysisRun } from '../analysis-run.ts';
import { type TokenFilter, termFilter } from '../components.ts';
import * as light from '../languages/light-stemmers.ts';
import { porterStem } from '../languages/porter.ts';
import { lazyLibrary } from '../lazy-library.ts';
import { TokenList } from '../token-list.ts';
import { readRules } from '../word-set.ts';

type Stemmer = (word: string) => string;

const snowball = lazyLibrary<{ newStemmer(language: string): { stem: Stemmer } }>('snowball-stemmers');

const SNOWBALL_LANGUAGES =
  'armenian basque catalan danish dutch english finnish french german hungarian irish italian norwegian porter portuguese romanian russian spanish swedish turkish'.split(
    ' ',
  );

/** The names that the `stemmer` filter has besides Snowball's. */
const STEMMERS: Readonly<Record<string, Stemmer>> = {
  english: porterStem,
  porter: porterStem,
  porter2: snowballStemmer('english'),
  minimal_english: light.minimalEnglish,
  light_french: light.lightFrench,
  light_german: light.lightGerman,
  light_italian: light.lightItalian,
  light_portuguese: light.lightPortuguese,
  light_spanish: light.lightSpanish,
};

/** A few thousand words make up most of any text, so their stems are remembered. */
const REMEMBERED_WORDS = 20_000;
const LONGEST_REMEMBERED = 12;
/** One for each stemmer, however many indices use it. */
const FILTERS = new Map<string, TokenFilter>();

export function stemmerFilter(language: string): TokenFilter {
  const name = language.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toLowerCase();
  if (name === 'possessive_english') return termFilter(light.possessiveEnglish);
  const stemmer = ownValue(STEMMERS, name);
  return stemmer ? FILTERS.getOrInsertComputed(name, () => stemming(stemmer)) : snowballFilter(language);
}

export function snowballFilter(language: string): TokenFilter {
  const name = language.toLowerCase();
  if (!SNOWBALL_LANGUAGES.includes(name)) throw illegalArgument(`Invalid stemmer class specified: ${language}`);
  return FILTERS.getOrInsertComputed(`snowball ${name}`, () => stemming(snowballStemmer(name)));
}

export function readLanguage(options: ObjectReader, fallback: string): string {
  const [language, name] = [options.string('language'), options.string('name')];
  return language ?? name ?? fallback;
}

function snowballStemmer(language: string): Stemmer {
  let stemmer: { stem: Stemmer } | undefined;
  return (word) => {
    stemmer ??= snowball().newStemmer(language);
    return stemmer.stem(word);
  };
}

function stemming(stemmer: Stemmer): TokenFilter {
  const stems = new Map<string, string>();
  const stem = (word: string): string => {
    // V8 makes a longer slice a view of the whole text, which the map would then keep alive.
    if (word.length > LONGEST_REMEMBERED) return stemmer(word);
    if (stems.size >= REMEMBERED_WORDS) stems.clear();
    return stems.getOrInsertComputed(word, stemmer);
  };
  return {
    filter: (tokens, run) =>
      tokens.map((token) => {
        // A stemmer may copy the word for each letter that it changes.
        run.spend((token.term.length / 32) ** 2);
        return token.keyword ? token : { ...token, term: stem(token.term), keyword: false };
      }),
  };
}

/** Gives listed words their stems, which later stemmers leave alone. */
export function overridingFilter(stems: ReadonlyMap<string, string>): TokenFilter {
  return {
    filter: (tokens) =>
      tokens.map((token) => {
        const term = token.keyword ? undefined : stems.get(token.term);
        return term === undefined ? token : { ...token, term, keyword: true };
      }),
  };
}

export function stemmerOverrideFilter(options: ObjectReader): TokenFilter {
  const stems = new Map<string, string>();
  for (const rule of readRules(options, 'rules') ?? options.missing('rules')) {
    const [words, stem = '', ...rest] = rule.split('=>').map((side) => side.trim());
    if (words === '' || stem === '' || stem.includes(',') || rest.length > 0) {
      throw options.error(`Invalid Keyword override Rule:${rule}`);
    }
    for (const word of splitList(words)) stems.getOrInsert(word, stem);
  }
  return overridingFilter(stems);
}

export function markingFilter(isKeyword: (term: string, run: AnalysisRun) => boolean): TokenFilter {
  return {
    filter: (tokens, run) =>
      tokens.map((token) => ({ ...token, keyword: token.keyword || isKeyword(token.term, run) })),
  };
}

/** Each token twice: once for stemmers to leave alone, and once for them to stem. */
export const keywordRepeatFilter: TokenFilter = {
  inSynonymRules: 'refused',
  filter(tokens, run) {
    const repeated = new TokenList(run);
    for (const token of tokens) for (const keyword of [true, false]) repeated.add({ ...token, keyword });
    return repeated.tokens;
  },
};
