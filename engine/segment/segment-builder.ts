import type { TokenBuffer } from '../analysis/token-buffer.ts';
import type { Long } from '../base/json.ts';
import type { DocumentSink, SinkField, StoredValue } from '../mapping/document-sink.ts';
import { grown, NO_INT32S, release } from './arrays.ts';
import { setBit, wordsFor } from './bits.ts';
import { FieldBuffer } from './buffers/field-buffer.ts';
import { ByteWriter } from './file/byte-writer.ts';
import { type Compression, ID_FIELD, PRIMARY_TERM_FIELD, SEQ_NO_FIELD, VERSION_FIELD } from './footer.ts';
import { DROPPED, type SegmentSink, type WrittenSegment, writeSegment } from './segment-writer.ts';
import { writeRecordBody, writeStoredValue } from './stored/stored-record.ts';
import type { StoredWriter } from './stored/stored-writer.ts';

/** What was decided about each slot. One whose sequence number is negative or absent is dropped. */
export interface Sequencing {
  readonly seqNos: ArrayLike<number>;
  readonly primaryTerms: ArrayLike<number>;
  readonly versions: ArrayLike<Long>;
  readonly compression?: Compression;
}

export interface BuiltSegment extends WrittenSegment {
  /** The root document of each slot, or -1. */
  readonly docs: Int32Array;
}

/**
 * Gathers parsed documents in memory, and writes them as one segment. Each `startDocument` opens the next slot. A slot is
 * provisional: unless `finish` is given a sequence number for it, it leaves no trace in the file.
 */
export class SegmentBuilder implements DocumentSink {
  slotCount = 0;
  readonly #ids = ownField(ID_FIELD);
  readonly #fields = new Map<string, FieldBuffer>();
  readonly #byOrdinal: (FieldBuffer | undefined)[] = [];
  readonly #records = new ByteWriter();
  #recordStarts = NO_INT32S;
  /** The first document of each slot. */
  #slotStarts = NO_INT32S;
  #doc = -1;
  #isFinished = false;

  /** What it holds. It takes a step for each field, so ask once a batch. */
  get memoryBytes(): number {
    let bytes = this.#records.length + 4 * (this.#doc + 1 + this.slotCount) + this.#ids.memoryBytes;
    for (const field of this.#fields.values()) bytes += field.memoryBytes;
    return bytes;
  }

  startDocument(id: string, routing: string | undefined, source: Uint8Array | undefined): void {
    const idStart = this.#startRecord(id);
    if (this.slotCount === this.#slotStarts.length) this.#slotStarts = grown(this.#slotStarts, 0);
    this.#slotStarts[this.slotCount++] = this.#doc;
    this.#ids.postings().addTerm(this.#doc, this.#ids.terms.intern(this.#records.bytes, idStart, this.#records.length));
    writeRecordBody(this.#records, routing, source);
  }

  startNestedDocument(): void {
    this.#startRecord('');
    writeRecordBody(this.#records, undefined, undefined);
  }

  addTerm(field: SinkField, bytes: Uint8Array, start: number, end: number): void {
    const buffer = this.#bufferOf(field);
    buffer.postings().addTerm(this.#doc, buffer.terms.intern(bytes, start, end));
  }

  addKeyword(field: SinkField, bytes: Uint8Array, start: number, end: number): void {
    const buffer = this.#bufferOf(field);
    const termId = buffer.terms.intern(bytes, start, end);
    buffer.postings().addTerm(this.#doc, termId);
    buffer.column('bytes').addNumber(this.#doc, termId);
  }

  addTokens(field: SinkField, tokens: TokenBuffer): void {
    this.#bufferOf(field).addTokens(this.#doc, tokens);
  }

  addLong(field: SinkField, value: Long): void {
    this.#bufferOf(field).column('long').addLong(this.#doc, value);
  }

  addDouble(field: SinkField, value: number): void {
    this.#bufferOf(field).column('double').addNumber(this.#doc, value);
  }

  addBytes(field: SinkField, bytes: Uint8Array, start: number, end: number): void {
    const buffer = this.#bufferOf(field);
    buffer.column('bytes').addNumber(this.#doc, buffer.terms.intern(bytes, start, end));
  }

  addStored(field: SinkField, value: StoredValue): void {
    writeStoredValue(this.#records, field.name, value);
  }

  /** Writes the file, without syncing it, and ends the builder. If it fails, it leaves no file and may be tried again. */
  finish(disk: SegmentSink, path: string, { seqNos, primaryTerms, versions, compression }: Sequencing): BuiltSegment {
    this.#checkOpen();
    const docMap = new Int32Array(this.#doc + 1).fill(DROPPED);
    const docs = new Int32Array(this.slotCount).fill(DROPPED);
    const roots = new Int32Array(wordsFor(docMap.length));
    const stamps = [SEQ_NO_FIELD, PRIMARY_TERM_FIELD, VERSION_FIELD].map(ownField);
    const [seqNoColumn, termColumn, versionColumn] = stamps.map((stamp) => stamp.column('long'));
    let docCount = 0;
    for (let slot = 0; slot < Math.min(this.slotCount, seqNos.length); slot++) {
      if (!(seqNos[slot] >= 0)) continue;
      const root = this.#slotStarts[slot];
      seqNoColumn.addLong(root, seqNos[slot]);
      termColumn.addLong(root, primaryTerms[slot]);
      versionColumn.addLong(root, versions[slot]);
      docs[slot] = docCount;
      setBit(roots, docCount);
      const end = slot + 1 < this.slotCount ? this.#slotStarts[slot + 1] : docMap.length;
      for (let doc = root; doc < end; doc++) docMap[doc] = docCount++;
    }
    const fields = [this.#ids, ...stamps, ...this.#fields.values()];
    const content = {
      docCount,
      roots: roots.subarray(0, wordsFor(docCount)),
      fields: fields.map((field) => field.content(docMap)),
      writeStored: (stored: StoredWriter) => this.#writeStored(docMap, stored),
    };
    const written = writeSegment(disk, path, content, compression ?? 'default');
    this.#isFinished = true;
    release(this.#records.bytes, this.#recordStarts, this.#slotStarts);
    for (const field of fields) field.release();
    return { ...written, docs };
  }

  /** Returns where the id's bytes start. */
  #startRecord(id: string): number {
    this.#checkOpen();
    if (++this.#doc === this.#recordStarts.length) this.#recordStarts = grown(this.#recordStarts, 0);
    this.#recordStarts[this.#doc] = this.#records.length;
    return this.#records.string(id);
  }

  #writeStored(docMap: Int32Array, stored: StoredWriter): void {
    const { bytes, length } = this.#records;
    const starts = this.#recordStarts;
    for (let doc = 0; doc <= this.#doc; doc++) {
      if (docMap[doc] !== DROPPED) stored.add(bytes, starts[doc], doc < this.#doc ? starts[doc + 1] : length);
    }
  }

  #bufferOf(field: SinkField): FieldBuffer {
    const known = this.#byOrdinal[field.ordinal];
    if (known !== undefined && known.field === field) return known;
    const buffer = this.#fields.get(field.name) ?? new FieldBuffer(field);
    buffer.redefine(field);
    this.#fields.set(field.name, buffer);
    this.#byOrdinal[field.ordinal] = buffer;
    return buffer;
  }

  #checkOpen(): void {
    if (this.#isFinished) throw new Error('the segment has been written already');
  }
}

function ownField(name: string): FieldBuffer {
  return new FieldBuffer({ name, ordinal: -1, indexOptions: 'docs', norms: false, column: undefined, positionGap: 0 });
}
