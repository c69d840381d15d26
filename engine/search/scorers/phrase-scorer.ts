import { DEFAULT_NORM } from '../../segment/norms/length-norm.ts';
import type { Norms } from '../../segment/norms/norms-reader.ts';
import type { Bm25 } from '../../segment/postings/bm25.ts';
import type { PostingsCursor } from '../../segment/postings/postings-cursor.ts';
import type { Guard } from '../guard.ts';
import { type Batch, MISS, WINDOW } from './batch.ts';
import type { Occurrences } from './occurrences.ts';
import { END, Scorer, windowEnd } from './scorer.ts';
import type { TermGroup } from './term-group.ts';

/** Reading a term's positions is taken to be as much work as this many look-ups. */
const POSITIONS_EFFORT = 4;

const batchNorms = new Uint8Array(WINDOW);

export interface PhraseScoring {
  /** Absent where the scorer only filters. */
  readonly bm25: Bm25 | undefined;
  /** No frequency scores more. */
  readonly ceiling: number;
  readonly norms: Norms | undefined;
}

/**
 * Scores a phrase, or a single group of synonyms. An exact phrase occurs no more often than its rarest
 * term, so the terms' cursors, which score with the phrase's weight, bound it for blocks and for documents. Positions are
 * read only for a document whose bound is above the floor.
 */
export class PhraseScorer extends Scorer {
  readonly cost: number;
  readonly effort: number;
  readonly #lead: TermGroup;
  /** Rarest first. */
  readonly #others: readonly TermGroup[];
  readonly #bounding: readonly PostingsCursor[];
  readonly #occurrences: Occurrences;
  readonly #scoring: PhraseScoring;
  readonly #guard: Guard;

  constructor(groups: readonly TermGroup[], occurrences: Occurrences, scoring: PhraseScoring, guard: Guard) {
    super();
    const byCost = groups.toSorted((a, b) => a.cost - b.cost);
    this.#lead = byCost[0];
    this.#others = byCost.slice(1);
    this.#bounding = occurrences.boundedByEach && scoring.bm25 ? byCost.flatMap((group) => group.sole ?? []) : [];
    this.#occurrences = occurrences;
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
    const filters = this.#scoring.bm25 === undefined;
    const { docs, scores } = batch;
    let size = 0;
    while (doc < end) {
      const aligned = bounds && sole && bounds[sole.index] <= floor ? doc + 1 : this.#align(doc);
      if (aligned === doc && (floor < 0 || this.#mayExceed(doc, floor))) {
        const frequency = this.#occurrences.count(filters);
        docs[size] = doc;
        scores[size] = frequency;
        size += +(frequency > 0);
      }
      doc = Math.max(aligned, doc + 1);
      if (doc < end) doc = lead.advance(doc);
    }
    batch.size = size;
    this.#scoreFrequencies(batch);
    this.#guard.spend(sole ? sole.count * this.effort : end - from);
    return Math.min(doc, to);
  }

  probe(docs: Int32Array, count: number, scores: Float64Array): void {
    const { bm25, norms } = this.#scoring;
    for (let at = 0; at < count; at++) {
      const frequency = this.frequencyIn(docs[at]);
      if (frequency === 0) scores[at] = MISS;
      else scores[at] = bm25 ? bm25.score(frequency, norms?.get(docs[at]) ?? DEFAULT_NORM) : 0;
    }
    this.#guard.spend(count * this.effort);
  }

  maxScore(from: number, to: number): number {
    let bound = this.#scoring.ceiling;
    for (const cursor of this.#bounding) bound = Math.min(bound, cursor.maxScore(from, to));
    return bound;
  }

  override blockEnd(from: number): number {
    return this.#bounding[0]?.blockEnd(from) ?? END;
  }

  frequencyIn(doc: number): number {
    return this.#lead.advance(doc) === doc && this.#align(doc) === doc
      ? this.#occurrences.count(!this.#scoring.bm25)
      : 0;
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

  #mayExceed(doc: number, floor: number): boolean {
    const { bm25, norms } = this.#scoring;
    return bm25 !== undefined && bm25.score(this.#occurrences.most(), norms?.get(doc) ?? DEFAULT_NORM) > floor;
  }

  #scoreFrequencies(batch: Batch): void {
    const { bm25, norms } = this.#scoring;
    const { docs, scores, size } = batch;
    if (!bm25) {
      batch.setScores(0);
      return;
    }
    if (norms) norms.gather(docs, size, batchNorms);
    else batchNorms.fill(DEFAULT_NORM, 0, size);
    for (let at = 0; at < size; at++) scores[at] = bm25.score(scores[at], batchNorms[at]);
  }
}
