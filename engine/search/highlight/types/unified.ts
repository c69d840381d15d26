import type { Boundaries } from '../boundaries/segmenter.ts';
import { Sentences } from '../boundaries/sentences.ts';
import { wordsOf } from '../boundaries/words.ts';
import type { HighlighterType, MatchedText } from '../highlighter.ts';
import {
  bySource,
  firstOf,
  type Passage,
  type PassageOrder,
  passagesAround,
  type Value,
  wholeValue,
} from '../passages.ts';
import type { Text } from '../text.ts';

const { fround } = Math;

// BM25, with each passage for a document, and the field for a collection of passages of the usual length.
const K1 = fround(1.2);
const B = 0.75;
const USUAL_LENGTH = 87;

const laterOfEquals: PassageOrder = (a, b) => b.score - a.score || b.start - a.start;

export const unified: HighlighterType = ({ boundaryScanner, fragmentSize, locale, order }, field) => ({
  style: { trims: true, rotatesTags: false, joinsPhrases: false },
  cut(value) {
    if (field.family !== 'text') return wholeValue(value);
    if (boundaryScanner === 'word') return segmentsWithMatches(value, wordsOf(value.text, locale));
    if (fragmentSize === 0) return segmentsWithMatches(value, new Sentences(value.text));
    const window = new SentenceWindow(value.text, fragmentSize, locale);
    return passagesAround(value, (offset) => window.moveTo(offset));
  },
  scorer: bm25Scorer,
  choose(passages, count) {
    const best = firstOf(passages, count, laterOfEquals).sort(bySource);
    return order === 'score' ? best.sort((a, b) => b.score - a.score) : best;
  },
  excerptLength: ({ text }, size) => wordsOf(text, locale).after(size),
});

export function segmentsWithMatches(value: Value, boundaries: Boundaries): Passage[] {
  return passagesAround(value, (offset) => ({ start: boundaries.before(offset + 1), end: boundaries.after(offset) }));
}

/** As many whole sentences as fit a size, from that of a match on. One that is too long is cut between words. */
class SentenceWindow {
  start = 0;
  end = 0;
  readonly #size: number;
  readonly #length: number;
  readonly #sentences: Sentences;
  readonly #words: Boundaries;
  /** Where the last sentence of the window ends. */
  #sentenceEnd = 0;
  /** How far sentences have been read forward. A match before that, or the first, is read back from. */
  #readTo = Number.POSITIVE_INFINITY;

  constructor(text: Text, size: number, locale: string | undefined) {
    this.#size = size;
    this.#length = text.length;
    this.#sentences = new Sentences(text);
    this.#words = wordsOf(text, locale);
  }

  /** Offsets ascend. */
  moveTo(offset: number): this {
    const size = this.#size;
    const next = offset + 1;
    if (next < this.#sentenceEnd) this.start = this.end;
    else this.#takeSentences(offset);
    this.end = this.#sentenceEnd;
    if (this.end - this.start <= size) return this;
    if (next - size > this.start) this.start = Math.max(this.start, this.#words.before(next - size));
    const reach = Math.max(next, this.start + size);
    if (reach < this.end) this.end = Math.min(this.end, this.#words.after(reach));
    return this;
  }

  #takeSentences(offset: number): void {
    const sentences = this.#sentences;
    this.start = offset < this.#readTo ? sentences.startReadingBack(offset) : sentences.before(offset + 1);
    let end = sentences.after(offset);
    this.#readTo = end;
    while (end - this.start < this.#size && end < this.#length) {
      this.#readTo = sentences.after(end);
      if (this.#readTo - this.start > this.#size) break;
      end = this.#readTo;
    }
    this.#sentenceEnd = end;
  }
}

/** In 32-bit steps, so that near ties fall as they do in Lucene. Earlier passages score a little more. */
function bm25Scorer({ values, matches }: MatchedText): (passage: Passage) => number {
  const last = values[values.length - 1];
  const passageCount = fround(1 + fround((last.start + last.text.length) / USUAL_LENGTH));
  const totals: number[] = [];
  for (const { family } of matches) totals[family] = (totals[family] ?? 0) + 1;
  const weights = totals.map((total) =>
    fround(fround(K1 + 1) * fround(Math.log(1 + (passageCount + 0.5) / (total + 0.5)))),
  );
  const counts = totals.map(() => 0);
  return ({ value, start, end, from, to }) => {
    const norm = fround(K1 * fround(1 - B + fround(B * fround((end - start) / USUAL_LENGTH))));
    let score = 0;
    for (let at = from; at < to; at++) counts[value.matches[at].family]++;
    for (let at = from; at < to; at++) {
      const { family } = value.matches[at];
      score += fround(fround(counts[family] / fround(counts[family] + norm)) * weights[family]);
      counts[family] = 0;
    }
    return fround(score * fround(1 + fround(1 / fround(Math.log(USUAL_LENGTH + start)))));
  };
}
