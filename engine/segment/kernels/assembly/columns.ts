// What searches ask of the doubles in NUMBERS. NaN stands for no value, and fails every comparison, so a kernel pads its
// input with it rather than treat the last few values apart.

import { INTEGERS, NUMBERS, SUMMARY } from './regions';

/** Leaves their count, minimum, maximum, sum, and what rounding dropped from that sum, in SUMMARY. */
export function summarizeNumbers(count: u32): void {
  let counts = i64x2.splat(0);
  let mins = f64x2.splat(Infinity);
  let maxes = f64x2.splat(-Infinity);
  let sums = f64x2.splat(0);
  let errors = f64x2.splat(0);
  for (let at = NUMBERS, end = padded(count, 2); at < end; at += 16) {
    const values = v128.load(at);
    const present = f64x2.eq(values, values);
    counts = i64x2.sub(counts, present);
    mins = f64x2.pmin(mins, values);
    maxes = f64x2.pmax(maxes, values);
    const terms = v128.and(values, present);
    errors = f64x2.add(errors, roundingError(sums, terms));
    sums = f64x2.add(sums, terms);
  }
  store<f64>(SUMMARY, f64(i64x2.extract_lane(counts, 0) + i64x2.extract_lane(counts, 1)));
  v128.store_lane<f64>(SUMMARY + 8, f64x2.pmin(mins, swapped(mins)), 0);
  v128.store_lane<f64>(SUMMARY + 16, f64x2.pmax(maxes, swapped(maxes)), 0);
  v128.store_lane<f64>(SUMMARY + 24, f64x2.add(sums, swapped(sums)), 0);
  errors = f64x2.add(f64x2.add(errors, swapped(errors)), roundingError(sums, swapped(sums)));
  v128.store_lane<f64>(SUMMARY + 32, errors, 0);
}

export function countNumbersBelow(count: u32, limit: f64): u32 {
  const limits = f64x2.splat(limit);
  let counts = i64x2.splat(0);
  for (let at = NUMBERS, end = padded(count, 4); at < end; at += 32) {
    counts = i64x2.sub(counts, i64x2.add(f64x2.lt(v128.load(at), limits), f64x2.lt(v128.load(at, 16), limits)));
  }
  return u32(i64x2.extract_lane(counts, 0) + i64x2.extract_lane(counts, 1));
}

/** Leaves a bit for each in INTEGERS, set where it is in [low, high]. The bits after the last mean nothing. */
export function markNumbers(count: u32, low: f64, high: f64): void {
  const lows = f64x2.splat(low);
  const highs = f64x2.splat(high);
  for (let at = NUMBERS, output = INTEGERS; at < NUMBERS + 8 * count; at += 64, output++) {
    store<u8>(output, fourWithin(at, lows, highs) | (fourWithin(at + 32, lows, highs) << 4));
  }
}

/** Fills INTEGERS with the 1024 numbers from `first` on. */
export function countFrom(first: i32): void {
  let numbers = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
  for (let at = INTEGERS; at < INTEGERS + 4 * 1024; at += 16) {
    v128.store(at, numbers);
    numbers = i32x4.add(numbers, i32x4.splat(4));
  }
}

function fourWithin(at: usize, lows: v128, highs: v128): i32 {
  const first = v128.and(f64x2.ge(v128.load(at), lows), f64x2.le(v128.load(at), highs));
  const second = v128.and(f64x2.ge(v128.load(at, 16), lows), f64x2.le(v128.load(at, 16), highs));
  return i32x4.bitmask(v128.shuffle<i32>(first, second, 0, 2, 4, 6));
}

/** Exactly what `a + b` falls short of the true sum by (Knuth's two-sum). */
function roundingError(a: v128, b: v128): v128 {
  const sum = f64x2.add(a, b);
  const added = f64x2.sub(sum, a);
  return f64x2.add(f64x2.sub(a, f64x2.sub(sum, added)), f64x2.sub(b, added));
}

function swapped(pair: v128): v128 {
  return v128.shuffle<f64>(pair, pair, 1, 0);
}

/** Returns the end of the values, having put enough NaN after them for steps of `stride`. */
function padded(count: u32, stride: u32): usize {
  for (let index = count; index < count + stride; index++) store<f64>(NUMBERS + 8 * index, NaN);
  return NUMBERS + 8 * count;
}
