// The scan at hand, and this thread's room for it in the shared memory, most of which is never touched:
//
//     pages | inverses | lists | windows | terms | their sweeps | their skip tables | their blocks | heads

import { ROOM_PER_ITEM } from './blocks';
import { LISTS_ROOM, MAX_ITEMS, placeLists } from './lists';
import { INVERSES_ROOM, openNorms, placeInverses } from './norms';
import { attachCache, PAGES_ROOM } from './pages';
import { POSITIONS_ROOM, Positions } from './positions';
import { BLOCK_SIZE, Postings } from './postings';
import { TABLE_ROOM } from './skips';
import { SWEEP_ROOM, Sweep } from './sweep';

const MAX_TERMS: i32 = 32;
/** The terms share these, so many terms have smaller batches: at the least, of one block. */
const FETCHED_BLOCKS: u32 = MAX_TERMS * BLOCK_SIZE;
const WINDOWS_ROOM: u32 = 160 << 10;
const HEADS_ROOM: u32 = 4 << 20;
export const ROOM: u32 =
  PAGES_ROOM +
  INVERSES_ROOM +
  LISTS_ROOM +
  WINDOWS_ROOM +
  MAX_TERMS * (POSITIONS_ROOM + SWEEP_ROOM + TABLE_ROOM) +
  FETCHED_BLOCKS * ROOM_PER_ITEM +
  HEADS_ROOM +
  64;

@unmanaged
export class Term extends Positions {
  /** How far after the lead it stands in a phrase. */
  distance: i32;
  /** The most that it scores in the range at hand, and that it and the terms after it do. */
  bound: f32;
  boundOnwards: f64;
}

export let windows: usize = 0;
/** Between scans, a look-up in the dictionary, or the reading of a record, uses this room. */
export let heads: usize = 0;
export let termCount = 0;
/** Of a batch. */
export let maxItems: u32 = 0;
export let docCount = 0;
/** Whether the host has to be asked which matches count. */
export let hasRejects = false;
let terms: usize = 0;
let sweeps: usize = 0;
let tables: usize = 0;
let fetched: usize = 0;
let nextHead: usize = 0;

export function attach(cache: usize, room: usize, fences: bool): void {
  attachCache(cache, room, fences);
  placeInverses(room + PAGES_ROOM);
  placeLists(room + PAGES_ROOM + INVERSES_ROOM);
  windows = room + PAGES_ROOM + INVERSES_ROOM + LISTS_ROOM;
  terms = windows + WINDOWS_ROOM;
  sweeps = terms + MAX_TERMS * POSITIONS_ROOM;
  tables = sweeps + MAX_TERMS * SWEEP_ROOM;
  fetched = tables + MAX_TERMS * TABLE_ROOM;
  heads = fetched + FETCHED_BLOCKS * ROOM_PER_ITEM;
}

export function begin(termsToCome: u32, segmentDocCount: i32, normsAddress: f64, rejects: bool): void {
  openNorms(normsAddress);
  docCount = segmentDocCount;
  hasRejects = rejects;
  termCount = 0;
  maxItems = min(MAX_ITEMS, FETCHED_BLOCKS / termsToCome);
  nextHead = heads;
}

export function addTerm(
  address: f64,
  length: f64,
  headLength: u32,
  docFreq: i32,
  hasFreqs: bool,
  weight: f32,
  distance: i32,
): void {
  const postings = changetype<Postings>(nextHead);
  postings.hasFreqs = hasFreqs;
  postings.weight = weight;
  nextHead = postings.open(u64(address), u64(length), headLength, docFreq);
  // A scan uses either the terms or their sweeps, so the two share a room.
  const table = tables + termCount * TABLE_ROOM;
  const room = fetched + termCount * maxItems * ROOM_PER_ITEM;
  termAt(termCount).openBlocks(postings, table, room, maxItems);
  termAt(termCount).distance = distance;
  sweepAt(termCount++).openSweep(postings, table, room);
}

/** For the term just added, if it has one document. */
export function holdDocument(doc: i32, freq: i32): void {
  termAt(termCount - 1).postings.hold(doc, freq);
}

/** For the term just added, if it has a frequency map. */
export function useMap(address: f64): void {
  termAt(termCount - 1).postings.map = u64(address);
}

export function termAt(at: i32): Term {
  return changetype<Term>(terms + at * POSITIONS_ROOM);
}

export function sweepAt(at: i32): Sweep {
  return changetype<Sweep>(sweeps + at * SWEEP_ROOM);
}
