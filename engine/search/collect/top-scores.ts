import type { Batch } from '../scorers/batch.ts';
import { NO_FLOOR } from '../scorers/scorer.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Collector, Ranking } from './collector.ts';

/** The highest scores, in a binary heap with the worst hit on top. The earlier document wins a tie. */
export class TopScores implements Collector {
  readonly needsScores = true;
  readonly schedule = undefined;
  floor = NO_FLOOR;
  readonly #capacity: number;
  readonly #docs: number[] = [];
  readonly #scores: number[] = [];
  #base = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  enter(segment: SearchSegment): void {
    this.#base = segment.base;
  }

  skipTo(from: number): number {
    return from;
  }

  collect({ docs, scores, size }: Batch): void {
    let { floor } = this;
    for (let at = 0; at < size; at++) {
      if (scores[at] <= floor) continue;
      this.#add(this.#base + docs[at], scores[at]);
      floor = this.floor;
    }
  }

  /** Unlike `collect`, takes documents in any order. `doc` is the shard's number. */
  offer(doc: number, score: number): void {
    if (score > this.floorAt(doc)) this.#add(doc, score);
  }

  /** The floor for the documents from this one on. Those before the worst hit need only tie with it. */
  floorAt(doc: number): number {
    return this.floor === NO_FLOOR || doc >= this.#docs[0] ? this.floor : floatBelow(this.floor);
  }

  finish(): Ranking {
    const docs = this.#docs;
    const scores = this.#scores;
    for (let last = docs.length - 1; last > 0; last--) {
      const doc = docs[last];
      const score = scores[last];
      docs[last] = docs[0];
      scores[last] = scores[0];
      this.#sink(doc, score, last);
    }
    return { docs, scores, maxScore: scores[0] ?? Number.NaN };
  }

  #add(doc: number, score: number): void {
    const docs = this.#docs;
    const scores = this.#scores;
    if (docs.length === this.#capacity) {
      this.#sink(doc, score, docs.length);
    } else {
      let at = docs.length;
      for (; at > 0 && isWorse(score, doc, scores[(at - 1) >> 1], docs[(at - 1) >> 1]); at = (at - 1) >> 1) {
        docs[at] = docs[(at - 1) >> 1];
        scores[at] = scores[(at - 1) >> 1];
      }
      docs[at] = doc;
      scores[at] = score;
    }
    if (docs.length === this.#capacity) this.floor = scores[0];
  }

  /** Puts a hit in place of the top one, among the first `size`. */
  #sink(doc: number, score: number, size: number): void {
    const docs = this.#docs;
    const scores = this.#scores;
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && isWorse(scores[child + 1], docs[child + 1], scores[child], docs[child])) child++;
      if (!isWorse(scores[child], docs[child], score, doc)) break;
      docs[at] = docs[child];
      scores[at] = scores[child];
      at = child;
    }
    docs[at] = doc;
    scores[at] = score;
  }
}

function isWorse(score: number, doc: number, otherScore: number, otherDoc: number): boolean {
  return score < otherScore || (score === otherScore && doc > otherDoc);
}

/** The next 32-bit float down. */
function floatBelow(score: number): number {
  return Math.fround(score - Math.max(score * 2 ** -24 * (1 + 2 ** -20), 2 ** -149));
}
