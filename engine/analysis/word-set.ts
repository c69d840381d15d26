import { readFileSync } from 'node:fs';
import { illegalArgument } from '../base/errors.ts';
import type { ObjectReader } from '../base/object-reader.ts';
import { splitList } from '../base/setting.ts';
import { lowercase } from './filters/lowercase.ts';

const ENGLISH =
  'a an and are as at be but by for if in into is it no not of on or such that the their then there these they this to was will with';

let otherLanguages: ReadonlyMap<string, string> | undefined;

export class WordSet {
  readonly #words: ReadonlySet<string>;
  readonly #ignoreCase: boolean;

  constructor(words: readonly string[], ignoreCase = false) {
    this.#words = new Set(ignoreCase ? words.map(lowercase) : words);
    this.#ignoreCase = ignoreCase;
  }

  get size(): number {
    return this.#words.size;
  }

  has(word: string): boolean {
    return this.#words.has(this.#ignoreCase ? lowercase(word) : word);
  }
}

/** An option that lists words, as an array or with commas. `KEY_case: true` makes their case not matter. */
export function readWordSet(options: ObjectReader, key: string): WordSet | undefined {
  const ignoreCase = options.boolean(`${key}_case`);
  const words = readWords(options, key);
  return words && new WordSet(words, ignoreCase);
}

export function readWords(options: ObjectReader, key: string): string[] | undefined {
  refuseFile(options, key);
  const value = options.value(key);
  return typeof value === 'string' ? splitList(value) : options.strings(key);
}

/** An option whose entries may hold commas. */
export function readRules(options: ObjectReader, key: string): string[] | undefined {
  refuseFile(options, key);
  return options.strings(key);
}

/** Words, and names of built-in lists such as `_english_`. */
export function readStopwords(options: ObjectReader, fallback: readonly string[], key = 'stopwords'): string[] {
  return (readWords(options, key) ?? fallback).flatMap((word) => (/^_[a-z]+_$/.test(word) ? namedList(word) : word));
}

function namedList(name: string): string[] {
  if (name === '_none_') return [];
  if (name === '_english_') return ENGLISH.split(' ');
  if (name === '_cjk_') return `${ENGLISH.replace(' an ', ' ')} s t www`.split(' ');
  otherLanguages ??= new Map(
    readFileSync(new URL('languages/stop-words.txt', import.meta.url), 'utf8')
      .matchAll(/^(_\w+_) (.*)$/gm)
      .map(([, language, words]) => [language, words]),
  );
  const words = otherLanguages.get(name);
  if (words === undefined) throw illegalArgument(`unknown list of stop words [${name}]`);
  return words.split(' ');
}

/** Nodes come and go, so all that defines an index is in its settings. */
function refuseFile(options: ObjectReader, key: string): void {
  if (options.has(`${key}_path`)) throw options.error(`[${key}_path] is not supported: list the entries in [${key}]`);
}
