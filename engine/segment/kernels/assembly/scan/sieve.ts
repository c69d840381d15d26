// Ranks where even the lead is in a good part of the documents. Common terms have low, flat scores, so their ceilings rule
// out nothing. Instead each term's frequencies are spread over a window, a byte for each document, and sixteen documents
// at a time are held to the level that their length asks for:
//
// - A phrase occurs no more often than the least frequent of its terms.
// - BM25 is concave in the frequency, so a sum of scores is at most the score, at the sum of the weights, of the weighted
//   mean of the frequencies (Jensen's inequality).

import { UNBOUNDED } from './frequency-map';
import { candidates, close, INVERSE, ITEM, MAX_ITEMS, SUM } from './lists';
import { bm25, inverseOfNorm, readNorms } from './norms';
import { MAX_TERMS, sweepAt, termAt, termCount, windows } from './query';
import { floor, kind, OPTIONAL, PHRASE, rankPhrases, rankSums } from './ranking';

const WINDOW_DOCS: i32 = 8192;

// The room: levels | shares | norms | each term's frequencies.
/** The level that each pair of norms asks for. Longer documents are held to the last. */
const LEVELS: u32 = 48;
/** For each term, in each of eight lanes: its part of MEAN_SCALE, rounded up. Together they stay within a byte. */
const SHARES: u32 = 64;
const NORMS: u32 = SHARES + 16 * MAX_TERMS;
const STRIDE: u32 = WINDOW_DOCS + 192;
const FREQS: u32 = NORMS + STRIDE;

const MEAN_SCALE: f64 = 256 - MAX_TERMS;
const MEAN_SHIFT: i32 = 5;
/** Far more than the rounding of scores can come to. */
const SLACK: f64 = 1e-5;

/** Ranks the lead's documents in (previous, last]. The floor must be above 0. */
export function sift(previous: i32, last: i32): void {
  const weight = shareWeights();
  // Windows are of about one size, so that none is left with a few documents.
  const size = (last - previous) / ((last - previous) / (WINDOW_DOCS - 64) + 1) + 1;
  for (let from = previous + 1, levelled: f32 = 0; from <= last; from += min(size, last + 1 - from)) {
    if (levelled !== floor) setLevels(weight);
    levelled = floor;
    siftWindow(from, from + min(size, last + 1 - from));
  }
}

/** Returns the weight that the level is scored with. */
function shareWeights(): f64 {
  if (kind === PHRASE) return termAt(0).postings.weight;
  let sum: f64 = 0;
  for (let at = 0; at < termCount; at++) sum += termAt(at).postings.weight;
  for (let at = 0; at < termCount; at++) {
    v128.store(windows + 16 * at, i16x8.splat(i16(ceil((MEAN_SCALE * termAt(at).postings.weight) / sum))), SHARES);
  }
  return sum;
}

function setLevels(weight: f64): void {
  const lowered = floor - SLACK * weight;
  const product = lowered / (weight - lowered);
  for (let pair: u32 = 0; pair < LEVELS; pair++) {
    const freq = product / inverseOfNorm(2 * pair);
    const level = kind === PHRASE ? ceil(freq) : (freq * MEAN_SCALE) / f64(1 << MEAN_SHIFT);
    store<u8>(windows + pair, u8(max<f64>(0, min<f64>(level, 255))));
  }
}

function siftWindow(from: i32, to: i32): void {
  const first = from & ~31;
  const size = to - first;
  readNorms(first, size, windows + NORMS);
  for (let at = 0; at < termCount; at++) {
    sweepAt(at).spread(from, to, windows + FREQS + at * STRIDE);
  }
  // The documents before `from` have been ranked.
  const lead = windows + FREQS;
  for (let at = 0; at < from - first; at++) store<u8>(lead + at, 0);
  let end = candidates;
  for (let offset = 0; offset < size; offset += 64) {
    let passed = kind === PHRASE ? siftLeast(windows + offset) : siftMeans(windows + offset);
    if (size - offset < 64) passed &= (u64(1) << (size - offset)) - 1;
    for (; passed !== 0; passed &= passed - 1) {
      const place = offset + i32(ctz(passed));
      const inverse = inverseOfNorm(load<u8>(windows + place, NORMS));
      store<i32>(end, first + place);
      store<f32>(end, inverse, INVERSE);
      store<f64>(end, 0, SUM);
      end += ITEM * u32(boundAt(windows + place, inverse) > floor);
    }
    if (end > candidates + ITEM * (MAX_ITEMS - 64)) end = rank(end);
  }
  rank(end);
}

