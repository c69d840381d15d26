import { COLUMN_BLOCK } from '../../segment/columns/column-reader.ts';
import { compareSortValue } from '../hit-order.ts';
import type { Plan } from '../plan.ts';
import type { SortValue } from '../request.ts';
import { type Batch, batches } from '../scorers/batch.ts';
import { NO_FLOOR } from '../scorers/scorer.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { SortKey } from '../sort/sort-keys.ts';
import { bestFirst } from './best-first.ts';
import type { Collector, Ranking } from './collector.ts';
import { ColumnSieve } from './column-sieve.ts';
import { HitHeap, type SortedHit } from './hit-heap.ts';
import { requiredRanges } from './required-ranges.ts';

/** Only hits that come after these sort values count, and of those that tie with them, only the ones after `doc`. */
export interface After {
  readonly values: readonly SortValue[];
  readonly doc: number;
}

export interface TopSortedOptions {
  readonly keys: readonly SortKey[];
  readonly capacity: number;
  readonly after: After | undefined;
  /** A plan that all hits match. */
  readonly matches: Plan | undefined;
  /** For collapsing: only the best hit of each group is kept. */
  readonly openGroups: ((segment: SearchSegment) => (doc: number) => SortValue) | undefined;
  readonly reportsValues: boolean;
  readonly tracksScores: boolean;
}

/** The first hits in the order of some sort keys. The first key decides what can be skipped. */
export class TopSorted implements Collector {
  readonly needsScores: boolean;
  readonly schedule: Collector['schedule'];
  floor = NO_FLOOR;
  readonly #options: TopSortedOptions;
  readonly #heap: HitHeap;
  readonly #groups = new Map<SortValue | undefined, SortedHit>();
  readonly #sieves = new Map<SearchSegment, ColumnSieve>();
  /** Whether hits that tie on the first key go by document. */
  readonly #tiesGoByDoc: boolean;
  /** Whether every key can be read for descending documents too. */
  readonly #readsBackwards: boolean;
  /** The last hit that is kept, once there are `capacity` of them. */
  #worst: SortedHit | undefined;
  #maxScore = Number.NEGATIVE_INFINITY;

  #segment: SearchSegment | undefined;
  #base = 0;
  #sieve: ColumnSieve | undefined;
  #readers: ((doc: number, score: number) => SortValue)[] | undefined;
  #groupOf: ((doc: number) => SortValue) | undefined;

  constructor(options: TopSortedOptions) {
    const { keys, tracksScores } = options;
    this.#options = options;
    this.#heap = new HitHeap(keys.map((key) => key.sort));
    this.needsScores = tracksScores || keys.some((key) => key.needsScores);
    this.#tiesGoByDoc = keys.length === 1 || (keys[1].type === 'DOC' && !keys[1].sort.descending);
    this.#readsBackwards = keys.every((key) => key.column || key.type === 'DOC' || key.type === 'SCORE');
    // The highest score can only be known by seeing every match.
    if (keys[0].column && !tracksScores) {
      const contest = {
        sieveFor: (segment: SearchSegment) => this.#sieveFor(segment),
        isFull: () => this.#worst !== undefined,
      };
      this.schedule = (segments, weight) => bestFirst(segments, weight, contest);
    }
  }

  enter(segment: SearchSegment): void {
    this.#segment = segment;
    this.#base = segment.base;
    this.#sieve = this.#options.keys[0].column && this.#sieveFor(segment);
    this.#readers = undefined;
  }

