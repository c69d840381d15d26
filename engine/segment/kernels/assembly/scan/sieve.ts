// Ranks where all terms have frequency maps. Common terms have low, flat scores, so their ceilings rule out nothing.
// Instead their maps are read side by side, and 32 documents at a time are held to the level that their length asks for:
//
// - A phrase occurs no more often than the least frequent of its terms.
// - BM25 is concave in the frequency, so a sum of scores is at most the score, at the sum of the weights, of the weighted
//   mean of the frequencies (Jensen's inequality).
//
// The few that pass are bounded term by term, and those that still may compete are ranked as a batch.

import { ceilingOfCode, codeAt, freqBoundOf, UNBOUNDED } from './frequency-map';
import { spend } from './host';
import { candidates, close, INVERSE, ITEM, SUM } from './lists';
import { bm25, inverseOfNorm, readNorms } from './norms';
import { read } from './pages';
import { maxItems, termAt, termCount, windows } from './query';
import { floor, kind, OPTIONAL, PHRASE, rankPhrases, rankSums } from './ranking';

const WINDOW_DOCS: i32 = 8192;

// The room: levels | norms | for each term: what each of its codes counts for, and its map.
/** One for each pair of norms. Longer documents are held to the last. */
const LEVEL_COUNT: u32 = 48;
const NORMS: u32 = 64;
const TERMS: u32 = NORMS + WINDOW_DOCS + 64;
const MAP: u32 = 16;
const STRIDE: u32 = WINDOW_DOCS / 2 + 64;

/** A mean frequency is counted in these parts of one. */
const MEAN_SCALE: f64 = 8;
/** Far more than the rounding of scores can come to. */
const SLACK: f64 = 1e-5;
/** The compiler would build constant vectors anew in each round of a loop, but keeps loaded ones in registers. */
const CONSTANTS: usize = memory.data<u8>([15, 31, 0x7f, u8(LEVEL_COUNT - 1)]);

/** Ranks the lead's documents in [from, end). The floor must be above 0. */
export function sift(from: i32, end: i32): void {
  const weight = weighCodes();
  for (let levelled: f32 = 0, to = 0; from < end; from = to) {
    if (levelled !== floor) setLevels(weight);
    levelled = floor;
    to = (from & ~31) + min(WINDOW_DOCS, end - (from & ~31));
    siftWindow(from, to);
    spend(to - from);
  }
}

/** Returns the weight that a level is scored with. */
function weighCodes(): f64 {
  let sum: f64 = 0;
  for (let at = 0; at < termCount; at++) sum += termAt(at).postings.weight;
  for (let at = 0; at < termCount; at++) {
    const share = kind === PHRASE ? 1 : (MEAN_SCALE * termAt(at).postings.weight) / sum;
    for (let code: u32 = 0; code < 16; code++) {
      const ceiling = ceilingOfCode(code);
      const counted = ceiling === UNBOUNDED ? 255 : min<f64>(255, ceil(share * ceiling));
      store<u8>(windows + at * STRIDE + code, u8(counted), TERMS);
    }
  }
  return kind === PHRASE ? termAt(0).postings.weight : sum;
}

function setLevels(weight: f64): void {
  const lowered = floor - SLACK * weight;
  const product = (lowered / (weight - lowered)) * (kind === PHRASE ? 1 : MEAN_SCALE);
  for (let pair: u32 = 0; pair < LEVEL_COUNT; pair++) {
    store<u8>(windows + pair, u8(max<f64>(1, min<f64>(ceil(product / inverseOfNorm(2 * pair)), 255))));
  }
}

function siftWindow(from: i32, to: i32): void {
  const first = from & ~31;
  const size = to - first;
  readNorms(first, size, windows + NORMS);
  for (let at = 0; at < termCount; at++) {
    read(termAt(at).postings.map + u32(first >> 1), u32((size + 31) >> 5) << 4, windows + TERMS + MAP + at * STRIDE);
  }
  let end = candidates;
  for (let offset = nextPassing(0, size); offset < size; offset = nextPassing(offset + 32, size)) {
    for (let lanes = passed; lanes !== 0; lanes &= lanes - 1) {
      const place = offset + ctz(lanes);
      const inverse = inverseOfNorm(load<u8>(windows + place, NORMS));
      store<i32>(end, first + place);
      store<f32>(end, inverse, INVERSE);
      store<f64>(end, 0, SUM);
      if (first + place >= from && place < size) end += ITEM * u32(boundAt(place, inverse) > floor);
    }
    if (end > candidates + ITEM * (maxItems - 32)) end = rank(end);
  }
  rank(end);
}

