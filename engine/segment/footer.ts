import { corruptFile } from '../base/record-file.ts';
import type { ColumnKind, IndexOptions } from '../mapping/document-sink.ts';
import type { PageReader } from './file/page-reader.ts';
import type { PageWriter } from './file/page-writer.ts';

/** The fields that a segment adds to every root document. */
export const ID_FIELD = '_id';
export const SEQ_NO_FIELD = '_seq_no';
export const PRIMARY_TERM_FIELD = '_primary_term';
export const VERSION_FIELD = '_version';

export type Compression = 'default' | 'best_compression';

/** Where everything in a segment is. Its content ends with this as JSON, and the length of that (u32 LE). */
export interface Footer {
  readonly docCount: number;
  readonly rootCount: number;
  /** The address of a bit set; absent where no document is nested. */
  readonly roots?: number;
  readonly stored: StoredEntry;
  readonly fields: readonly FieldEntry[];
}

export interface FieldEntry {
  readonly name: string;
  readonly terms?: TermsEntry;
  readonly norms?: NormsEntry;
  readonly column?: ColumnEntry;
  /** The addresses of each document's offset table and term vector. */
  readonly offsets?: ColumnEntry;
  readonly vectors?: ColumnEntry;
}

export interface StoredEntry {
  readonly compression: Compression;
  readonly blockCount: number;
  readonly directory: number;
}

export interface DictionaryEntry {
  readonly termCount: number;
  /** The number of levels above the leaves. */
  readonly height: number;
  readonly root: number;
  readonly rootLength: number;
}

export interface TermsEntry {
  readonly indexOptions: IndexOptions;
  readonly docCount: number;
  readonly sumDocFreq: number;
  readonly sumTotalTermFreq: number;
  readonly dictionary: DictionaryEntry;
  /** Each term with at least this many documents has a frequency map. Absent where none has. */
  readonly mappedFrom?: number;
  readonly filter?: FilterEntry;
}

export interface FilterEntry {
  readonly address: number;
  readonly bucketCount: number;
}

export interface NormsEntry {
  readonly docCount: number;
  /** The address of a byte for each document, or a column where few have the field. */
  readonly values: number | ColumnEntry;
}

export interface ColumnEntry {
  readonly kind: ColumnKind;
  readonly docCount: number;
  readonly valueCount: number;
  readonly min: number;
  readonly max: number;
  readonly directory: number;
  readonly dictionary?: DictionaryEntry;
}

export function writeFooter(out: PageWriter, footer: Footer): void {
  const json = Buffer.from(JSON.stringify(footer));
  out.array(json);
  out.int32(json.length);
}

export function readFooter(file: PageReader): Footer {
  const length = file.int32(file.length - 4);
  try {
    if (length > 0 && length < file.length) return JSON.parse(file.read(file.length - 4 - length, length).toString());
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  throw corruptFile(file.path, 'it does not end with a footer');
}