  skipTo(from: number, to: number): number {
    const { keys, after, tracksScores } = this.#options;
    const sieve = this.#sieve;
    if (tracksScores) return from;
    if (sieve) {
      let doc = from;
      for (let block = Math.floor(from / COLUMN_BLOCK); doc < to; doc = ++block * COLUMN_BLOCK) {
        const best = sieve.bestIn(block);
        if (best < sieve.worst || (best === sieve.worst && !this.#losesTie(doc, sieve))) break;
      }
      return doc;
    }
    const { docOffset, sort } = keys[0];
    if (docOffset === undefined || sort.descending) return from;
    if (this.#worst && this.#base + from > this.#worst.doc) return to;
    return after ? Math.max(from, Math.min(to, Math.floor(Number(after.values[0]) - docOffset - this.#base))) : from;
  }

  collect(batch: Batch): void {
    const { docs, scores, size } = batch;
    if (this.needsScores) for (let at = 0; at < size; at++) this.#maxScore = Math.max(this.#maxScore, scores[at]);
    if (this.#sieve) this.#collectThroughSieve(batch, this.#sieve);
    else for (let at = 0; at < size; at++) if (scores[at] > this.floor) this.#offer(docs[at], scores[at]);
  }

  finish(): Ranking {
    const { keys, reportsValues, tracksScores, openGroups } = this.#options;
    const hits = this.#heap.bestFirst();
    const reportsScores = tracksScores || keys.some((key) => key.type === 'SCORE');
    return {
      docs: hits.map((hit) => hit.doc),
      scores: hits.map((hit) => (reportsScores ? hit.score : Number.NaN)),
      sortValues: reportsValues ? hits.map((hit) => hit.values) : undefined,
      collapseKeys: openGroups && hits.map((hit) => hit.group ?? null),
      maxScore: (tracksScores || !reportsValues) && this.#maxScore >= 0 ? this.#maxScore : Number.NaN,
    };
  }

  #collectThroughSieve(batch: Batch, sieve: ColumnSieve): void {
    const { docs, scores, size } = batch;
    if (size === 0) return;
    const scratch = batches.take();
    const ranks = scratch.scores;
    sieve.readRanks(batch, ranks);
    // Starting from the better end spares the heap a run of hits that each displace the last.
    const backwards = this.#readsBackwards && ranks[size - 1] < ranks[0];
    for (let step = 0; step < size; step++) {
      const at = backwards ? size - 1 - step : step;
      const rank = ranks[at];
      if (rank > sieve.worst || rank < sieve.firstUnseen(docs[at])) continue;
      if (rank === sieve.worst && this.#losesTie(docs[at], sieve)) continue;
      this.#offer(docs[at], scores[at]);
    }
    batches.give(scratch);
  }

  #losesTie(doc: number, sieve: ColumnSieve): boolean {
    return this.#tiesGoByDoc && this.#worst !== undefined && this.#base + doc > this.#worst.doc && sieve.worstIsExact;
  }

  #offer(doc: number, score: number): void {
    const { keys, after, capacity } = this.#options;
    const readers = this.#readers ?? this.#openReaders();
    const heap = this.#heap;
    const worst = this.#worst;
    const first = readers[0](doc, score);
    if (worst && compareSortValue(keys[0].sort, first, worst.values[0]) > 0) return;
    const values = [first];
    for (let at = 1; at < readers.length; at++) values.push(readers[at](doc, score));
    const shardDoc = this.#base + doc;
    if (worst && heap.compare(values, shardDoc, worst) > 0) return;
    if (after && heap.compare(values, shardDoc, after) <= 0) return;

    const hit = { doc: shardDoc, score, values, group: this.#groupOf?.(doc), slot: 0 };
    const rival = this.#groupOf && this.#groups.get(hit.group);
    if (rival && heap.compare(values, shardDoc, rival) > 0) return;
    const displaced = rival ?? worst;
    if (displaced) heap.replace(displaced, hit);
    else heap.push(hit);
    if (this.#groupOf) {
      if (displaced) this.#groups.delete(displaced.group);
      this.#groups.set(hit.group, hit);
    }
    if (heap.size === capacity) this.#raiseBar(heap.worst);
  }

  #raiseBar(worst: SortedHit): void {
    this.#worst = worst;
    if (this.#sieve) this.#sieve.worst = this.#sieve.rankOf(worst.values[0]);
    const { type, sort } = this.#options.keys[0];
    if (type !== 'SCORE' || !sort.descending) return;
    this.floor = this.#tiesGoByDoc ? worst.score : worst.score * (1 - 2 ** -23) - Number.MIN_VALUE;
  }

  /** Most ranges of a sorted search yield no hit, so readers wait for the first. */
  #openReaders(): ((doc: number, score: number) => SortValue)[] {
    const segment = this.#segment as SearchSegment;
    this.#groupOf = this.#options.openGroups?.(segment);
    this.#readers = this.#options.keys.map((key) => key.open(segment));
    return this.#readers;
  }

  /** Hits before this document of the shard that tie with `after` on the first key were on earlier pages. */
  #tiesResumeAt(): number {
    const { keys, after } = this.#options;
    if (!after || !this.#tiesGoByDoc) return 0;
    return keys.length === 1 ? after.doc : Number(after.values[1]) - (keys[1].docOffset ?? 0);
  }

  #sieveFor(segment: SearchSegment): ColumnSieve {
    const { keys, after, matches } = this.#options;
    const { sort, column } = keys[0] as Required<SortKey>;
    const sieve = this.#sieves.getOrInsertComputed(segment, () => {
      const created = new ColumnSieve(sort, column, segment, after?.values[0], this.#tiesResumeAt() - segment.base);
      if (matches) for (const range of requiredRanges(matches, column.field.name)) created.confineTo(range);
      return created;
    });
    if (this.#worst) sieve.worst = sieve.rankOf(this.#worst.values[0]);
    return sieve;
  }
}
