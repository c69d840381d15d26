import type { TokenBuffer } from '../../analysis/token-buffer.ts';
import { illegalArgument } from '../../base/errors.ts';
import type { IndexOptions, SinkField } from '../../mapping/document-sink.ts';
import { borrowInt32s, extended, grown, NO_INT32S, release } from '../arrays.ts';
import { encodeLength } from '../norms/length-norm.ts';
import { contentOf, type PostingsContent } from '../postings/postings-layout.ts';
import { DROPPED } from '../segment-writer.ts';
import type { TermsWriter } from '../terms/terms-writer.ts';
import type { TermTable } from './term-table.ts';

const MAX_POSITION = 2 ** 31 - 129;

// The words of a document's entry.
const DOC = 0;
const TOKENS_END = 1;
const LENGTH = 2;
const ENTRY_WORDS = 3;

/**
 * One field's tokens, in the order they came. Nothing is inverted until the segment is written, and then by one counting
 * sort: so adding a token is one hash lookup and an append, and dropping a document costs nothing.
 *
 *     tokens      term id | [position]
 *     documents   document | where its tokens end | length
 */
export class PostingsBuffer {
  readonly indexOptions: IndexOptions;
  readonly #content: PostingsContent;
  readonly #tokenWords: number;
  readonly #terms: TermTable;
  #tokens = NO_INT32S;
  #tokensEnd = 0;
  #documents = NO_INT32S;
  /** Where the last document's entry is. */
  #entry = -ENTRY_WORDS;
  #doc = -1;
  /** Where the last document's next value begins. */
  #nextPosition = 0;

  constructor(indexOptions: IndexOptions, terms: TermTable) {
    this.#terms = terms;
    this.indexOptions = indexOptions;
    this.#content = contentOf(indexOptions);
    this.#tokenWords = this.#content.hasPositions ? 2 : 1;
  }

  get memoryBytes(): number {
    return 4 * (this.#tokensEnd + this.#entry + ENTRY_WORDS);
  }

  addTerm(doc: number, termId: number): void {
    this.#prepare(doc, 1);
    this.#tokens[this.#tokensEnd] = termId;
    this.#finishValue(1, 1);
  }

  addTokens(doc: number, field: SinkField, buffer: TokenBuffer): void {
    const { count, positions } = buffer;
    this.#prepare(doc, count);
    if (count > 0 && this.#nextPosition + positions[count - 1] > MAX_POSITION) {
      throw illegalArgument(`position overflowed Integer.MAX_VALUE for field '${field.name}'`);
    }
    const tokens = this.#tokens;
    const words = this.#tokenWords;
    const firstPosition = this.#nextPosition | 0;
    this.#terms.internAll(buffer, tokens, this.#tokensEnd, words);
    let length = 0;
    for (let index = 0, at = this.#tokensEnd, previous = -1; index < count; index++, at += words) {
      if (words > 1) tokens[at + 1] = firstPosition + positions[index];
      if (positions[index] !== previous) length++;
      previous = positions[index];
    }
    this.#nextPosition += buffer.positionCount + field.positionGap;
    this.#finishValue(count, length);
  }

  fillNorms(docMap: Int32Array, norms: Uint8Array): void {
    const documents = this.#documents;
    const lastSeen = this.#content.hasFreqs ? undefined : new Int32Array(this.#terms.count).fill(-1);
    for (let entry = 0, at = 0; entry <= this.#entry; entry += ENTRY_WORDS) {
      let length = documents[entry + LENGTH];
      if (lastSeen) {
        // Without frequencies, the length is the number of distinct terms.
        for (length = 0; at < documents[entry + TOKENS_END]; at++) {
          if (lastSeen[this.#tokens[at]] !== entry) length++;
          lastSeen[this.#tokens[at]] = entry;
        }
      }
      const doc = docMap[documents[entry + DOC]];
      if (doc !== DROPPED) norms[doc] = encodeLength(length);
    }
  }

  write(docMap: Int32Array, writer: TermsWriter): void {
    const order = this.#terms.sorted();
    const starts = borrowInt32s(order.length).fill(0);
    const ends = borrowInt32s(order.length);
    const occurrences = borrowInt32s(this.#tokensEnd);
    this.#countTokens(starts);
    placeTerms(order, starts);
    ends.set(starts);
    this.#invert(docMap, ends, occurrences);
    this.#writeTerms(order, starts, ends, occurrences, writer);
    release(starts, ends, occurrences);
  }

  release(): void {
    release(this.#tokens, this.#documents);
  }

  #writeTerms(order: Int32Array, starts: Int32Array, ends: Int32Array, occurrences: Int32Array, writer: TermsWriter) {
    const terms = this.#terms;
    for (let rank = 0; rank < order.length; rank++) {
      const id = order[rank];
      writer.postings.addOccurrences(occurrences, starts[id], ends[id]);
      writer.finishTerm(terms.arena.bytes, terms.starts[id], terms.starts[id + 1]);
    }
  }

  #prepare(doc: number, tokenCount: number): void {
    const needed = this.#tokensEnd + tokenCount * this.#tokenWords;
    if (needed > this.#tokens.length) {
      this.#tokens = new Int32Array(extended(this.#tokens, 4 * Math.max(needed, 2 * this.#tokens.length, 8)));
    }
    if (doc === this.#doc) return;
    this.#doc = doc;
    this.#nextPosition = 0;
    this.#entry += ENTRY_WORDS;
    if (this.#entry + ENTRY_WORDS > this.#documents.length) this.#documents = grown(this.#documents, 0);
    this.#documents[this.#entry + DOC] = doc;
    this.#documents[this.#entry + TOKENS_END] = this.#tokensEnd;
  }

  #finishValue(tokenCount: number, length: number): void {
    this.#tokensEnd += tokenCount * this.#tokenWords;
    this.#documents[this.#entry + TOKENS_END] = this.#tokensEnd;
    this.#documents[this.#entry + LENGTH] += length;
  }

  #countTokens(sizes: Int32Array): void {
    const tokens = this.#tokens;
    const words = this.#tokenWords;
    for (let at = 0, end = this.#tokensEnd; at < end; at += words) sizes[tokens[at]] += words;
  }

  /** Sorts the tokens that are kept by term, each with its new document in place of the term, and moves `places` on. */
  #invert(docMap: Int32Array, places: Int32Array, occurrences: Int32Array): void {
    const tokens = this.#tokens;
    const words = this.#tokenWords;
    const documents = this.#documents;
    for (let entry = 0, at = 0; entry <= this.#entry; entry += ENTRY_WORDS) {
      const doc = docMap[documents[entry + DOC]];
      const end = documents[entry + TOKENS_END];
      if (doc === DROPPED) at = end;
      for (; at < end; at += words) {
        const id = tokens[at];
        const place = places[id];
        places[id] = place + words;
        occurrences[place] = doc;
        if (words > 1) occurrences[place + 1] = tokens[at + 1];
      }
    }
  }
}

/** Turns the size of each term's occurrences into where they begin. */
function placeTerms(order: Int32Array, sizes: Int32Array): void {
  for (let rank = 0, place = 0; rank < order.length; rank++) {
    const size = sizes[order[rank]];
    sizes[order[rank]] = place;
    place += size;
  }
}
