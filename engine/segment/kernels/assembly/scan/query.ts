// The terms of the scan at hand, and this thread's room for them in the shared memory:
//
//     pages | inverses | candidates | windows | terms | heads

import { openNorms, placeInverses } from './norms';
import { attachCache, openFile, PAGES_ROOM } from './pages';
import { TERM_ROOM, Term } from './term';

const MAX_TERMS: i32 = 8;
const HEADS_ROOM: u32 = 4 << 20;
/** Two windows of bits, each with room on either side for the rest of a block. */
export const WINDOW_DOCS: i32 = 1 << 16;
export const WINDOW_MARGIN: u32 = 128;
export const WINDOW_ROOM: u32 = (WINDOW_DOCS >> 3) + 2 * WINDOW_MARGIN;
/** A block's documents that are still in the running, at 16 bytes each. */
const CANDIDATES_ROOM: u32 = 16 * (128 + 1);
const INVERSES_ROOM: u32 = 4 * 256;
export const ROOM: u32 =
  PAGES_ROOM + INVERSES_ROOM + CANDIDATES_ROOM + 2 * WINDOW_ROOM + MAX_TERMS * TERM_ROOM + HEADS_ROOM + 64;

export let candidates: usize = 0;
export let windows: usize = 0;
export let termCount = 0;
/** Whether the host has to be asked which matches count. */
export let hasRejects = false;
let terms: usize = 0;
let nextHead: usize = 0;

export function attach(cache: usize, room: usize, fences: bool): void {
  attachCache(cache, room, fences);
  placeInverses(room + PAGES_ROOM);
  candidates = room + PAGES_ROOM + INVERSES_ROOM;
  windows = candidates + CANDIDATES_ROOM;
  terms = windows + 2 * WINDOW_ROOM;
}

export function begin(keyHigh: u32, keyLow: u32, normsAddress: f64, rejects: bool): void {
  openFile(keyHigh, keyLow);
  openNorms(normsAddress);
  hasRejects = rejects;
  termCount = 0;
  nextHead = terms + MAX_TERMS * TERM_ROOM;
}

export function addTerm(
  address: f64,
  length: f64,
  headLength: u32,
  docFreq: i32,
  hasFreqs: bool,
  weight: f32,
  shift: i32,
): void {
  const term = termAt(termCount++);
  term.weight = weight;
  term.shift = shift;
  term.summedBlock = -1;
  term.start(nextHead, u64(address), u64(length), headLength, docFreq, hasFreqs);
  nextHead += headLength;
}

/** For the term just added, if it has one document. */
export function holdDocument(doc: i32, freq: i32): void {
  termAt(termCount - 1).hold(doc, freq);
}

export function termAt(at: i32): Term {
  return changetype<Term>(terms + at * TERM_ROOM);
}
