// A scan works on lists of ascending documents, a step at a time: each step is one small loop over a whole list, and drops
// the items that it rules out. Such a loop writes an item first and counts it after, which spares it a branch.
//
//     a candidate           document | inverse of its norm | a frequency, or the sum of its scores so far (f64)
//     a start of a phrase   document | the lead's position | its candidate

import { END } from './postings';

export const ITEM: u32 = 16;
export const INVERSE: u32 = 4;
export const FREQ: u32 = 8;
export const SUM: u32 = 8;
export const POSITION: u32 = 4;
export const CANDIDATE: u32 = 8;

export const MAX_ITEMS: u32 = 512;
/** This far from an item is what a look-up found for it. The offset keeps the two apart in the processor's cache. */
export const FOUND: u32 = ITEM * (MAX_ITEMS + 36);
const LIST_ROOM: u32 = 2 * FOUND;
export const LISTS_ROOM: u32 = 2 * LIST_ROOM;

export let candidates: usize = 0;
export let starts: usize = 0;

export function placeLists(room: usize): void {
  candidates = room;
  starts = room + LIST_ROOM;
}

/** Every list ends with END, so a loop over the documents of a block needs no other test. Returns `end`. */
export function close(end: usize): usize {
  store<i32>(end, END);
  return end;
}
