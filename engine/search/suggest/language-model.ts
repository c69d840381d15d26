import type { QueryContext } from '../query-context.ts';
import { documentCount } from './spellings.ts';
import type { Smoothing } from './suggester.ts';

/** Keeps a count of zero from being a divisor. */
const NEARLY_NOTHING = 1e-11;

export interface Word {
  readonly text: string;
  /** How often it occurs in the field that it was drawn from. */
  readonly count: number;
}

/** How often a field has each of its terms, in one shard. Without frequencies, it counts documents. */
export class TermCounts {
  readonly total: number;
  /** Only a lone segment knows how many terms there are. With more, Elasticsearch takes the number of documents. */
  readonly distinct: number;
  readonly #field: string;
  readonly #context: QueryContext;
  readonly #counts = new Map<string, number>();

  constructor(field: string, context: QueryContext) {
    const { segments } = context;
    this.#field = field;
    this.#context = context;
    this.total = segments.reduce((sum, { reader }) => sum + (reader.terms(field)?.sumTotalTermFreq ?? 0), 0);
    this.distinct = segments.length === 1 ? (segments[0].reader.terms(field)?.termCount ?? 0) : documentCount(context);
  }

  of(text: string): number {
    return this.#counts.getOrInsertComputed(text, () => {
      const { infos } = this.#context.statistics.lookup({ field: this.#field, term: Buffer.from(text) });
      return infos.reduce((sum, info) => sum + (info ? Math.max(info.totalTermFreq, info.docFreq) : 0), 0);
    });
  }
}

/** The probability of a word, after none, one or two others. */
export type LanguageModel = (word: Word, last?: Word, beforeLast?: Word) => number;

/** The field's shingles say how often words follow one another. */
export function languageModel(counts: TermCounts, smoothing: Smoothing, separator: string): LanguageModel {
  const { total, distinct } = counts;
  const together = (...words: Word[]): number => counts.of(words.map(({ text }) => text).join(separator));
  const alone = (word: Word): number => (1 + together(word)) / (total + distinct);
  switch (smoothing.model) {
    case 'stupid_backoff':
      return (word, last, beforeLast) => {
        if (!last) return alone(word);
        const pairs = together(last, word);
        if (pairs === 0) return smoothing.discount * alone(word);
        const afterLast = pairs / (last.count + NEARLY_NOTHING);
        if (!beforeLast) return afterLast;
        const triples = together(beforeLast, last, word);
        return triples === 0 ? smoothing.discount * afterLast : triples / (pairs + NEARLY_NOTHING);
      };
    case 'laplace':
      return (word, last, beforeLast) => {
        const smoothed = (count: number, among: number): number =>
          (smoothing.alpha + count) / (among + smoothing.alpha * distinct);
        if (!last) return smoothed(together(word), total);
        if (!beforeLast) return smoothed(together(last, word), last.count);
        return smoothed(together(beforeLast, last, word), together(last, word));
      };
    case 'linear_interpolation':
      return (word, last, beforeLast) => {
        if (!last) return alone(word);
        const [unigram, bigram, trigram] = smoothing.lambdas;
        const pairs = together(last, word);
        const triples = beforeLast ? together(beforeLast, last, word) : 0;
        return unigram * alone(word) + (bigram * pairs) / (0.5 + last.count) + (trigram * triples) / (1 + pairs);
      };
  }
}
