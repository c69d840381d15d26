import type { TokenBuffer } from '../../analysis/token-buffer.ts';
import { hasOffsets, type SinkField } from '../../mapping/document-sink.ts';
import { release } from '../arrays.ts';
import { ByteWriter } from '../file/byte-writer.ts';
import { DROPPED } from '../segment-writer.ts';
import { DocumentTokens } from '../tokens/document-tokens.ts';
import { writeOffsetTable } from '../tokens/offset-table.ts';
import { writeTermVector } from '../tokens/term-vector.ts';
import type { RecordKind, RecordSink } from '../tokens/token-records.ts';

/** One field's offset tables and term vectors. A document's are encoded as soon as the next document comes. */
export class TokenRecordsBuffer {
  readonly #field: SinkField;
  readonly #open = new DocumentTokens();
  readonly #docs: number[] = [];
  readonly #records = { offsets: new ByteWriter(), vectors: new ByteWriter() };
  /** Where each document's record starts, and the last one ends. */
  readonly #bounds = { offsets: [0], vectors: [0] };
  #doc = -1;

  constructor(field: SinkField) {
    this.#field = field;
  }

  get memoryBytes(): number {
    const open = this.#open.bytes.length + 4 * this.#open.positions.byteLength;
    return open + this.#records.offsets.length + this.#records.vectors.length + 24 * this.#docs.length;
  }

  add(doc: number, tokens: TokenBuffer): void {
    if (doc !== this.#doc) this.#closeDocument();
    this.#doc = doc;
    this.#open.addValue(tokens, this.#field.positionGap);
  }

  write(kind: RecordKind, docMap: Int32Array, add: RecordSink): void {
    this.#closeDocument();
    const bounds = this.#bounds[kind];
    for (let index = 0; index < bounds.length - 1; index++) {
      const doc = docMap[this.#docs[index]];
      if (doc !== DROPPED) add(doc, this.#records[kind].bytes, bounds[index], bounds[index + 1]);
    }
  }

  release(): void {
    release(this.#records.offsets.bytes, this.#records.vectors.bytes);
  }

  #closeDocument(): void {
    const tokens = this.#open;
    const { offsets, vectors } = this.#records;
    if (tokens.count > 0) {
      this.#docs.push(this.#doc);
      if (hasOffsets(this.#field)) {
        writeOffsetTable(offsets, tokens);
        this.#bounds.offsets.push(offsets.length);
      }
      if (this.#field.termVector) {
        writeTermVector(vectors, tokens, this.#field.termVector);
        this.#bounds.vectors.push(vectors.length);
      }
    }
    tokens.clear();
  }
}
