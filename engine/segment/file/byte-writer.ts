import { copyBytes, extended, NO_BYTES } from '../arrays.ts';
import { SMALLEST_SPARE_BYTES } from '../spare-buffers.ts';

/** Bytes that grow at the end. Growing replaces `bytes`. */
export class ByteWriter {
  bytes = NO_BYTES;
  length = 0;

  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.#grow(count);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  int32(value: number): void {
    this.reserve(4);
    this.length = this.bytes.writeInt32LE(value, this.length);
  }

  /** A whole number from 0 to 2^53, seven bits a byte, the lowest first. */
  varint(value: number): void {
    this.reserve(8);
    const { bytes } = this;
    let rest = value;
    for (; rest > 0x7fffffff; rest = Math.floor(rest / 128)) bytes[this.length++] = (rest % 128) | 0x80;
    for (; rest > 0x7f; rest >>>= 7) bytes[this.length++] = rest | 0x80;
    bytes[this.length++] = rest;
  }

  append(source: Uint8Array, start: number, end: number): void {
    this.reserve(end - start);
    copyBytes(source, start, end, this.bytes, this.length);
    this.length += end - start;
  }

  /** Appends all that another writer holds, and empties it. */
  take(other: ByteWriter): void {
    this.append(other.bytes, 0, other.length);
    other.length = 0;
  }

  /** UTF-8 after its length. Returns where the text starts. */
  string(text: string): number {
    const size = isShortAscii(text) ? text.length : Buffer.byteLength(text);
    this.varint(size);
    this.reserve(size);
    const { bytes, length: start } = this;
    if (size === text.length && size <= 32) for (let at = 0; at < size; at++) bytes[start + at] = text.charCodeAt(at);
    else bytes.write(text, start);
    this.length += size;
    return start;
  }

  #grow(count: number): void {
    const size = Math.max(this.length + count, 2 * this.bytes.length, 64);
    const content = this.bytes.subarray(0, this.length);
    this.bytes = size < SMALLEST_SPARE_BYTES ? Buffer.concat([content], size) : Buffer.from(extended(content, size));
  }
}

function isShortAscii(text: string): boolean {
  let bits = text.length > 32 ? 0x80 : 0;
  for (let at = 0; at < text.length && bits < 0x80; at++) bits |= text.charCodeAt(at);
  return bits < 0x80;
}
