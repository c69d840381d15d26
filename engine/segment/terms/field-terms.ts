import type { IndexOptions } from '../../mapping/document-sink.ts';
import type { PageReader } from '../file/page-reader.ts';
import type { TermsEntry } from '../footer.ts';
import { MAX_TERM_BYTES, ScanKernel } from '../kernels/scan-kernel.ts';
import type { Norms } from '../norms/norms-reader.ts';
import type { Bm25 } from '../postings/bm25.ts';
import { PostingsCursor } from '../postings/postings-cursor.ts';
import { contentOf, type PostingsContent } from '../postings/postings-layout.ts';
import { PostingsScan } from '../postings/postings-scan.ts';
import { mayHoldId } from './id-filter.ts';
import { TermCursor } from './term-cursor.ts';
import { TermInfo } from './term-info.ts';

/** One field's inverted index in one segment. Its statistics count deleted documents too. */
export class FieldTerms {
  readonly indexOptions: IndexOptions;
  /** Of the documents that have any term. */
  readonly docCount: number;
  readonly sumDocFreq: number;
  readonly sumTotalTermFreq: number;
  readonly termCount: number;
  readonly #file: PageReader;
  readonly #entry: TermsEntry;
  readonly #content: PostingsContent;
  readonly #norms: Norms | undefined;
  readonly #segmentDocCount: number;
  #seeker: TermCursor | undefined;
  #kernel: ScanKernel | undefined;
  #scan: PostingsScan | undefined;

  constructor(file: PageReader, entry: TermsEntry, norms: Norms | undefined, segmentDocCount: number) {
    this.#segmentDocCount = segmentDocCount;
    this.#file = file;
    this.#entry = entry;
    this.#content = contentOf(entry.indexOptions);
    this.#norms = norms;
    this.indexOptions = entry.indexOptions;
    this.docCount = entry.docCount;
    this.sumDocFreq = entry.sumDocFreq;
    this.sumTotalTermFreq = entry.sumTotalTermFreq;
    this.termCount = entry.dictionary.termCount;
  }

  lookup(term: Uint8Array, length = term.length): TermInfo | undefined {
    const { filter, dictionary } = this.#entry;
    const { memory } = this.#file;
    // Ids are looked up by threads that write, which have no other use for the kernel.
    if (memory && filter === undefined && length <= MAX_TERM_BYTES) {
      this.#kernel ??= ScanKernel.of(memory);
      const found = this.#kernel.lookUp(this.#file, dictionary, this.#content.hasPositions, term, length);
      return found && TermInfo.of(found);
    }
    if (filter !== undefined && !mayHoldId(this.#file, filter, term, length)) return undefined;
    this.#seeker ??= this.cursor();
    return this.#seeker.seekExact(term, length) ? this.#seeker.info.copy() : undefined;
  }

  cursor(): TermCursor {
    return new TermCursor(this.#file, this.#entry.dictionary, this.#content);
  }

  /** Undefined where the kernel cannot read the field, or the field lacks the positions that are asked for. */
  scan(withPositions: boolean): PostingsScan | undefined {
    const { memory } = this.#file;
    const { hasFreqs, hasPositions } = this.#content;
    if (!memory || this.#norms?.address === 0 || (withPositions && !hasPositions)) return undefined;
    this.#scan ??= new PostingsScan(memory, this.#file, {
      docCount: this.#segmentDocCount,
      normsAddress: this.#norms?.address ?? 0,
      hasFreqs,
      mappedFrom: this.#entry.mappedFrom ?? Number.POSITIVE_INFINITY,
    });
    return this.#scan;
  }

  postings(info: TermInfo, bm25?: Bm25): PostingsCursor {
    return new PostingsCursor(this.#file, this.#content, this.#norms, bm25).reset(info);
  }
}
