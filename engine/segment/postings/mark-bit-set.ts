import type { PageReader } from '../file/page-reader.ts';
import { ENCODED, ENCODED_WORDS } from '../kernels/kernels.ts';
import { BIT_SET, BLOCK_SIZE } from './postings-layout.ts';
import type { BlockPlace } from './skip-index.ts';

/** Marks a block that is a bit set without listing its documents. False for any other. */
export function markBitSet(
  file: PageReader,
  place: BlockPlace,
  from: number,
  to: number,
  bits: Int32Array,
  base: number,
) {
  const first = place.previousDoc + 1;
  if (place.lastDoc - first >= 8 * BLOCK_SIZE) return false;
  file.copy(place.address, Math.min(place.length, BLOCK_SIZE), ENCODED, 0);
  if (ENCODED[0] < BIT_SET) return false;
  const start = Math.max(from, first);
  const last = Math.min(to - 1, place.lastDoc);
  // Where the byte of document 0 would be: after the view's four spare bytes and the block's header.
  const origin = 5 - (first >>> 3);
  for (let word = start >>> 5, mask = -1 << start; word <= last >>> 5; word++, mask = -1) {
    const tail = word === last >>> 5 ? -1 >>> ~last : -1;
    bits[word - (base >>> 5)] |= ENCODED_WORDS.getInt32(origin + 4 * word, true) & mask & tail;
  }
  return true;
}
