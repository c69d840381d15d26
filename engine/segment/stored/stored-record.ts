import type { StoredValue } from '../../mapping/document-sink.ts';
import { ByteReader } from '../file/byte-reader.ts';
import type { ByteWriter } from '../file/byte-writer.ts';

// A root's record is `id | flags | [routing] | [source] | values`, and a nested document's has an empty id and no flags
// set. A value is `field name | type | content`: with names in place of numbers, a merge can copy compressed blocks.

const HAS_ROUTING = 1;
const HAS_SOURCE = 2;

const STRING = 0;
const BYTES = 1;
const NUMBER = 2;
const BIGINT = 3;

export interface StoredDocument {
  /** Empty for a nested document. */
  readonly id: string;
  readonly routing: string | undefined;
  readonly source: Buffer | undefined;
  readonly values: readonly { readonly field: string; readonly value: StoredValue }[];
}

/** What follows the id, which is written with `ByteWriter.string`. */
export function writeRecordBody(out: ByteWriter, routing: string | undefined, source: Uint8Array | undefined): void {
  out.byte((routing === undefined ? 0 : HAS_ROUTING) | (source === undefined ? 0 : HAS_SOURCE));
  if (routing !== undefined) out.string(routing);
  if (source !== undefined) writeBytes(out, source);
}

export function writeStoredValue(out: ByteWriter, field: string, value: StoredValue): void {
  out.string(field);
  if (typeof value === 'string') {
    out.byte(STRING);
    out.string(value);
  } else if (typeof value === 'object') {
    out.byte(BYTES);
    writeBytes(out, value);
  } else {
    out.byte(typeof value === 'number' ? NUMBER : BIGINT);
    out.string(Object.is(value, -0) ? '-0' : String(value));
  }
}

/** The result keeps views of the record. */
export function readRecord(record: Buffer): StoredDocument {
  const reader = new ByteReader(record);
  const id = reader.string();
  const flags = reader.byte();
  const routing = flags & HAS_ROUTING ? reader.string() : undefined;
  const source = flags & HAS_SOURCE ? reader.slice(reader.varint()) : undefined;
  const values = [];
  while (reader.at < reader.end) values.push({ field: reader.string(), value: readValue(reader) });
  return { id, routing, source, values };
}

function writeBytes(out: ByteWriter, bytes: Uint8Array): void {
  out.varint(bytes.length);
  out.reserve(bytes.length);
  out.bytes.set(bytes, out.length);
  out.length += bytes.length;
}

function readValue(reader: ByteReader): StoredValue {
  const type = reader.byte();
  if (type === BYTES) return reader.slice(reader.varint());
  const text = reader.string();
  if (type === STRING) return text;
  return type === NUMBER ? Number(text) : BigInt(text);
}
