// One field's part in BM25, which is `weight - weight / (1 + freq * inverse)`. A document's norm gives its inverse.

import { INVERSE, ITEM } from './lists';
import { enter, isIntact, PAGE_BYTES, PAGE_SHIFT, read } from './pages';

const DEFAULT_NORM: u32 = 1;
export const INVERSES_ROOM: u32 = 4 * 256;

/** An f32 for each norm, which the host writes. */
export let inverses: usize = 0;
/** Of a byte for each document; 0 where the field has no norms. */
let address: u64 = 0;

export function placeInverses(room: usize): void {
  inverses = room;
}

export function openNorms(at: f64): void {
  address = u64(at);
}

export function inverseOfNorm(norm: u32): f32 {
  return load<f32>(inverses + 4 * norm);
}

export function bm25(weight: f32, freqTimesInverse: f32): f32 {
  return weight - weight / (1 + freqTimesInverse);
}

/** Sets each item's INVERSE. */
export function findInverses(list: usize, end: usize): void {
  const table = inverses;
  if (address === 0) {
    for (let at = list; at < end; at += ITEM) store<f32>(at, inverseOfNorm(DEFAULT_NORM), INVERSE);
    return;
  }
  for (let done = list; done < end; ) {
    let doc = load<u32>(done);
    const page = u32((address + doc) >> PAGE_SHIFT);
    const firstDoc = u32((u64(page) << PAGE_SHIFT) - address);
    const origin = inline.always(enter(page)) - firstDoc;
    let at = done;
    do {
      store<f32>(at, load<f32>(table + 4 * u32(load<u8>(origin + doc))), INVERSE);
      at += ITEM;
      doc = load<u32>(at);
    } while (doc - firstDoc < PAGE_BYTES && at < end);
    if (inline.always(isIntact())) done = at;
  }
}

/** Of `count` documents from `first` on. It may write up to 15 bytes too many. */
export function readNorms(first: i32, count: i32, target: usize): void {
  if (address === 0) memory.fill(target, u8(DEFAULT_NORM), count);
  else read(address + first, count, target);
}
