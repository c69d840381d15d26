import type { ColumnCursor } from '../columns/column-cursor.ts';
import { Column } from '../columns/column-reader.ts';
import { ColumnWriter } from '../columns/column-writer.ts';
import { ByteReader } from '../file/byte-reader.ts';
import type { PageReader } from '../file/page-reader.ts';
import type { PageWriter } from '../file/page-writer.ts';
import type { ColumnEntry } from '../footer.ts';

// A field's offset tables, or its term vectors: a record for each document that has a token, and a column that says
// where each is. A merge copies records as they are.
//
//     records, each after its length | column of addresses

export const RECORD_KINDS = ['offsets', 'vectors'] as const;
export type RecordKind = (typeof RECORD_KINDS)[number];

/** Takes the record of each document, in order. */
export type RecordSink = (doc: number, bytes: Uint8Array, start: number, end: number) => void;

const MAX_LENGTH_BYTES = 5;

export function writeTokenRecords(out: PageWriter, docCount: number, fill: (add: RecordSink) => void) {
  let addresses: Float64Array | undefined;
  fill((doc, bytes, start, end) => {
    addresses ??= new Float64Array(docCount);
    addresses[doc] = out.address;
    out.varint(end - start);
    out.append(bytes, start, end);
    out.drain();
  });
  if (!addresses) return undefined;
  const column = new ColumnWriter(out, 'long', docCount);
  for (let doc = 0; doc < docCount; doc++) if (addresses[doc] > 0) column.add(doc, addresses[doc], 0);
  return column.finish();
}

export class TokenRecords {
  readonly #file: PageReader;
  readonly #addresses: ColumnCursor;
  readonly #head = new ByteReader();
  readonly #doc = new Int32Array(1);
  readonly #address = new Float64Array(1);

  constructor(file: PageReader, entry: ColumnEntry, segmentDocCount: number) {
    this.#file = file;
    this.#addresses = new Column(file, entry, segmentDocCount).cursor();
  }

  /** A copy; undefined where the document has no token in the field. */
  get(doc: number): Buffer | undefined {
    this.#doc[0] = doc;
    this.#addresses.read(this.#doc, 1, this.#address);
    const address = this.#address[0];
    if (Number.isNaN(address)) return undefined;
    this.#head.load(this.#file, address, MAX_LENGTH_BYTES);
    const length = this.#head.varint();
    return this.#file.read(address + this.#head.at, length);
  }
}
