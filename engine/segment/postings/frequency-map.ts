import type { PageWriter } from '../file/page-writer.ts';

// A common term also has four bits for each document of its segment, which a search reads without any skip table. They are
// the index of the first of CEILINGS that the term's frequency does not exceed, so only a high frequency is left inexact.
// Sixteen bytes hold 32 documents: the first sixteen in their low halves, and the others in their high halves.

const CEILINGS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 17, 24, 36, 64, Number.POSITIVE_INFINITY];
const CODES = Uint8Array.from({ length: 66 }, (_, freq) => CEILINGS.findIndex((ceiling) => freq <= ceiling));

/** A term has a map if it is in one of this many documents. By Zipf's law, the maps then take about 3 bits a token. */
const COMMON = 8;
/** Fewer documents are read quickly enough from their blocks. */
const LEAST_DOC_FREQ = 1024;

export function mapLength(docCount: number): number {
  return 16 * Math.ceil(docCount / 32);
}

/** Builds the maps of one field's terms, one after another. */
export class FrequencyMapWriter {
  /** The least `docFreq` of a term with a map. */
  readonly mappedFrom: number;
  readonly #length: number;
  #bytes: Uint8Array | undefined;
  /** `#bytes`, while a term that may get a map is being written. */
  #open: Uint8Array | undefined;

  constructor(docCount: number) {
    this.mappedFrom = Math.max(LEAST_DOC_FREQ, Math.ceil(docCount / COMMON));
    this.#length = mapLength(docCount);
  }

  /** Before a term's first document. It must not turn out to have more. */
  expect(mostDocs: number): void {
    this.#open = undefined;
    if (mostDocs < this.mappedFrom) return;
    this.#bytes = this.#bytes?.fill(0) ?? new Uint8Array(this.#length);
    this.#open = this.#bytes;
  }

  add(docs: Int32Array, freqs: Int32Array, count: number): void {
    const bytes = this.#open;
    if (bytes === undefined) return;
    for (let index = 0; index < count; index++) {
      const doc = docs[index];
      bytes[((doc >>> 5) << 4) | (doc & 15)] |= CODES[Math.min(freqs[index], CODES.length - 1)] << ((doc & 16) >>> 2);
    }
  }

  finishTerm(docFreq: number, out: PageWriter): void {
    if (docFreq >= this.mappedFrom) {
      if (this.#open === undefined) throw new RangeError(`a term has [${docFreq}] documents, more than were expected`);
      out.array(this.#open);
    }
    this.#open = undefined;
  }
}
