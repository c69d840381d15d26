import type { ObjectReader } from '../../base/object-reader.ts';
import { readMappingRule } from '../escapes.ts';
import { readRules } from '../word-set.ts';

const LOWER = 1;
const UPPER = 2;
export const DIGIT = 4;
const DELIMITER = 8;
export const ALPHA = LOWER | UPPER;

const KINDS = new Map(
  Object.entries({ LOWER, UPPER, ALPHA, DIGIT, ALPHANUM: ALPHA | DIGIT, SUBWORD_DELIM: DELIMITER }),
);

type Classes = readonly (readonly [RegExp, number])[];
const LATIN: Classes = [
  [/\p{Lowercase}/u, LOWER],
  [/\p{Lu}/u, UPPER],
  [/\d/, DIGIT],
];
/** Half of a surrogate pair joins anything, so a pair is never cut. */
const BEYOND_LATIN: Classes = [
  [/\p{Ll}/u, LOWER],
  [/\p{Lu}/u, UPPER],
  [/[\p{L}\p{M}]/u, ALPHA],
  [/\p{N}/u, DIGIT],
  [/\p{Cs}/u, ALPHA | DIGIT],
];
const LATIN_KINDS = Array.from({ length: 0x100 }, (_, code) => kindAmong(String.fromCharCode(code), LATIN));

export interface Subword {
  readonly start: number;
  readonly end: number;
  /** That of its first character, as bits. */
  readonly kind: number;
}

/** Where the word delimiter filters cut a term: `PowerShot-500's` into `Power`, `Shot`, `500` and `s`. */
export class SubwordSplitter {
  readonly #splitsOnCase: boolean;
  readonly #splitsOnNumerics: boolean;
  readonly #dropsPossessive: boolean;
  readonly #kinds = new Map<string, number>();

  constructor(options: ObjectReader) {
    this.#splitsOnCase = options.boolean('split_on_case_change') ?? true;
    this.#splitsOnNumerics = options.boolean('split_on_numerics') ?? true;
    this.#dropsPossessive = options.boolean('stem_english_possessive') ?? true;
    for (const rule of readRules(options, 'type_table') ?? []) {
      const [character, name] = readMappingRule(rule);
      const kind = KINDS.get(name);
      if (character.length !== 1 || kind === undefined) {
        throw options.error(`[${rule}] must map one character to one of [${[...KINDS.keys()].join(', ')}]`);
      }
      this.#kinds.set(character, kind);
    }
  }

  split(term: string): Subword[] {
    const subwords: Subword[] = [];
    for (let start = 0; start < term.length; ) {
      const kind = this.#kindAt(term, start);
      let end = start + 1;
      if (kind !== DELIMITER) {
        while (end < term.length && !this.#isBreak(this.#kindAt(term, end - 1), this.#kindAt(term, end))) end++;
        subwords.push({ start, end, kind: kind === LOWER || kind === UPPER ? ALPHA : kind });
        if (this.#isPossessive(term, end)) end += 2;
      }
      start = end;
    }
    return subwords;
  }

  #kindAt(term: string, at: number): number {
    return this.#kinds.get(term[at]) ?? LATIN_KINDS[term.charCodeAt(at)] ?? kindAmong(term[at], BEYOND_LATIN);
  }

  #isBreak(before: number, after: number): boolean {
    if (before & after) return false;
    if (before & ALPHA && after & ALPHA) return this.#splitsOnCase && before === LOWER;
    return after === DELIMITER || this.#splitsOnNumerics;
  }

  #isPossessive(term: string, at: number): boolean {
    if (!this.#dropsPossessive || term.slice(at, at + 2).toLowerCase() !== "'s") return false;
    return (
      (this.#kindAt(term, at - 1) & ALPHA) !== 0 && (at + 2 === term.length || this.#kindAt(term, at + 2) === DELIMITER)
    );
  }
}

function kindAmong(character: string, classes: Classes): number {
  return classes.find(([members]) => members.test(character))?.[1] ?? DELIMITER;
}
