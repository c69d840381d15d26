import type { TokenBuffer } from '../../analysis/token-buffer.ts';
import type { TermVectorContent } from '../../mapping/document-sink.ts';
import { copyBytes, slabInt32s } from '../arrays.ts';
import { ByteReader } from '../file/byte-reader.ts';
import { ByteWriter } from '../file/byte-writer.ts';

// The terms of one document's field, in order. Offsets are looked up by position in the field's offset table, so a
// vector that is to have offsets has positions.
//
//     vector   flags | terms
//     term     bytes shared with the one before | the other bytes, after their number | frequency | [size | tokens]
//     tokens   position gaps | [for each: payload length | payload]

const HAS_POSITIONS = 1;
const HAS_PAYLOADS = 2;

const occurrences = new ByteWriter();

export function writeTermVector(out: ByteWriter, tokens: TokenBuffer, content: TermVectorContent): void {
  const { count, bytes, termStarts, positions } = tokens;
  const payloads = content.payloads ? tokens.payloads : undefined;
  const hasPositions = content.positions || content.offsets;
  out.byte((hasPositions ? HAS_POSITIONS : 0) | (payloads ? HAS_PAYLOADS : 0));
  // With a character for each byte, strings sort as terms do.
  const text = bytes.toString('latin1', 0, termStarts[count]);
  const byTerm = new Map<string, number[]>();
  for (let token = 0; token < count; token++) {
    byTerm.getOrInsert(text.slice(termStarts[token], termStarts[token + 1]), []).push(token);
  }
  let previous = '';
  for (const term of [...byTerm.keys()].sort()) {
    const own = byTerm.get(term) ?? [];
    let shared = 0;
    while (shared < previous.length && previous.charCodeAt(shared) === term.charCodeAt(shared)) shared++;
    previous = term;
    out.varint(shared);
    out.varint(term.length - shared);
    out.append(bytes, termStarts[own[0]] + shared, termStarts[own[0] + 1]);
    out.varint(own.length);
    if (!hasPositions) continue;
    for (let at = 0; at < own.length; at++)
      occurrences.varint(positions[own[at]] - (at > 0 ? positions[own[at - 1]] : 0));
    for (const token of payloads ? own : []) {
      const payload = payloads?.get(token);
      occurrences.varint(payload?.length ?? 0);
      if (payload) occurrences.append(payload, 0, payload.length);
    }
    out.varint(occurrences.length);
    out.take(occurrences);
  }
}

/** A cursor over a vector's terms. It starts before the first. */
export class TermVector {
  /** The term is `bytes[0, length)`, until the cursor moves. */
  bytes = Buffer.allocUnsafe(64);
  length = 0;
  freq = 0;
  readonly #reader: ByteReader;
  readonly #flags: number;
  #tokens = 0;

  constructor(record: Buffer) {
    this.#reader = new ByteReader(record);
    this.#flags = this.#reader.byte();
  }

  next(): boolean {
    const reader = this.#reader;
    if (reader.at === reader.end) return false;
    const shared = reader.varint();
    const rest = reader.varint();
    this.length = shared + rest;
    if (this.length > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * this.length);
    copyBytes(reader.bytes, reader.at, reader.at + rest, this.bytes, shared);
    reader.at += rest;
    this.freq = reader.varint();
    const size = this.#flags & HAS_POSITIONS ? reader.varint() : 0;
    this.#tokens = reader.at;
    reader.at += size;
    return true;
  }

  term(): Buffer {
    return Buffer.copyBytesFrom(this.bytes, 0, this.length);
  }

  positions(): Int32Array {
    if (!(this.#flags & HAS_POSITIONS)) throw new TypeError('the term vector has no positions');
    const reader = this.#tokenReader();
    const positions = slabInt32s(this.freq);
    for (let at = 0, position = 0; at < positions.length; at++) {
      position += reader.varint();
      positions[at] = position;
    }
    return positions;
  }

  /** One for each token, empty where it has none; or none at all. */
  payloads(): Buffer[] {
    if (!(this.#flags & HAS_PAYLOADS)) return [];
    const reader = this.#tokenReader();
    for (let at = 0; at < this.freq; at++) reader.varint();
    return Array.from({ length: this.freq }, () => reader.slice(reader.varint()));
  }

  #tokenReader(): ByteReader {
    const reader = new ByteReader(this.#reader.bytes);
    reader.at = this.#tokens;
    return reader;
  }
}
