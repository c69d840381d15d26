// A run of up to 1024 doubles, without loss. Whole numbers are `base + quotient * step`:
//
//     NARROW, ASCENDING, BROAD   base (i64)   step (u64)   packed quotients   [their high halves, if BROAD]
//     FLOATS, DOUBLES            the values

import { differences, pack, pick, prefixSum, skip, unpack } from './packing';
import { ENCODED, HIGH_INTEGERS, INTEGERS, NUMBERS, PICKS } from './regions';

/** Quotients below 2^31, and values small enough for double arithmetic to be exact. */
const NARROW: u8 = 0;
/** Narrow, with each quotient given as its difference from the one before. */
const ASCENDING: u8 = 1;
const BROAD: u8 = 2;
const FLOATS: u8 = 3;
const DOUBLES: u8 = 4;

const QUOTIENTS: usize = ENCODED + 17;
const NARROW_LIMIT: i64 = i64(1) << 52;

export function packNumbers(count: u32): u32 {
  let least = i64.MAX_VALUE;
  let most = i64.MIN_VALUE;
  let ascending = true;
  for (let index: u32 = 0; index < count; index++) {
    const whole = wholeAt(index);
    // Bits are compared, so that -0 is no whole number.
    if (reinterpret<i64>(f64(whole)) !== load<i64>(NUMBERS + 8 * index)) return packFractions(count);
    if (whole < most) ascending = false;
    least = min(least, whole);
    most = max(most, whole);
  }
  let step: u64 = 0;
  for (let index: u32 = 0; index < count && step !== 1; index++) step = gcd(u64(wholeAt(index) - least), step);
  step = max<u64>(step, 1);
  for (let index: u32 = 0; index < count; index++) {
    let quotient = u64(wholeAt(index) - least);
    if (step > 1) quotient /= step;
    store<u32>(INTEGERS + 4 * index, u32(quotient));
    store<u32>(HIGH_INTEGERS + 4 * index, u32(quotient >> 32));
  }
  const narrow = least > -NARROW_LIMIT && most < NARROW_LIMIT && u64(most - least) / step <= u64(i32.MAX_VALUE);
  const encoding = narrow ? (ascending ? ASCENDING : NARROW) : BROAD;
  store<u8>(ENCODED, encoding);
  store<i64>(ENCODED, least, 1);
  store<u64>(ENCODED, step, 9);
  if (encoding === ASCENDING) differences(INTEGERS, count, 0, 0);
  let end = packRun(INTEGERS, count, QUOTIENTS);
  if (encoding === BROAD) end = packRun(HIGH_INTEGERS, count, end);
  return u32(end - ENCODED);
}

export function unpackNumbers(count: u32): u32 {
  const encoding = load<u8>(ENCODED);
  if (encoding === DOUBLES) {
    memory.copy(NUMBERS, ENCODED + 1, 8 * count);
    return 1 + 8 * count;
  }
  if (encoding === FLOATS) {
    for (let index: u32 = 0; index < count; index += 2) {
      v128.store(NUMBERS + 8 * index, f64x2.promote_low_f32x4(v128.load64_zero(ENCODED + 1 + 4 * index)));
    }
    return 1 + 4 * count;
  }
  const base = load<i64>(ENCODED, 1);
  const step = load<i64>(ENCODED, 9);
  const end = unpackRun(QUOTIENTS, count, INTEGERS);
  if (encoding === BROAD) {
    const highEnd = unpackRun(end, count, HIGH_INTEGERS);
    for (let index: u32 = 0; index < count; index++) {
      const quotient = (i64(load<u32>(HIGH_INTEGERS + 4 * index)) << 32) | i64(load<u32>(INTEGERS + 4 * index));
      store<f64>(NUMBERS + 8 * index, f64(base + quotient * step));
    }
    return u32(highEnd - ENCODED);
  }
  if (encoding === ASCENDING) prefixSum(INTEGERS, count, 0, 0);
  const bases = f64x2.splat(f64(base));
  const steps = f64x2.splat(f64(step));
  for (let index: u32 = 0; index < count; index += 2) {
    const quotients = f64x2.convert_low_i32x4_s(v128.load64_zero(INTEGERS + 4 * index));
    v128.store(NUMBERS + 8 * index, f64x2.add(bases, f64x2.mul(quotients, steps)));
  }
  return u32(end - ENCODED);
}

/** Replaces each of the ascending indices in PICKS with the value there, unpacking no more than it must. */
export function pickNumbers(count: u32, pickCount: u32): void {
  const encoding = load<u8>(ENCODED);
  if (encoding === ASCENDING || encoding === BROAD) unpackNumbers(count);
  let chunk = QUOTIENTS;
  let first: u32 = 0;
  for (let at = PICKS; at < PICKS + 8 * pickCount; at += 8) {
    const index = u32(load<f64>(at));
    if (encoding === NARROW) {
      for (; first + 128 <= index; first += 128) chunk = skip(chunk);
      const quotient = i64(pick(chunk, min(128, count - first), index - first));
      store<f64>(at, f64(load<i64>(ENCODED, 1) + quotient * load<i64>(ENCODED, 9)));
    } else if (encoding === FLOATS) {
      store<f64>(at, load<f32>(ENCODED + 1 + 4 * index));
    } else {
      store<f64>(at, load<f64>((encoding === DOUBLES ? ENCODED + 1 : NUMBERS) + 8 * index));
    }
  }
}

function packFractions(count: u32): u32 {
  for (let index: u32 = 0; index < count; index++) {
    const value = load<f64>(NUMBERS + 8 * index);
    if (f64(f32(value)) !== value) {
      store<u8>(ENCODED, DOUBLES);
      memory.copy(ENCODED + 1, NUMBERS, 8 * count);
      return 1 + 8 * count;
    }
    store<f32>(ENCODED + 1 + 4 * index, f32(value));
  }
  store<u8>(ENCODED, FLOATS);
  return 1 + 4 * count;
}

function packRun(values: usize, count: u32, output: usize): usize {
  for (let done: u32 = 0; done < count; done += 128) output = pack(values + 4 * done, min(128, count - done), output);
  return output;
}

function unpackRun(input: usize, count: u32, values: usize): usize {
  for (let done: u32 = 0; done < count; done += 128) input = unpack(input, min(128, count - done), values + 4 * done);
  return input;
}

function wholeAt(index: u32): i64 {
  return i64(load<f64>(NUMBERS + 8 * index));
}

function gcd(first: u64, second: u64): u64 {
  while (second) {
    const rest = first % second;
    first = second;
    second = rest;
  }
  return first;
}
