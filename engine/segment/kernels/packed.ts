import type { ByteWriter } from '../file/byte-writer.ts';
import type { PageReader } from '../file/page-reader.ts';
import { ENCODED, INTEGERS, NUMBERS, packIntegers, packNumbers, unpackIntegers, unpackNumbers } from './kernels.ts';

const WIDTH_MASK = 0x3f;
const PATCHED = 0x40;
const RUN = NUMBERS.length;

/** Up to 128 integers, none below `least`, from an array of 128. */
export function writeIntegers(out: ByteWriter, values: Int32Array, count: number, least: number): void {
  loadIntegers(values, count);
  out.append(ENCODED, 0, packIntegers(count, least));
}

/** Most terms have only a few, for which a loop beats the call. */
export function loadIntegers(values: Int32Array, count: number): void {
  if (count > 16) INTEGERS.set(values);
  else for (let index = 0; index < count; index++) INTEGERS[index] = values[index];
}

/** The size of `count` packed integers, from their first two bytes. */
export function integersSize(file: PageReader, address: number, count: number): number {
  const header = file.int32(address);
  const patches = header & PATCHED ? 1 + 2 * ((header >>> 8) & 0xff) : 0;
  return 1 + ((count * (header & WIDTH_MASK) + 7) >>> 3) + patches;
}

/** Fills an array of at least 128, and returns the address that follows. */
export function readIntegers(file: PageReader, address: number, count: number, least: number, values: Int32Array) {
  const size = integersSize(file, address, count);
  file.copy(address, size, ENCODED, 0);
  unpackIntegers(count, least);
  values.set(INTEGERS);
  return address + size;
}

/** Any number of doubles, as runs of 1024, each after its size (u16). */
export function writeNumbers(out: ByteWriter, values: Float64Array | Int32Array, count: number): void {
  for (let done = 0; done < count; done += RUN) {
    const length = Math.min(RUN, count - done);
    NUMBERS.set(values.subarray(done, done + length));
    const size = packNumbers(length);
    out.byte(size);
    out.byte(size >>> 8);
    out.append(ENCODED, 0, size);
  }
}

/** Returns the address that follows. */
export function readNumbers(file: PageReader, address: number, count: number, values: Float64Array | Int32Array) {
  let at = address;
  for (let done = 0; done < count; done += RUN) {
    const length = Math.min(RUN, count - done);
    at = loadRun(file, at);
    unpackNumbers(length);
    values.set(length === RUN ? NUMBERS : NUMBERS.subarray(0, length), done);
  }
  return at;
}

/** Brings one run of numbers into the kernel, and returns the address that follows. */
export function loadRun(file: PageReader, address: number): number {
  const size = file.int32(address) & 0xffff;
  file.copy(address + 2, size, ENCODED, 0);
  return address + 2 + size;
}

/** Maps small numbers of either sign to small unsigned ones. */
export function zigzag(value: number): number {
  return (value << 1) ^ (value >> 31);
}

export function unzigzag(code: number): number {
  return (code >>> 1) ^ -(code & 1);
}
