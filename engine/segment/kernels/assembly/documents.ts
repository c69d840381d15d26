// A block of ascending documents is either its packed gaps, or, where that is about as small, a bit set:
//
//     BIT_SET | byte count   bytes, the first of which holds the document after the previous block's last

import { differences, pack, unpackSums } from './packing';
import { ENCODED, INTEGERS } from './regions';

export const BIT_SET: u32 = 0x80;
const MAX_BITS_PER_DOCUMENT: u32 = 5;

/** For each byte, the places of its set bits. */
const SET_BITS: usize = memory.data(8 * 256, 16);
for (let byte: u32 = 0; byte < 256; byte++) {
  for (let rest = byte, at = SET_BITS + 8 * byte; rest; rest &= rest - 1) store<u8>(at++, ctz(rest));
}

export function packDocs(count: u32, previous: i32): u32 {
  const base = (previous + 1) & ~7;
  const last = load<i32>(INTEGERS + 4 * (count - 1));
  const span = u32(last - previous);
  // An unbroken run packs into one byte.
  if (count < 128 || span === count || span > count * MAX_BITS_PER_DOCUMENT) {
    differences(INTEGERS, count, previous, 1);
    return u32(pack(INTEGERS, count, ENCODED) - ENCODED);
  }
  const size = (u32(last - base) >> 3) + 1;
  store<u8>(ENCODED, BIT_SET | size);
  memory.fill(ENCODED + 1, 0, size);
  for (let index: u32 = 0; index < count; index++) {
    const bit = u32(load<i32>(INTEGERS + 4 * index) - base);
    const byte = ENCODED + 1 + (bit >> 3);
    store<u8>(byte, u32(load<u8>(byte)) | (1 << (bit & 7)));
  }
  return 1 + size;
}

export function unpackDocs(count: u32, previous: i32): u32 {
  return u32(decodeDocs(ENCODED, count, previous, INTEGERS) - ENCODED);
}

/** Returns the end of the input. It needs room for 128 documents and eight more. */
export function decodeDocs(input: usize, count: u32, previous: i32, docs: usize): usize {
  const header = u32(load<u8>(input));
  if (header < BIT_SET) return unpackSums(input, count, previous, docs);
  const size = header - BIT_SET;
  let base = i32x4.splat((previous + 1) & ~7);
  for (let index: u32 = 0, output = docs; index < size; index++) {
    const byte = u32(load<u8>(input + index, 1));
    const places = v128.load8x8_u(SET_BITS + 8 * byte);
    v128.store(output, i32x4.add(base, i32x4.extend_low_i16x8_u(places)));
    v128.store(output, i32x4.add(base, i32x4.extend_high_i16x8_u(places)), 16);
    output += 4 * popcnt(byte);
    base = i32x4.add(base, i32x4.splat(8));
  }
  return input + 1 + size;
}
