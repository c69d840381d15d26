import type { ColumnKind, SinkField } from '../../mapping/document-sink.ts';
import type { FieldContent } from '../segment-writer.ts';
import { ColumnBuffer } from './column-buffer.ts';
import { PostingsBuffer } from './postings-buffer.ts';

/** What a builder holds of one field. */
export class FieldBuffer {
  /** The field as the latest mapping to use it describes it. */
  field: SinkField;
  #hasNorms: boolean;
  #postings: PostingsBuffer | undefined;
  #column: ColumnBuffer | undefined;

  constructor(field: SinkField) {
    this.field = field;
    this.#hasNorms = field.norms;
  }

  get memoryBytes(): number {
    return (this.#postings?.memoryBytes ?? 0) + (this.#column?.memoryBytes ?? 0);
  }

  /** Once a mapping has turned norms off, the whole segment goes without. */
  redefine(field: SinkField): void {
    this.field = field;
    this.#hasNorms &&= field.norms;
  }

  postings(): PostingsBuffer {
    this.#postings ??= new PostingsBuffer(this.field.indexOptions ?? 'docs');
    return this.#postings;
  }

  column(kind: ColumnKind): ColumnBuffer {
    this.#column ??= new ColumnBuffer(kind);
    return this.#column;
  }

  release(): void {
    this.#postings?.release();
    this.#column?.release();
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
      writeColumn: (writer, dictionary) => column?.write(docMap, writer, dictionary),
    };
  }
}
