import type { IndexOptions } from '../../mapping/document-sink.ts';
import { countBits } from '../bits.ts';
import type { PageWriter } from '../file/page-writer.ts';
import type { TermsEntry } from '../footer.ts';
import { contentOf } from '../postings/postings-layout.ts';
import { PostingsWriter } from '../postings/postings-writer.ts';
import { DictionaryWriter } from './dictionary-writer.ts';
import type { IdFilterWriter } from './id-filter.ts';

/** Writes one field's inverted index. For each term in order: add its documents to `postings`, then call `finishTerm`. */
export class TermsWriter {
  readonly postings: PostingsWriter;
  readonly #out: PageWriter;
  readonly #indexOptions: IndexOptions;
  readonly #dictionary: DictionaryWriter;
  readonly #filter: IdFilterWriter | undefined;
  #sumDocFreq = 0;
  #sumTotalTermFreq = 0;

  constructor(out: PageWriter, options: IndexOptions, docCount: number, norms?: Uint8Array, filter?: IdFilterWriter) {
    this.#out = out;
    this.#indexOptions = options;
    this.#dictionary = new DictionaryWriter(out);
    this.#filter = filter;
    this.postings = new PostingsWriter(out, contentOf(options), norms, docCount);
    this.postings.startTerm();
  }

  /** A term that was given no documents is left out. */
  finishTerm(bytes: Uint8Array, start: number, end: number): void {
    const info = this.postings.finishTerm();
    if (info.docFreq === 0) return;
    this.#sumDocFreq += info.docFreq;
    this.#sumTotalTermFreq += info.totalTermFreq;
    this.#dictionary.addIndexed(bytes, start, end, info, this.postings.content);
    this.#filter?.add(bytes, start, end);
    this.postings.startTerm();
  }

  /** Undefined if no term is left. */
  finish(): TermsEntry | undefined {
    const dictionary = this.#dictionary.finish();
    return (
      dictionary && {
        indexOptions: this.#indexOptions,
        docCount: countBits(this.postings.docsSeen),
        sumDocFreq: this.#sumDocFreq,
        sumTotalTermFreq: this.#sumTotalTermFreq,
        dictionary,
        mappedFrom: this.postings.maps?.mappedFrom,
        filter: this.#filter?.finish(this.#out),
      }
    );
  }
}
