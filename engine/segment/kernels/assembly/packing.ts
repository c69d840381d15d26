// Patched frame of reference, for up to 128 unsigned integers whose number the reader knows:
//
//     width | PATCHED?   [patch count]   low bits, little-endian, end to end   (index, next 8 bits) for each patch

import {
  HALF_LANES,
  halfLanes,
  LANES,
  lanes,
  MAX_HALF_LANE_WIDTH,
  MAX_LANE_WIDTH,
  maskOf,
  ONE_TO_EIGHT,
  sumHalfLanes,
} from './lanes';
import { ENCODED, INTEGERS } from './regions';

const WIDTH_MASK: u32 = 0x3f;
const PATCHED: u32 = 0x40;
const MAX_PATCHES: u32 = 16;
/** Eight values whose high bits are below this add up to less than 65,535. */
const SUMMABLE_IN_HALF_LANES: u32 = 4096;

const WIDTH_COUNTS: usize = memory.data(48, 16);

/** Returns the end of the output. */
export function pack(values: usize, count: u32, output: usize): usize {
  for (let at: usize = 0; at < 48; at += 16) v128.store(WIDTH_COUNTS + at, i32x4.splat(0));
  let union: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const value = load<u32>(values + 4 * index);
    const counter = WIDTH_COUNTS + 32 - clz(value);
    store<u8>(counter, load<u8>(counter) + 1);
    union |= value;
  }
  const widest = 32 - clz(union);
  let width = widest;
  let patches: u32 = 0;
  let size = (count * width + 7) >> 3;
  for (let cut: u32 = 1, wider: u32 = 0; cut <= min<u32>(8, widest); cut++) {
    wider += load<u8>(WIDTH_COUNTS + widest - cut + 1);
    if (wider > MAX_PATCHES) break;
    const patchedSize = ((count * (widest - cut) + 7) >> 3) + 1 + 2 * wider;
    if (patchedSize >= size) continue;
    size = patchedSize;
    width = widest - cut;
    patches = wider;
  }

  store<u8>(output++, patches ? width | PATCHED : width);
  if (patches) store<u8>(output++, patches);
  const mask = (u64(1) << width) - 1;
  let pending: u64 = 0;
  let pendingBits: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    pending |= (u64(load<u32>(values + 4 * index)) & mask) << pendingBits;
    pendingBits += width;
    store<u64>(output, pending);
    output += pendingBits >> 3;
    pending >>= pendingBits & ~7;
    pendingBits &= 7;
  }
  if (pendingBits) output++;
  for (let index: u32 = 0; patches; index++) {
    const high = load<u32>(values + 4 * index) >> width;
    store<u16>(output, index | (high << 8));
    output += 2 * u32(high !== 0);
    patches -= u32(high !== 0);
  }
  return output;
}

/** Returns the end of the input. It may write up to seven values too many. */
export function unpack(input: usize, count: u32, values: usize): usize {
  return inline.always(unpackPart(input, count, 0, count, values));
}

/** Only the values in [from, to), where `from` is a multiple of eight. The others' places may be overwritten. */
export function unpackPart(input: usize, count: u32, from: u32, to: u32, values: usize): usize {
  const header = u32(load<u8>(input++));
  const width = header & WIDTH_MASK;
  let patches: u32 = header & PATCHED ? load<u8>(input++) : 0;
  const start = values + 4 * from;
  const end = values + 4 * to;
  if (width <= MAX_HALF_LANE_WIDTH) {
    const sources = v128.load(HALF_LANES + 32 * width);
    const factors = v128.load(HALF_LANES + 32 * width, 16);
    const mask = i16x8.splat(i16(maskOf(width)));
    for (let at = start, group = input + (from >> 3) * width; at < end; at += 32, group += width) {
      const eight = halfLanes(group, sources, factors, mask);
      v128.store(at, i32x4.extend_low_i16x8_u(eight));
      v128.store(at, i32x4.extend_high_i16x8_u(eight), 16);
    }
  } else if (width <= MAX_LANE_WIDTH) {
    const firstSources = v128.load(LANES + 64 * width);
    const firstFactors = v128.load(LANES + 64 * width, 16);
    const secondSources = v128.load(LANES + 64 * width, 32);
    const secondFactors = v128.load(LANES + 64 * width, 48);
    const mask = i32x4.splat(maskOf(width));
    for (let at = start, group = input + (from >> 3) * width; at < end; at += 32, group += width) {
      v128.store(at, lanes(group, firstSources, firstFactors, mask));
      v128.store(at, lanes(group + (width >> 1), secondSources, secondFactors, mask), 16);
    }
  } else {
    const mask = (u64(1) << width) - 1;
    for (let at = start, bit = from * width; at < end; at += 4, bit += width) {
      store<u32>(at, u32((load<u64>(input + (bit >> 3)) >> (bit & 7)) & mask));
    }
  }
  for (input += (count * width + 7) >> 3; patches; patches--, input += 2) {
    const patched = values + 4 * u32(load<u8>(input));
    store<u32>(patched, load<u32>(patched) | (u32(load<u8>(input, 1)) << width));
  }
  return input;
}

