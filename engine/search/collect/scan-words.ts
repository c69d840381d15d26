import { hasBit } from '../../segment/bits.ts';
import {
  COUNT_ONLY,
  PostingsScan,
  type ScanClient,
  type ScannedTerm,
  type ScanQuery,
} from '../../segment/postings/postings-scan.ts';
import type { Guard } from '../guard.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Words } from '../weights/words.ts';
import type { Tally } from './matches.ts';
import type { TopScores } from './top-scores.ts';

/** The words that one segment has, rarest first, and the way from its matches to the collector. */
class SegmentScan implements ScanQuery, ScanClient {
  readonly kind: Words['kind'];
  readonly normInverses: Float32Array | undefined;
  readonly accepted: Int32Array | undefined;
  readonly terms: readonly ScannedTerm[];
  readonly segment: SearchSegment;
  readonly #postings: PostingsScan;
  readonly #top: TopScores | undefined;
  readonly #guard: Guard;
  /** Of a union: the documents that some pass has offered. */
  readonly #offered: Set<number> | undefined;

  constructor(
    { kind, normInverses }: Words,
    terms: readonly ScannedTerm[],
    segment: SearchSegment,
    postings: PostingsScan,
    top: TopScores | undefined,
    guard: Guard,
  ) {
    this.kind = kind;
    this.normInverses = normInverses;
    this.accepted = segment.accepted;
    this.terms = terms;
    this.segment = segment;
    this.#postings = postings;
    this.#top = top;
    this.#guard = guard;
    this.#offered = kind === 'any' && top ? new Set() : undefined;
  }

  /** Adds to the tally, if there is one, and ranks with the rarest term as the lead. */
  firstPass(tally: Tally | undefined): void {
    const { kind, segment } = this;
    const floor = this.#top?.floorAt(segment.base) ?? COUNT_ONLY;
    const countsApart = kind === 'any' || (kind === 'all' && this.#postings.countsFaster(this));
    if (tally && countsApart) tally.count += this.#postings.count(this, tally.room, this);
    if (tally && !countsApart) this.#postings.run(this, floor, this, tally);
    else if (this.#top) this.#postings.run(this, floor, this);
  }

  /** Of a union: ranks the documents that lack the terms before `lead`, if the rest can lift any above the floor. */
  laterPass(lead: number, top: TopScores): void {
    const terms = this.terms.slice(lead);
    const floor = top.floorAt(this.segment.base);
    if (terms.length === 0 || Math.fround(terms.reduce((sum, { weight }) => sum + weight, 0)) <= floor) return;
    this.#postings.run({ kind: 'any', terms, normInverses: this.normInverses }, floor, this);
  }

  /** A later pass meets documents of earlier ones again, with a part of their scores. */
  offer(doc: number, score: number): number {
    const top = this.#top as TopScores;
    const { accepted, base } = this.segment;
    if ((!accepted || hasBit(accepted, doc)) && !this.#offered?.has(doc)) {
      this.#offered?.add(doc);
      top.offer(base + doc, score);
    }
    return top.floorAt(base + doc);
  }

  spend(steps: number): void {
    this.#guard.spend(steps);
  }
}

/**
 * Counts the matches in the `uncounted` segments and ranks those of all, in the kernel. A union takes a pass for each
 * term, the rarest first, in which the commoner terms only add to scores. That is MAXSCORE (Turtle and Flood, 1995) in an
 * order that raises the floor early, so most later passes skip nearly everything, or never start.
 *
 * False, with nothing done, if some segment is beyond the kernel.
 */
export function scanWords(
  words: Words,
  segments: readonly SearchSegment[],
  uncounted: ReadonlySet<SearchSegment>,
  tally: Tally,
  top: TopScores | undefined,
  guard: Guard,
): boolean {
  const scans: SegmentScan[] = [];
  for (const segment of segments) {
    const terms = termsIn(segment, words);
    if (terms.length < (words.kind === 'any' ? 1 : words.terms.length)) continue;
    const postings = segment.reader.terms(words.field)?.scan(words.kind === 'phrase');
    if (!postings || !PostingsScan.hasRoomFor(terms)) return false;
    scans.push(new SegmentScan(words, terms, segment, postings, top, guard));
  }
  for (const scan of scans) {
    guard.check();
    scan.firstPass(!tally.isOver && uncounted.has(scan.segment) ? tally : undefined);
  }
  if (words.kind !== 'any' || !top) return true;
  for (let lead = 1; lead < words.terms.length; lead++) for (const scan of scans) scan.laterPass(lead, top);
  return true;
}

function termsIn({ ordinal }: SearchSegment, words: Words): ScannedTerm[] {
  const terms: ScannedTerm[] = [];
  for (const { infos, weight, position } of words.terms) {
    const info = infos[ordinal];
    if (!info) continue;
    let at = terms.length;
    for (; at > 0 && terms[at - 1].info.docFreq > info.docFreq; at--) terms[at] = terms[at - 1];
    terms[at] = { info, weight, position };
  }
  return terms;
}
