import type { PageReader } from '../file/page-reader.ts';
import { MAX_HEADS_BYTES, MAX_SCANNED_TERMS, type ScanClient, ScanKernel, ScanKind } from '../kernels/scan-kernel.ts';
import type { WasmMemory } from '../kernels/web-assembly.ts';
import type { TermInfo } from '../terms/term-info.ts';
import { END } from './postings-layout.ts';

export { MAX_SCANNED_TERMS, type ScanClient };

export interface ScannedTerm {
  readonly info: TermInfo;
  /** As `Bm25` has it. In a phrase, each term has the phrase's. */
  readonly weight: number;
  readonly position: number;
}

/** The first term leads. With `any`, only its documents are visited, and the others add to their scores. */
export interface ScanQuery {
  readonly kind: keyof typeof ScanKind;
  readonly terms: readonly ScannedTerm[];
  /** Absent where nothing is scored. */
  readonly normInverses: Float32Array | undefined;
}

/** No match is offered at this floor. */
export const COUNT_ONLY = Number.POSITIVE_INFINITY;

// What things cost, in about nanoseconds: for each document of a segment, of a term, or of a term that is looked up.
const WINDOW_COST = 0.005;
const BIT_SET_COST = 0.3;
const PACKED_COST = 1.5;
const DECODING_COST = 0.6;
const LOOK_UP_COST = 6;
const DISTANT_LOOK_UP_COST = 100;
/** A term is stored mostly as bit sets if it is in one of this many documents. */
const DENSE = 5;

/** Runs queries of a few terms of one field wholly in the kernel, one at a time. */
export class PostingsScan {
  readonly #kernel: ScanKernel;
  readonly #file: PageReader;
  readonly #normsAddress: number;
  readonly #hasFreqs: boolean;

  constructor(memory: WasmMemory, file: PageReader, normsAddress: number, hasFreqs: boolean) {
    this.#kernel = ScanKernel.of(memory);
    this.#file = file;
    this.#normsAddress = normsAddress;
    this.#hasFreqs = hasFreqs;
  }

  static hasRoomFor(terms: readonly ScannedTerm[]): boolean {
    return terms.reduce((sum, { info }) => sum + info.headLength, 0) <= MAX_HEADS_BYTES;
  }

  /**
   * Offers the matches above the floor. Unless the kind is `any`, it also adds matches to the tally, until they fill its
   * room or the client throws.
   */
  run(query: ScanQuery, floor: number, client: ScanClient, tally?: { count: number; readonly room: number }): void {
    const { exports } = this.#kernel;
    this.#open(query, client);
    try {
      exports.scan(ScanKind[query.kind], Math.min(tally?.room ?? 0, END), floor);
    } finally {
      if (tally) tally.count += exports.count.value;
    }
  }

  /** The documents with all or any of the terms, to `limit` or beyond. The commonest term must be the last. */
  count(query: ScanQuery, docCount: number, limit: number, client: ScanClient): number {
    const { kind, terms } = query;
    const last = terms[terms.length - 1].info.docFreq;
    const others = terms.reduce((sum, { info }) => sum + info.docFreq, -last);
    const skipsLast = kind === 'any' && !client.accepted && lookUpCost(others, last) < markingCost(last, docCount);
    const known = skipsLast ? last : 0;
    this.#open(query, client);
    return (
      known + this.#kernel.exports.countByWindows(docCount, kind === 'all', skipsLast, Math.min(limit - known, END))
    );
  }

  /** Whether `count` finds the documents with all of the terms sooner than `run` does. */
  static countsFaster({ terms }: ScanQuery, docCount: number): boolean {
    const lead = terms[0].info.docFreq;
    const marking = terms.reduce((sum, { info }) => sum + markingCost(info.docFreq, docCount), 0);
    const second = terms[1]?.info.docFreq ?? 0;
    return (
      marking + terms.length * docCount * WINDOW_COST < lead * (LOOK_UP_COST + DECODING_COST) + lookUpCost(lead, second)
    );
  }

  #open({ terms, normInverses }: ScanQuery, client: ScanClient): void {
    const { exports } = this.#kernel;
    this.#kernel.begin(this.#file, this.#normsAddress, normInverses, client);
    for (const { info, weight, position } of terms) {
      const { address, length, headLength, docFreq } = info;
      exports.addTerm(address, length, headLength, docFreq, this.#hasFreqs, weight, position - terms[0].position);
      if (docFreq === 1) exports.holdDocument(info.onlyDoc, info.totalTermFreq);
    }
  }
}

function markingCost(docFreq: number, docCount: number): number {
  return docFreq * (docFreq * DENSE > docCount ? BIT_SET_COST : PACKED_COST);
}

function lookUpCost(lookUps: number, docFreq: number): number {
  return lookUps * LOOK_UP_COST + Math.min(lookUps * DISTANT_LOOK_UP_COST, docFreq * DECODING_COST);
}
