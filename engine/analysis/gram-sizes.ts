import { illegalArgument } from '../base/errors.ts';
import type { ObjectReader } from '../base/object-reader.ts';
import type { Settings } from '../base/setting.ts';
import { maxNgramDiff } from './settings.ts';

/** Which pieces of a word are its n-grams. Sizes count code points. */
export interface GramSizes {
  readonly min: number;
  readonly max: number;
  /** Only those at the word's start. */
  readonly edge: boolean;
}

export function readEdgeGramSizes(options: ObjectReader): GramSizes {
  const min = options.integer('min_gram') ?? 1;
  const max = options.integer('max_gram') ?? 2;
  if (min < 1) throw options.error('[min_gram] must be greater than zero');
  if (min > max) throw options.error('[min_gram] must not be greater than [max_gram]');
  return { min, max, edge: true };
}

export function readGramSizes(options: ObjectReader, settings: Settings): GramSizes {
  const { min, max } = readEdgeGramSizes(options);
  const allowed = maxNgramDiff.get(settings);
  if (max - min <= allowed) return { min, max, edge: false };
  throw illegalArgument(
    `The difference between max_gram and min_gram in NGram Tokenizer must be less than or equal to: [${allowed}] but was [${max - min}]. This limit can be set by changing the [${maxNgramDiff.key}] index level setting.`,
  );
}

/** Visits the grams of the word `text[from .. to)`, by start and then by size. */
export function forEachGram(
  text: string,
  from: number,
  to: number,
  { min, max, edge }: GramSizes,
  visit: (start: number, end: number) => void,
): void {
  let shortestEnd = from;
  for (let size = 0; size < min; size++) {
    if (shortestEnd >= to) return;
    shortestEnd = nextCharacter(text, shortestEnd);
  }
  for (let start = from; shortestEnd <= to; start = nextCharacter(text, start)) {
    for (let size = min, end = shortestEnd; size <= max && end <= to; size++, end = nextCharacter(text, end)) {
      visit(start, end);
    }
    if (edge) return;
    shortestEnd = nextCharacter(text, shortestEnd);
  }
}

export function nextCharacter(text: string, at: number): number {
  return at + ((text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1);
}
