import type { Norms } from '../../segment/norms/norms-reader.ts';
import type { Bm25 } from '../../segment/postings/bm25.ts';
import type { PostingsCursor } from '../../segment/postings/postings-cursor.ts';
import type { Guard } from '../guard.ts';
import type { PhraseMatcher } from '../phrase-matcher.ts';
import { type Batch, MISS } from './batch.ts';
import { END, NO_FLOOR, Scorer, windowEnd } from './scorer.ts';
import type { TermGroup } from './term-group.ts';

/** Reading a term's positions is taken to be as much work as this many look-ups. */
const POSITIONS_EFFORT = 4;

export interface PhraseScoring {
  /** Absent where the scorer only filters. */
  readonly bm25: Bm25 | undefined;
  /** No frequency scores more. */
  readonly ceiling: number;
  readonly norms: Norms | undefined;
}

/**
 * Scores a phrase, or without a matcher a single group of synonyms. An exact phrase occurs no more often than its rarest
 * term, so the terms' cursors, which score with the phrase's weight, bound it for blocks and for documents. Positions are
 * read only for a document whose bound is above the floor.
 */
export class PhraseScorer extends Scorer {
  readonly cost: number;
  readonly effort: number;
  readonly #groups: readonly TermGroup[];
  readonly #lead: TermGroup;
  /** Rarest first. */
  readonly #others: readonly TermGroup[];
  readonly #bounding: readonly PostingsCursor[];
  readonly #matcher: PhraseMatcher | undefined;
  readonly #scoring: PhraseScoring;
  readonly #guard: Guard;

  constructor(groups: readonly TermGroup[], matcher: PhraseMatcher | undefined, scoring: PhraseScoring, guard: Guard) {
    super();
    const byCost = groups.toSorted((a, b) => a.cost - b.cost);
    this.#groups = groups;
    this.#lead = byCost[0];
    this.#others = byCost.slice(1);
    this.#bounding = matcher?.isExact && scoring.bm25 ? byCost.flatMap((group) => group.sole ?? []) : [];
    this.#matcher = matcher;
    this.#scoring = scoring;
    this.#guard = guard;
    this.cost = this.#lead.cost;
    this.effort = groups.length * POSITIONS_EFFORT;
  }

  skipTo(from: number): number {
    return this.#lead.advance(from);
  }

  fill(from: number, to: number, batch: Batch, floor: number): number {
    batch.size = 0;
    if (this.#scoring.ceiling <= floor) return to;
    const lead = this.#lead;
    let doc = from;
    if (floor >= 0) for (const cursor of this.#bounding) if (doc < to) doc = cursor.skipUncompetitive(doc, floor);
    if (doc >= to) return to;
    doc = lead.advance(doc);
    if (doc >= to) return to;

    const { sole } = lead;
    const end = sole ? Math.min(to, sole.docs[sole.count - 1] + 1) : windowEnd(doc, to);
    const bounds = floor >= 0 && sole && sole === this.#bounding[0] ? sole.scores() : undefined;
    for (;;) {
      const aligned = bounds && sole && bounds[sole.index] <= floor ? doc + 1 : this.#align(doc);
      const score = aligned === doc ? this.#score(doc, floor) : MISS;
      if (score !== MISS) {
        batch.docs[batch.size] = doc;
        batch.scores[batch.size++] = score;
      }
      doc = Math.max(aligned, doc + 1);
      if (doc < end) doc = lead.advance(doc);
      if (doc >= end) return Math.min(doc, to);
    }
  }

  probe(docs: Int32Array, count: number, scores: Float64Array): void {
    for (let at = 0; at < count; at++) {
      const doc = docs[at];
      scores[at] = this.#lead.advance(doc) === doc && this.#align(doc) === doc ? this.#score(doc, NO_FLOOR) : MISS;
    }
  }

  maxScore(from: number, to: number): number {
    let bound = this.#scoring.ceiling;
    for (const cursor of this.#bounding) bound = Math.min(bound, cursor.maxScore(from, to));
    return bound;
  }

  override blockEnd(from: number): number {
    return this.#bounding[0]?.blockEnd(from) ?? END;
  }

  /** The frequency in one document, for explaining its score. */
  frequencyIn(doc: number): number {
    return this.#lead.advance(doc) === doc && this.#align(doc) === doc ? this.#frequency(false) : 0;
  }

  /** `doc` if every other group has it too, and otherwise a later document before which the phrase cannot be. */
  #align(doc: number): number {
    const others = this.#others;
    for (let at = 0; at < others.length; at++) {
      const found = others[at].advance(doc);
      if (found !== doc) return found;
    }
    return doc;
  }

  #score(doc: number, floor: number): number {
    const { bm25, norms } = this.#scoring;
    if (!bm25) return this.#frequency(true) === 0 ? MISS : 0;
    if (floor >= 0 && bm25.score(this.#mostOccurrences(), norms ? norms.get(doc) : 1) <= floor) return MISS;
    const frequency = this.#frequency(false);
    return frequency === 0 ? MISS : bm25.score(frequency, norms ? norms.get(doc) : 1);
  }

  #mostOccurrences(): number {
    const exact = this.#matcher?.isExact;
    let most = this.#lead.freq();
    for (const group of this.#others) most = exact ? Math.min(most, group.freq()) : most + group.freq();
    return most;
  }

  #frequency(firstOnly: boolean): number {
    const matcher = this.#matcher;
    if (!matcher) return this.#lead.freq();
    const groups = this.#groups;
    for (let at = 0; at < groups.length; at++) groups[at].readPositions(matcher.slots[at]);
    this.#guard.spend(matcher.slots[0].end + 8);
    return matcher.frequency(firstOnly);
  }
}