/**
 * For each value: the sum of `start`, the values up to it, and one for each of them. Returns the end of the input. It may
 * overwrite all of the room for 128 sums.
 */
export function unpackSums(input: usize, count: u32, start: i32, sums: usize): usize {
  const header = u32(load<u8>(input));
  const width = header & WIDTH_MASK;
  const patches: u32 = header & PATCHED ? load<u8>(input, 1) : 0;
  const low = input + 1 + u32(patches > 0);
  const firstPatch = low + ((count * width + 7) >> 3);
  const end = firstPatch + 2 * patches;
  // The values wait in the upper half of the room for 128 sums, and each is read before a sum overwrites it.
  const halves = sums + 2 * 128;
  let highs: u32 = 0;
  if (width <= MAX_HALF_LANE_WIDTH) {
    const sources = v128.load(HALF_LANES + 32 * width);
    const factors = v128.load(HALF_LANES + 32 * width, 16);
    const mask = i16x8.splat(i16(maskOf(width)));
    for (let at = halves, stop = halves + 2 * count, group = low; at < stop; at += 16, group += width) {
      v128.store(at, halfLanes(group, sources, factors, mask));
    }
    for (let at = firstPatch; at < end; at += 2) {
      const patched = halves + 2 * u32(load<u8>(at));
      const high = u32(load<u8>(at, 1)) << width;
      store<u16>(patched, u32(load<u16>(patched)) + high);
      highs |= high;
    }
  }
  if (width > MAX_HALF_LANE_WIDTH || highs >= SUMMABLE_IN_HALF_LANES) {
    unpack(input, count, sums);
    prefixSum(sums, count, start, 1);
    return end;
  }
  let carry = i32x4.splat(start);
  for (let at = halves, stop = halves + 2 * count; at < stop; at += 16, sums += 32) {
    const eight = i16x8.add(sumHalfLanes(v128.load(at)), v128.load(ONE_TO_EIGHT));
    v128.store(sums, i32x4.add(carry, i32x4.extend_low_i16x8_u(eight)));
    const upper = i32x4.add(carry, i32x4.extend_high_i16x8_u(eight));
    v128.store(sums, upper, 16);
    carry = v128.shuffle<i32>(upper, upper, 3, 3, 3, 3);
  }
  return end;
}

/** The end of 128 packed values. */
export function skip(input: usize): usize {
  return input + inline.always(packedSize(input, 128));
}

/** The size of `count` packed values, from their first two bytes. */
export function packedSize(input: usize, count: u32): u32 {
  const header = u32(load<u8>(input));
  return 1 + ((count * (header & WIDTH_MASK) + 7) >> 3) + (header & PATCHED ? 1 + 2 * u32(load<u8>(input, 1)) : 0);
}

/** One of `count` packed values. */
export function pick(input: usize, count: u32, index: u32): u32 {
  const header = u32(load<u8>(input++));
  const width = header & WIDTH_MASK;
  let patches: u32 = header & PATCHED ? load<u8>(input++) : 0;
  const bit = index * width;
  const low = u32((load<u64>(input + (bit >> 3)) >> (bit & 7)) & ((u64(1) << width) - 1));
  for (input += (count * width + 7) >> 3; patches; patches--, input += 2) {
    if (u32(load<u8>(input)) === index) return low | (u32(load<u8>(input, 1)) << width);
  }
  return low;
}

/** Replaces each value with the sum of `start`, those up to it, and `step` for each of them. */
export function prefixSum(values: usize, count: u32, start: i32, step: i32): void {
  const zero = i32x4.splat(0);
  const steps = i32x4.splat(step);
  let carry = i32x4.splat(start);
  for (let at = values, end = values + 4 * count; at < end; at += 16) {
    let sums = i32x4.add(v128.load(at), steps);
    sums = i32x4.add(sums, v128.shuffle<i32>(zero, sums, 3, 4, 5, 6));
    sums = i32x4.add(sums, v128.shuffle<i32>(zero, sums, 2, 3, 4, 5));
    v128.store(at, i32x4.add(sums, carry));
    carry = i32x4.add(carry, v128.shuffle<i32>(sums, sums, 3, 3, 3, 3));
  }
}

/** The inverse of `prefixSum`. */
export function differences(values: usize, count: u32, start: i32, step: i32): void {
  for (let at = values, end = values + 4 * count; at < end; at += 4) {
    const value = load<i32>(at);
    store<i32>(at, value - start - step);
    start = value;
  }
}

export function addToEach(values: usize, count: u32, amount: i32): void {
  if (amount === 0) return;
  const amounts = i32x4.splat(amount);
  for (let at = values; at < values + 4 * count; at += 16) v128.store(at, i32x4.add(v128.load(at), amounts));
}

export function packIntegers(count: u32, least: i32): u32 {
  addToEach(INTEGERS, count, -least);
  return u32(pack(INTEGERS, count, ENCODED) - ENCODED);
}

export function unpackIntegers(count: u32, least: i32): u32 {
  const end = unpack(ENCODED, count, INTEGERS);
  addToEach(INTEGERS, count, least);
  return u32(end - ENCODED);
}
