import type { Analyzer } from '../../analysis/analyzer.ts';
import { illegalArgument } from '../../base/errors.ts';
import { firstInOrder } from '../aggregations/collect/first-in-order.ts';
import type { Guard } from '../guard.ts';
import type { Searcher } from '../searcher.ts';
import { type Candidate, CandidateSource } from './candidates.ts';
import { collates } from './collate.ts';
import { type LanguageModel, languageModel, TermCounts } from './language-model.ts';
import { firstOfEachText, ORDERS } from './option-order.ts';
import { wordField } from './spellings.ts';
import type { PhraseSuggester, SuggestEntry, SuggestOption } from './suggester.ts';

/** A word of the text, and what could stand in its place. */
interface Slot {
  readonly given: Candidate;
  readonly others: Candidate[];
}

interface Correction {
  readonly words: readonly Candidate[];
  readonly text: string;
  readonly score: number;
}

/** With the default options there are at most 100,000 corrections to score. */
const MAX_STEPS = 5_000_000;
const MAX_WORDS = 100;

/** The noisy channel: a phrase scores by how likely it is in the index, times how likely it is to be typed as the text. */
export function suggestPhrases(suggester: PhraseSuggester, searcher: Searcher): SuggestEntry[] {
  const { text, realWordLikelihood, shardSize, maxErrors, confidence } = suggester;
  const { field, analyzer } = wordField(suggester.field, suggester.analyzer, searcher);
  const counts = new TermCounts(field.name, searcher);
  const sources = suggester.generators
    .map((generator) => new CandidateSource(generator, realWordLikelihood, searcher))
    .filter((source) => source.counts.total > 0);
  const entry = { text, offset: 0, length: text.length, options: [] };
  const gramSize = gramSizeOf(suggester, analyzer);
  const slots = counts.total > 0 && sources.length > 0 ? slotsOf(suggester, analyzer, sources) : [];
  if (slots.length === 0) return [entry];

  const scorer = new PhraseScorer(
    slots,
    languageModel(counts, suggester.smoothing, suggester.separator),
    gramSize,
    searcher.guard,
  );
  const [asGiven] = scorer.corrections(0, -1);
  const cutoff = Math.max(Number.MIN_VALUE, asGiven.score * confidence);
  const errors = Math.max(1, maxErrors >= 1 ? Math.trunc(maxErrors) : Math.round(maxErrors * slots.length));
  const best = firstInOrder(scorer.corrections(errors, cutoff), shardSize, ORDERS.score);
  return [
    { ...entry, cutoff, options: best.flatMap((correction) => optionOf(correction, slots, suggester, searcher) ?? []) },
  ];
}

function gramSizeOf({ gramSize, forceUnigrams, field }: PhraseSuggester, analyzer: Analyzer): number {
  const shingles = analyzer.filters.find(({ component }) => component.shingles)?.component.shingles;
  if (shingles && !shingles.unigrams && forceUnigrams && gramSize === undefined) {
    throw illegalArgument(
      `The default analyzer for field: [${field}] doesn't emit unigrams. If this is intentional try to set the analyzer explicitly`,
    );
  }
  return gramSize ?? shingles?.max ?? 1;
}

/** None, for a text with too many words. */
function slotsOf(suggester: PhraseSuggester, analyzer: Analyzer, sources: readonly CandidateSource[]): Slot[] {
  const all = analyzer.tokens(suggester.text);
  const tokens = all.filter(({ type }) => type !== 'shingle' || !suggester.forceUnigrams);
  if (tokens.length === 0 && all.length > 0)
    throw illegalArgument('At least one unigram is required but all tokens were ngrams');
  const slots: Slot[] = [];
  for (const [index, { term, type, position }] of tokens.entries()) {
    const word = sources[0].given(term);
    if (type !== 'SYNONYM' || position !== tokens[index - 1]?.position) slots.push({ given: word, others: [] });
    else if (word.count > 0) slots[slots.length - 1].others.push(word);
    if (slots.length >= Math.min(suggester.tokenLimit, MAX_WORDS)) return [];
  }
  return slots.map(({ given, others }) => {
    const drawn = [...others, ...sources.flatMap((source) => source.candidatesFor(given.text))];
    // Where two generators offer the same word, the later one's counts.
    const distinct = firstOfEachText(drawn.reverse());
    distinct.sort((a, b) => b.merit - a.merit || (a.text < b.text ? -1 : 1));
    return { given, others: distinct.slice(0, suggester.shardSize) };
  });
}

class PhraseScorer {
  readonly #slots: readonly Slot[];
  readonly #model: LanguageModel;
  readonly #gramSize: number;
  readonly #guard: Guard;
  #steps = 0;

  constructor(slots: readonly Slot[], model: LanguageModel, gramSize: number, guard: Guard) {
    this.#slots = slots;
    this.#model = model;
    this.#gramSize = gramSize;
    this.#guard = guard;
  }

  /** The phrases that begin with `words`, change at most `errors` of the rest, and score above `cutoff`. */
  *corrections(errors: number, cutoff: number, words: readonly Candidate[] = [], logScore = 0): Generator<Correction> {
    const slot = this.#slots[words.length];
    if (!slot) {
      // Elasticsearch sums logarithms to base 10, and then raises e.
      const score = Math.exp(logScore);
      if (score > cutoff) yield { words, text: words.map(({ text }) => text).join(' '), score };
      return;
    }
    const [last, beforeLast] = [1, 2].map((back) => (back < this.#gramSize ? words.at(-back) : undefined));
    for (const word of errors > 0 ? [slot.given, ...slot.others] : [slot.given]) {
      this.#guard.spend(8);
      if (++this.#steps > MAX_STEPS)
        throw illegalArgument('there are too many corrections to score: lower [max_errors]');
      const step = Math.log10(word.likelihood * this.#model(word, last, beforeLast));
      yield* this.corrections(errors - Number(word !== slot.given), cutoff, [...words, word], logScore + step);
    }
  }
}

function optionOf(
  { words, score }: Correction,
  slots: readonly Slot[],
  suggester: PhraseSuggester,
  searcher: Searcher,
): SuggestOption | undefined {
  const { separator, highlight, collate } = suggester;
  const text = words.map((word) => word.text).join(separator);
  const matches = collate && collates(collate.template, { ...collate.params, suggestion: text }, searcher);
  if (collate && !collate.prune && !matches) return undefined;
  const isChanged = (index: number): boolean => words[index] !== slots[index]?.given;
  const tagged = words.map((word, index) => {
    if (!highlight || !isChanged(index)) return word.text;
    return (isChanged(index - 1) ? '' : highlight.preTag) + word.text + (isChanged(index + 1) ? '' : highlight.postTag);
  });
  return {
    text,
    highlighted: highlight && tagged.join(separator),
    score: Math.fround(score),
    collateMatch: collate?.prune ? matches : undefined,
  };
}
