import { copyBytes } from '../arrays.ts';
import type { ByteReader } from '../file/byte-reader.ts';
import type { ByteWriter } from '../file/byte-writer.ts';
import { ENCODED, INTEGERS, unpackIntegers } from '../kernels/kernels.ts';
import { unzigzag, writeIntegers, zigzag } from '../kernels/packed.ts';

// Two ways to keep a run of up to 128 integers of either sign:
//
//     dense    the least | packed differences from it
//     sparse   the usual value | how many are others | [a bit for each, set for the others | the others, dense]

export const RUN = 128;
const MAX_PACKED_BYTES = 4 * RUN + 1;

const others = new Int32Array(RUN);

export function writeSigned(out: ByteWriter, value: number): void {
  out.varint(zigzag(value) >>> 0);
}

export function readSigned(reader: ByteReader): number {
  return unzigzag(reader.varint());
}

export function writeDense(out: ByteWriter, values: Int32Array, count: number): void {
  let least = values[0];
  for (let index = 1; index < count; index++) if (values[index] < least) least = values[index];
  writeSigned(out, least);
  writeIntegers(out, values, count, least);
}

/** The values are left in the kernel's array, until its next use. */
export function readDense(reader: ByteReader, count: number): Int32Array {
  const least = readSigned(reader);
  copyBytes(reader.bytes, reader.at, Math.min(reader.end, reader.at + MAX_PACKED_BYTES), ENCODED, 0);
  reader.at += unpackIntegers(count, least);
  return INTEGERS;
}

export function writeSparse(out: ByteWriter, values: Int32Array, count: number): void {
  const usual = majority(values, count);
  let otherCount = 0;
  for (let index = 0; index < count; index++) if (values[index] !== usual) others[otherCount++] = values[index];
  writeSigned(out, usual);
  out.byte(otherCount);
  if (otherCount === 0) return;
  for (let first = 0; first < count; first += 8) {
    let bits = 0;
    for (let bit = 0; bit < 8 && first + bit < count; bit++) if (values[first + bit] !== usual) bits |= 1 << bit;
    out.byte(bits);
  }
  writeDense(out, others, otherCount);
}

export function readSparse(reader: ByteReader, count: number, values: Int32Array): void {
  values.fill(readSigned(reader));
  const otherCount = reader.byte();
  if (otherCount === 0) return;
  const { bytes, at: marks } = reader;
  reader.at += (count + 7) >>> 3;
  const unusual = readDense(reader, otherCount);
  for (let byte = 0, next = 0; next < otherCount; byte++) {
    for (let bits = bytes[marks + byte]; bits !== 0; bits &= bits - 1) {
      values[8 * byte + 31 - Math.clz32(bits & -bits)] = unusual[next++];
    }
  }
}

/** Boyer and Moore's vote: the value that more than half have, or else any. */
function majority(values: Int32Array, count: number): number {
  let candidate = 0;
  for (let index = 0, lead = 0; index < count; index++) {
    if (lead === 0) candidate = values[index];
    lead += values[index] === candidate ? 1 : -1;
  }
  return candidate;
}
