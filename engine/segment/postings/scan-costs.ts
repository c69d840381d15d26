// What the kernel's ways of counting cost, in about nanoseconds. They decide only which way is taken.

/** For each document of a segment: a term's window, and filling it from a frequency map. */
const WINDOW_COST = 0.005;
const MAP_COST = 0.08;
/** For each document of a term. */
const BIT_SET_COST = 0.4;
const MARKING_COST = 2;
const LISTING_COST = 2;
const DECODING_COST = 0.6;
/** For each document that is looked up: at least, and in addition where the next is far off. */
const LOOK_UP_COST = 3;
const DISTANT_BLOCK_COST = 120;
const DISTANT_MAP_COST = 15;
/** A term is stored mostly as bit sets if it is in one of this many documents. */
const DENSE = 5;

/** Terms come rarest first. */
type Terms = readonly { readonly info: { readonly docFreq: number } }[];

export class ScanCosts {
  readonly #docCount: number;
  readonly #mappedFrom: number;

  constructor(docCount: number, mappedFrom: number) {
    this.#docCount = docCount;
    this.#mappedFrom = mappedFrom;
  }

  /** Of setting each term's documents as bits. */
  windows(terms: Terms): number {
    const docCount = this.#docCount;
    let cost = terms.length * docCount * WINDOW_COST;
    for (const { info } of terms) {
      if (info.docFreq >= this.#mappedFrom) cost += docCount * MAP_COST;
      else cost += info.docFreq * (info.docFreq * DENSE > docCount ? BIT_SET_COST : MARKING_COST);
    }
    return cost;
  }

  /** Of looking the first term's documents up. Few are left after the second. */
  intersection(terms: Terms): number {
    const lead = terms[0].info.docFreq;
    return lead * LISTING_COST + this.#lookUps(lead, terms[1]?.info.docFreq ?? 0);
  }

  /** Of looking each term's documents up in all terms after it. */
  exclusion(terms: Terms): number {
    let cost = 0;
    for (let lead = 0; lead < terms.length - 1; lead++) {
      const { docFreq } = terms[lead].info;
      cost += docFreq * LISTING_COST;
      for (let at = lead + 1; at < terms.length; at++) cost += this.#lookUps(docFreq, terms[at].info.docFreq);
    }
    return cost;
  }

  #lookUps(count: number, docFreq: number): number {
    const reading =
      docFreq >= this.#mappedFrom
        ? Math.min(count * DISTANT_MAP_COST, this.#docCount * MAP_COST)
        : Math.min(count * DISTANT_BLOCK_COST, docFreq * DECODING_COST);
    return count * LOOK_UP_COST + reading;
  }
}
