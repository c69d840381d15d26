import type { PageReader } from '../file/page-reader.ts';
import { MAX_HEADS_BYTES, MAX_SCANNED_TERMS, type ScanClient, ScanKernel, ScanKind } from '../kernels/scan-kernel.ts';
import type { WasmMemory } from '../kernels/web-assembly.ts';
import type { TermInfo } from '../terms/term-info.ts';
import { mapLength } from './frequency-map.ts';
import { END } from './postings-layout.ts';
import { ScanCosts } from './scan-costs.ts';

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

export interface ScannedField {
  /** Of the segment. */
  readonly docCount: number;
  /** 0 for a field without norms. */
  readonly normsAddress: number;
  readonly hasFreqs: boolean;
  /** The least `docFreq` of a term with a frequency map. */
  readonly mappedFrom: number;
}

/** Runs queries of a few terms of one field wholly in the kernel, one at a time. */
export class PostingsScan {
  readonly #kernel: ScanKernel;
  readonly #file: PageReader;
  readonly #field: ScannedField;
  readonly #costs: ScanCosts;

  constructor(memory: WasmMemory, file: PageReader, field: ScannedField) {
    this.#kernel = ScanKernel.of(memory);
    this.#file = file;
    this.#field = field;
    this.#costs = new ScanCosts(field.docCount, field.mappedFrom);
  }

  static hasRoomFor(terms: readonly ScannedTerm[]): boolean {
    return (
      terms.reduce((sum, { info }) => sum + info.headLength + decodedHeadBytes(info.docFreq), 0) <= MAX_HEADS_BYTES
    );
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

  /** The documents with all or any of the terms, to `limit` or beyond. The terms must come rarest first. */
  count(query: ScanQuery, limit: number, client: ScanClient): number {
    const { kind, terms } = query;
    if (kind === 'any' && !client.accepted && this.#costs.exclusion(terms) < this.#costs.windows(terms)) {
      return this.#countByExclusion(terms, limit, client);
    }
    this.#open(query, client);
    return this.#kernel.exports.countByWindows(kind === 'all', Math.min(limit, END));
  }

  /** Whether `count` finds the documents with all of the terms sooner than `run` does. */
  countsFaster({ terms }: ScanQuery): boolean {
    return this.#costs.windows(terms) < this.#costs.intersection(terms);
  }

  /** A union has the documents of its last term, and those of each other term that lack all after it. */
  #countByExclusion(terms: readonly ScannedTerm[], limit: number, client: ScanClient): number {
    const { exports } = this.#kernel;
    let count = terms[terms.length - 1].info.docFreq;
    for (let lead = terms.length - 2; lead >= 0 && count < limit; lead--) {
      this.#open({ kind: 'alone', terms: terms.slice(lead), normInverses: undefined }, client);
      exports.scan(ScanKind.alone, Math.min(limit - count, END), COUNT_ONLY);
      count += exports.count.value;
    }
    return count;
  }

  #open({ terms, normInverses }: ScanQuery, client: ScanClient): void {
    const { exports } = this.#kernel;
    const { docCount, normsAddress, hasFreqs, mappedFrom } = this.#field;
    this.#kernel.begin(this.#file, normInverses, client);
    exports.begin(terms.length, docCount, normsAddress, client.accepted !== undefined);
    for (const { info, weight, position } of terms) {
      const { address, length, headLength, docFreq } = info;
      exports.addTerm(address, length, headLength, docFreq, hasFreqs, weight, position - terms[0].position);
      if (docFreq === 1) exports.holdDocument(info.onlyDoc, info.totalTermFreq);
      if (docFreq >= mappedFrom) exports.useMap(address + length - headLength - mapLength(docCount));
    }
  }
}

/** At most: the kernel takes 48 bytes for each group of 4,096 documents, and a few times that for the term. */
function decodedHeadBytes(docFreq: number): number {
  return docFreq / 64 + 256;
}
