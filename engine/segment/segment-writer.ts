import type { WritableFile } from '../base/disk.ts';
import type { ColumnKind, IndexOptions } from '../mapping/document-sink.ts';
import { countBits } from './bits.ts';
import { ColumnWriter } from './columns/column-writer.ts';
import { PageWriter, type WrittenFile } from './file/page-writer.ts';
import { type Compression, type FieldEntry, ID_FIELD, writeFooter } from './footer.ts';
import { writeNorms } from './norms/norms-writer.ts';
import { StoredWriter } from './stored/stored-writer.ts';
import { DictionaryWriter } from './terms/dictionary-writer.ts';
import { IdFilterWriter } from './terms/id-filter.ts';
import { TermsWriter } from './terms/terms-writer.ts';
import { RECORD_KINDS, type RecordKind, type RecordSink, writeTokenRecords } from './tokens/token-records.ts';

/** In a map from old document numbers to new ones. */
export const DROPPED = -1;

/** What goes into a segment, whether from a builder's buffers or from other segments. */
export interface SegmentContent {
  readonly docCount: number;
  /** A bit for each document that is not nested. */
  readonly roots: Int32Array;
  readonly fields: readonly FieldContent[];
  writeStored(stored: StoredWriter): void;
}

export interface FieldContent {
  readonly name: string;
  readonly indexOptions: IndexOptions | undefined;
  readonly hasNorms: boolean;
  readonly columnKind: ColumnKind | undefined;
  fillNorms(norms: Uint8Array): void;
  writeTerms(terms: TermsWriter): void;
  writeTokenRecords(kind: RecordKind, add: RecordSink): void;
  /** Only a bytes column fills the dictionary. */
  writeColumn(column: ColumnWriter, dictionary: DictionaryWriter): void;
}

export interface WrittenSegment extends WrittenFile {
  /** Nested documents included. */
  readonly docCount: number;
  readonly rootCount: number;
}

/** What writing a segment needs of a disk. */
export interface SegmentSink {
  create(path: string): Pick<WritableFile, 'write' | 'close'>;
  remove(path: string): void;
}

/** Does not sync the file. Leaves none if it fails. The same content always gives the same bytes. */
export function writeSegment(disk: SegmentSink, path: string, content: SegmentContent, compression: Compression) {
  const file = disk.create(path);
  try {
    try {
      return writeContent(new PageWriter(file), content, compression);
    } finally {
      file.close();
    }
  } catch (error) {
    disk.remove(path);
    throw error;
  }
}

function writeContent(out: PageWriter, content: SegmentContent, compression: Compression): WrittenSegment {
  const { docCount } = content;
  const rootCount = countBits(content.roots);
  const storedWriter = new StoredWriter(out, compression);
  content.writeStored(storedWriter);
  const stored = storedWriter.finish();
  const fields = content.fields
    .toSorted((left, right) => (left.name < right.name ? -1 : 1))
    .map((field) => writeField(out, field, docCount, rootCount))
    .filter(({ terms, norms, column }) => terms ?? norms ?? column);
  const roots = rootCount < docCount ? out.array(content.roots) : undefined;
  writeFooter(out, { docCount, rootCount, roots, stored, fields });
  return { ...out.finish(), docCount, rootCount };
}

function writeField(out: PageWriter, field: FieldContent, docCount: number, rootCount: number): FieldEntry {
  const { name, indexOptions, columnKind } = field;
  const entry: { -readonly [Key in keyof FieldEntry]: FieldEntry[Key] } = { name };
  const norms = field.hasNorms ? new Uint8Array(docCount) : undefined;
  if (norms) {
    field.fillNorms(norms);
    entry.norms = writeNorms(out, norms);
  }
  if (indexOptions) {
    const filter = name === ID_FIELD ? new IdFilterWriter(rootCount) : undefined;
    const terms = new TermsWriter(out, indexOptions, docCount, norms, filter);
    field.writeTerms(terms);
    entry.terms = terms.finish();
    for (const kind of RECORD_KINDS) {
      entry[kind] = writeTokenRecords(out, docCount, (add) => field.writeTokenRecords(kind, add));
    }
  }
  if (columnKind) {
    const column = new ColumnWriter(out, columnKind, docCount);
    const dictionary = new DictionaryWriter(out);
    field.writeColumn(column, dictionary);
    entry.column = column.finish(dictionary.finish());
  }
  return entry;
}
