import type { IndexOptions } from '../../mapping/document-sink.ts';
import type { PageReader } from '../file/page-reader.ts';
import type { TermsEntry } from '../footer.ts';
import type { Norms } from '../norms/norms-reader.ts';
import type { Bm25 } from '../postings/bm25.ts';
import { PostingsCursor } from '../postings/postings-cursor.ts';
import { contentOf, type PostingsContent } from '../postings/postings-layout.ts';
import { PostingsScan } from '../postings/postings-scan.ts';
import { mayHoldId } from './id-filter.ts';
import { TermCursor } from './term-cursor.ts';
import type { TermInfo } from './term-info.ts';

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
  #seeker: TermCursor | undefined;
  #scan: PostingsScan | undefined;

  constructor(file: PageReader, entry: TermsEntry, norms: Norms | undefined) {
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
    const { filter } = this.#entry;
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
    this.#scan ??= new PostingsScan(memory, this.#file, this.#norms?.address ?? 0, hasFreqs);
    return this.#scan;
  }

  postings(info: TermInfo, bm25?: Bm25): PostingsCursor {
    return new PostingsCursor(this.#file, this.#content, this.#norms, bm25).reset(info);
  }
}
