import type { TokenBuffer } from '../../analysis/token-buffer.ts';
import { type ColumnKind, hasOffsets, type SinkField } from '../../mapping/document-sink.ts';
import type { FieldContent } from '../segment-writer.ts';
import { ColumnBuffer } from './column-buffer.ts';
import { PostingsBuffer } from './postings-buffer.ts';
import { TermTable } from './term-table.ts';
import { TokenRecordsBuffer } from './token-records-buffer.ts';

/** What a builder holds of one field. */
export class FieldBuffer {
  /** The field as the latest mapping to use it describes it. */
  field: SinkField;
  /** Of both the postings and a bytes column. */
  readonly terms = new TermTable();
  #hasNorms: boolean;
  #postings: PostingsBuffer | undefined;
  #column: ColumnBuffer | undefined;
  readonly #records: TokenRecordsBuffer | undefined;

  constructor(field: SinkField) {
    this.field = field;
    this.#hasNorms = field.norms;
    this.#records = field.termVector || hasOffsets(field) ? new TokenRecordsBuffer(field) : undefined;
  }

  get memoryBytes(): number {
    const parts = [this.terms, this.#postings, this.#column, this.#records];
    return parts.reduce((sum, part) => sum + (part?.memoryBytes ?? 0), 0);
  }

  /** Once a mapping has turned norms off, the whole segment goes without. */
  redefine(field: SinkField): void {
    this.field = field;
    this.#hasNorms &&= field.norms;
  }

  postings(): PostingsBuffer {
    this.#postings ??= new PostingsBuffer(this.field.indexOptions ?? 'docs', this.terms);
    return this.#postings;
  }

  addTokens(doc: number, tokens: TokenBuffer): void {
    this.postings().addTokens(doc, this.field, tokens);
    this.#records?.add(doc, tokens);
  }

  column(kind: ColumnKind): ColumnBuffer {
    this.#column ??= new ColumnBuffer(kind, this.terms);
    return this.#column;
  }

  release(): void {
    this.terms.release();
    this.#postings?.release();
    this.#column?.release();
    this.#records?.release();
  }

  content(docMap: Int32Array): FieldContent {
    const postings = this.#postings;
    const column = this.#column;
    return {
      name: this.field.name,
      indexOptions: postings?.indexOptions,
      hasNorms: this.#hasNorms && postings !== undefined,
      columnKind: column?.kind,
      fillNorms: (norms) => postings?.fillNorms(docMap, norms),
      writeTerms: (terms) => postings?.write(docMap, terms),
      writeTokenRecords: (kind, add) => this.#records?.write(kind, docMap, add),
      writeColumn: (writer, dictionary) => column?.write(docMap, writer, dictionary),
    };
  }
}