/** A bit for each of the 32 documents that `nextPassing` stopped at. */
let passed = 0;

/** The first offset from this one on at which any document reaches its level; or else one from `size` on. */
function nextPassing(offset: i32, size: i32): i32 {
  const room = windows;
  const termsEnd = room + termCount * STRIDE;
  const isPhrase = kind === PHRASE;
  const fifteen = v128.load8_splat(CONSTANTS);
  const thirtyOne = v128.load8_splat(CONSTANTS, 1);
  const sevenBits = v128.load8_splat(CONSTANTS, 2);
  const lastPair = v128.load8_splat(CONSTANTS, 3);
  for (; offset < size; offset += 32) {
    let low = i32x4.splat(-i32(isPhrase));
    let high = low;
    for (let term = room; term < termsEnd; term += STRIDE) {
      const counts = v128.load(term, TERMS);
      const codes = v128.load(term + (offset >> 1), TERMS + MAP);
      const lowCounts = i8x16.relaxed_swizzle(counts, v128.and(codes, fifteen));
      const highCounts = i8x16.relaxed_swizzle(counts, v128.and(i16x8.shr_u(codes, 4), fifteen));
      if (isPhrase) {
        low = i8x16.min_u(low, lowCounts);
        high = i8x16.min_u(high, highCounts);
      } else {
        low = i8x16.add_sat_u(low, lowCounts);
        high = i8x16.add_sat_u(high, highCounts);
      }
    }
    const lowPairs = i8x16.min_u(v128.and(i16x8.shr_u(v128.load(room + offset, NORMS), 1), sevenBits), lastPair);
    const highPairs = i8x16.min_u(v128.and(i16x8.shr_u(v128.load(room + offset, NORMS + 16), 1), sevenBits), lastPair);
    const lowLanes = i8x16.bitmask(i8x16.ge_u(low, inline.always(levelsOf(room, lowPairs, fifteen, thirtyOne))));
    const highLanes = i8x16.bitmask(i8x16.ge_u(high, inline.always(levelsOf(room, highPairs, fifteen, thirtyOne))));
    if ((lowLanes | highLanes) === 0) continue;
    passed = lowLanes | (highLanes << 16);
    break;
  }
  return offset;
}

/** A swizzle looks sixteen bytes up in a table of sixteen, so it takes three. */
function levelsOf(levels: usize, pairs: v128, fifteen: v128, thirtyOne: v128): v128 {
  const within = v128.and(pairs, fifteen);
  const first = i8x16.relaxed_swizzle(v128.load(levels), within);
  const second = i8x16.relaxed_swizzle(v128.load(levels, 16), within);
  const third = i8x16.relaxed_swizzle(v128.load(levels, 32), within);
  const earlier = i8x16.relaxed_laneselect(second, first, i8x16.gt_s(pairs, fifteen));
  return i8x16.relaxed_laneselect(third, earlier, i8x16.gt_s(pairs, thirtyOne));
}

/** The most that a document of the window scores; 0 if it lacks a term that it must have. */
function boundAt(place: i32, inverse: f32): f32 {
  let bound: f64 = kind === PHRASE ? Infinity : 0;
  for (let at = 0; at < termCount; at++) {
    const code = codeAt(windows + TERMS + MAP + at * STRIDE, place);
    if (code === 0 && (at === 0 || kind !== OPTIONAL)) return 0;
    const score = bm25(termAt(at).postings.weight, f32(freqBoundOf(ceilingOfCode(code))) * inverse);
    bound = kind === PHRASE ? min<f64>(bound, score) : bound + score;
  }
  return f32(bound);
}

/** Returns the end of an empty list. */
function rank(end: usize): usize {
  if (end === candidates) return end;
  for (let at = 0; at < termCount; at++) termAt(at).releaseBlocks();
  if (kind === PHRASE) rankPhrases(close(end));
  else rankSums(0, close(end));
  return candidates;
}
