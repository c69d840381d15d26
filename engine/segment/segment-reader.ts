import type { Disk } from '../base/disk.ts';
import type { Long } from '../base/json.ts';
import { hasBit, nextBit, previousBit, wordsFor } from './bits.ts';
import type { BlockCache } from './block-cache.ts';
import type { ColumnCursor } from './columns/column-cursor.ts';
import { Column } from './columns/column-reader.ts';
import { ByteWriter } from './file/byte-writer.ts';
import { PageReader } from './file/page-reader.ts';
import {
  type FieldEntry,
  type Footer,
  ID_FIELD,
  PRIMARY_TERM_FIELD,
  readFooter,
  SEQ_NO_FIELD,
  VERSION_FIELD,
} from './footer.ts';
import { Norms } from './norms/norms-reader.ts';
import { END } from './postings/postings-layout.ts';
import { StoredReader } from './stored/stored-reader.ts';
import { readRecord, type StoredDocument } from './stored/stored-record.ts';
import { FieldTerms } from './terms/field-terms.ts';
import { type RecordKind, TokenRecords } from './tokens/token-records.ts';

/** A field's readers, each made when first asked for. */
interface OpenField {
  readonly entry: FieldEntry;
  terms?: FieldTerms;
  norms?: Norms;
  column?: Column;
  offsets?: TokenRecords;
  vectors?: TokenRecords;
  /** For the values of single documents. */
  cursor?: ColumnCursor;
}

/** One id is looked up in segment after segment, so its bytes are kept. */
const idBytes = new ByteWriter();
let encodedId = '';

/**
 * A lazy view of one segment, for one thread. Opening reads the footer; all else is read through the cache when it is
 * needed, and any read may throw a `corrupt_index_exception`. It knows nothing of deletes.
 */
export class SegmentReader {
  readonly path: string;
  readonly sizeInBytes: number;
  readonly checksum: number;
  /** Nested documents included. */
  readonly docCount: number;
  readonly rootCount: number;
  readonly stored: StoredReader;
  readonly #file: PageReader;
  readonly #footer: Footer;
  readonly #fields: Map<string, OpenField>;
  #roots: Int32Array | undefined;

  static open(disk: Pick<Disk, 'openForReading'>, path: string, cache: BlockCache): SegmentReader {
    const file = disk.openForReading(path);
    try {
      const pages = new PageReader(file, path, cache);
      return new SegmentReader(pages, readFooter(pages));
    } catch (error) {
      file.close();
      throw error;
    }
  }

  private constructor(file: PageReader, footer: Footer) {
    this.#file = file;
    this.#footer = footer;
    this.#fields = new Map(footer.fields.map((entry) => [entry.name, { entry }]));
    this.path = file.path;
    this.sizeInBytes = file.size;
    this.checksum = file.checksum;
    this.docCount = footer.docCount;
    this.rootCount = footer.rootCount;
    this.stored = new StoredReader(file, footer.stored);
  }

  /** The same open file, through another cache. Close only the original. */
  through(cache: BlockCache): SegmentReader {
    return new SegmentReader(this.#file.through(cache), this.#footer);
  }

  close(): void {
    this.#file.close();
  }

  get fieldNames(): string[] {
    return [...this.#fields.keys()];
  }

  /** Undefined where no document has a term in the field; `norms` and `column` do likewise. */
  terms(name: string): FieldTerms | undefined {
    const field = this.#fields.get(name);
    if (field?.entry.terms)
      field.terms ??= new FieldTerms(this.#file, field.entry.terms, this.norms(name), this.docCount);
    return field?.terms;
  }

  norms(name: string): Norms | undefined {
    const field = this.#fields.get(name);
    if (field?.entry.norms) field.norms ??= new Norms(this.#file, field.entry.norms, this.docCount);
    return field?.norms;
  }

  column(name: string): Column | undefined {
    const field = this.#fields.get(name);
    if (field?.entry.column) field.column ??= new Column(this.#file, field.entry.column, this.docCount);
    return field?.column;
  }

  tokenRecords(name: string, kind: RecordKind): TokenRecords | undefined {
    const field = this.#fields.get(name);
    const entry = field?.entry[kind];
    if (field && entry) field[kind] ??= new TokenRecords(this.#file, entry, this.docCount);
    return field?.[kind];
  }

  document(doc: number): StoredDocument {
    if (!(doc >= 0 && doc < this.docCount)) throw new RangeError(`segment [${this.path}] has no document [${doc}]`);
    return readRecord(this.stored.record(doc));
  }

  /** The last live root that has the id, or -1. */
  findId(id: string, live?: Int32Array): number {
    if (id !== encodedId) {
      idBytes.length = 0;
      idBytes.reserve(3 * id.length);
      idBytes.length = idBytes.bytes.write(id);
      encodedId = id;
    }
    const terms = this.terms(ID_FIELD);
    const info = terms?.lookup(idBytes.bytes, idBytes.length);
    if (terms === undefined || info === undefined) return -1;
    if (info.docFreq === 1) return live === undefined || hasBit(live, info.onlyDoc) ? info.onlyDoc : -1;
    const postings = terms.postings(info);
    let found = -1;
    while (postings.next() !== END) if (live === undefined || hasBit(live, postings.doc)) found = postings.doc;
    return found;
  }

  seqNo(root: number): number {
    return Number(this.#longOf(SEQ_NO_FIELD, root));
  }

  primaryTerm(root: number): number {
    return Number(this.#longOf(PRIMARY_TERM_FIELD, root));
  }

  version(root: number): Long {
    return this.#longOf(VERSION_FIELD, root);
  }

  /** A bit for each document that is not nested; undefined where none is nested. */
  roots(): Int32Array | undefined {
    if (this.#roots || this.#footer.roots === undefined) return this.#roots;
    const roots = new Int32Array(wordsFor(this.docCount));
    this.#file.copy(this.#footer.roots, roots.byteLength, new Uint8Array(roots.buffer), 0);
    this.#roots = roots;
    return roots;
  }

  rootOf(doc: number): number {
    const roots = this.roots();
    return roots ? previousBit(roots, doc) : doc;
  }

  /** The document after the root's last nested one. */
  blockEnd(root: number): number {
    const roots = this.roots();
    return roots ? nextBit(roots, root + 1, this.docCount) : root + 1;
  }

  #longOf(name: string, root: number): Long {
    const field = this.#fields.get(name);
    if (field) field.cursor ??= this.column(name)?.cursor();
    if (!field?.cursor?.seek(root)) throw new RangeError(`segment [${this.path}] has no root document [${root}]`);
    return field.cursor.longAt(field.cursor.start);
  }
}
