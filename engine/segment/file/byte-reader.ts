import { NO_BYTES } from '../arrays.ts';
import type { PageReader } from './page-reader.ts';

/** Reads what a `ByteWriter` wrote, from `bytes[at, end)`. */
export class ByteReader {
  bytes: Buffer;
  at = 0;
  end: number;

  constructor(bytes = NO_BYTES) {
    this.bytes = bytes;
    this.end = bytes.length;
  }

  /** Replaces the bytes with a range of the file. */
  load(file: PageReader, address: number, length: number): void {
    if (length > this.bytes.length) this.bytes = Buffer.allocUnsafe(length + (length >>> 1));
    file.copy(address, length, this.bytes, 0);
    this.at = 0;
    this.end = length;
  }

  byte(): number {
    return this.bytes[this.at++];
  }

  varint(): number {
    const first = this.bytes[this.at++];
    return first < 0x80 ? first : this.#longVarint(first & 0x7f);
  }

  /** A view, not a copy. */
  slice(length: number): Buffer {
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  string(): string {
    const length = this.varint();
    this.at += length;
    return this.bytes.toString('utf8', this.at - length, this.at);
  }

  #longVarint(lowBits: number): number {
    const { bytes } = this;
    let value = lowBits;
    for (let shift = 7; shift < 28; shift += 7) {
      const byte = bytes[this.at++];
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    for (let scale = 2 ** 28; ; scale *= 128) {
      const byte = bytes[this.at++];
      value += (byte & 0x7f) * scale;
      if (!(byte >= 0x80)) return value;
    }
  }
}
