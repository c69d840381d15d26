// One field's part in BM25, which is `weight - weight / (1 + freq * inverse)`. A document's norm gives its inverse.

import { enter, isIntact, PAGE_BYTES, PAGE_SHIFT } from './pages';

const DEFAULT_NORM: u32 = 1;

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

export function inverseOf(doc: i32): f32 {
  let norm = DEFAULT_NORM;
  if (address !== 0) {
    const at = address + doc;
    do norm = load<u8>(enter(u32(at >> PAGE_SHIFT)) + (u32(at) & (PAGE_BYTES - 1)));
    while (!isIntact());
  }
  return inverseOfNorm(norm);
}

/** For `count` ascending documents, which END follows. */
export function gatherInverses(docs: usize, count: i32, target: usize): void {
  const table = inverses;
  if (address === 0) {
    for (let index = 0; index < count; index++) store<f32>(target + 4 * index, inverseOfNorm(DEFAULT_NORM));
    return;
  }
  for (let done = 0; done < count; ) {
    let doc = load<u32>(docs + 4 * done);
    const page = u32((address + doc) >> PAGE_SHIFT);
    const firstDoc = u32((u64(page) << PAGE_SHIFT) - address);
    const origin = enter(page) - firstDoc;
    let index = done;
    do {
      store<f32>(target + 4 * index, load<f32>(table + 4 * u32(load<u8>(origin + doc))));
      doc = load<u32>(docs + 4 * ++index);
    } while (doc - firstDoc < PAGE_BYTES && index < count);
    if (inline.always(isIntact())) done = index;
  }
}