/** A bit for each of 64 documents that has the terms that it must, and whose mean frequency reaches its level. */
function siftMeans(place: usize): u64 {
  const zero = i32x4.splat(0);
  const excused = i32x4.splat(-i32(kind === OPTIONAL));
  const sharesEnd = windows + 16 * termCount;
  let passed: u64 = 0;
  for (let part: u32 = 0; part < 64; part += 16) {
    let least = v128.load(place + part, FREQS);
    let most = zero;
    let low = zero;
    let high = zero;
    for (let share = windows, at = place + part; share < sharesEnd; share += 16, at += STRIDE) {
      const freqs = v128.load(at, FREQS);
      least = i8x16.min_u(least, v128.or(freqs, excused));
      most = i8x16.max_u(most, freqs);
      low = i16x8.add(low, i16x8.mul(v128.load8x8_u(at, FREQS), v128.load(share, SHARES)));
      high = i16x8.add(high, i16x8.mul(v128.load8x8_u(at, FREQS + 8), v128.load(share, SHARES)));
    }
    const means = i8x16.narrow_i16x8_u(i16x8.shr_u(low, MEAN_SHIFT), i16x8.shr_u(high, MEAN_SHIFT));
    const unknown = i8x16.eq(most, i8x16.splat(i8(UNBOUNDED)));
    const reaches = i8x16.ge_u(v128.or(means, unknown), inline.always(levelsAt(place + part)));
    passed |= u64(i8x16.bitmask(v128.andnot(reaches, i8x16.eq(least, zero)))) << part;
  }
  return passed;
}

/** Likewise for the least of its frequencies. */
function siftLeast(place: usize): u64 {
  let passed: u64 = 0;
  for (let part: u32 = 0; part < 64; part += 16) {
    let least = v128.load(place + part, FREQS);
    for (let at = 1; at < termCount; at++) least = i8x16.min_u(least, v128.load(place + part + at * STRIDE, FREQS));
    const levels = i8x16.max_u(inline.always(levelsAt(place + part)), i8x16.splat(1));
    passed |= u64(i8x16.bitmask(i8x16.ge_u(least, levels))) << part;
  }
  return passed;
}

/** A swizzle looks up sixteen bytes in a table of sixteen, and gives 0 beyond it. */
function levelsAt(place: usize): v128 {
  const sixteen = i8x16.splat(16);
  const halves = v128.and(i16x8.shr_u(v128.load(place, NORMS), 1), i8x16.splat(0x7f));
  const first = i8x16.min_u(halves, i8x16.splat(i8(LEVELS - 1)));
  const second = i8x16.sub(first, sixteen);
  return v128.or(
    v128.or(i8x16.swizzle(v128.load(windows), first), i8x16.swizzle(v128.load(windows, 16), second)),
    i8x16.swizzle(v128.load(windows, 32), i8x16.sub(second, sixteen)),
  );
}

/** Of a sum; for a phrase, the score of its least frequent term. */
function boundAt(place: usize, inverse: f32): f32 {
  let sum: f64 = 0;
  let least = UNBOUNDED;
  for (let at = 0; at < termCount; at++) {
    const freq = u32(load<u8>(place + at * STRIDE, FREQS));
    if (kind === PHRASE) least = min(least, freq);
    else sum += boundOf(termAt(at).postings.weight, freq, inverse);
  }
  return kind === PHRASE ? boundOf(termAt(0).postings.weight, least, inverse) : f32(sum);
}

function boundOf(weight: f32, freq: u32, inverse: f32): f32 {
  return freq === UNBOUNDED ? weight : bm25(weight, f32(i32(freq)) * inverse);
}

/** Returns the end of an empty list. */
function rank(end: usize): usize {
  if (end === candidates) return end;
  for (let at = 0; at < termCount; at++) termAt(at).releaseBlocks();
  if (kind === PHRASE) rankPhrases(close(end));
  else rankSums(0, close(end));
  return candidates;
}
