// The LZ4 block format, for a frame that follows its dictionary in PLAIN and may refer to it. A sequence is:
//
//     literal count << 4 | match length - 4   [more count]   literals   distance (u16)   [more length]

import { copyWide, inflate, MIN_MATCH } from './lz4-inflate';
import { ENCODED, FRAME, PLAIN } from './regions';

/** The format ends a block with this many literals, and starts no match in the last LAST_MATCH bytes. */
const LAST_LITERALS: u32 = 5;
const LAST_MATCH: u32 = 12;

const HASH_BITS: u32 = 14;
const HASH_FACTOR: u64 = (u64(0x9e3779b1) << 32) | 0x85ebca87;
/** Where each hash was last seen, and the same as it stands at the end of the dictionary. */
const SEEN: usize = memory.data(2 << 14, 16);
const SEEN_IN_DICTIONARY: usize = memory.data(2 << 14, 16);

const DICTIONARY_PAGES: usize = memory.data(4 * 8, 4);
for (let page: u32 = 0; page < 8; page++) store<usize>(DICTIONARY_PAGES + 4 * page, PLAIN + 4096 * page);

export function indexDictionary(): void {
  memory.fill(SEEN, 0, 2 << HASH_BITS);
  for (let at = PLAIN; at + 8 <= FRAME; at++) exchange(at);
  memory.copy(SEEN_IN_DICTIONARY, SEEN, 2 << HASH_BITS);
}

/** From FRAME to ENCODED; returns the size. */
export function compress(length: u32): u32 {
  memory.copy(SEEN, SEEN_IN_DICTIONARY, 2 << HASH_BITS);
  const end = FRAME + length;
  let output = ENCODED;
  let anchor = FRAME;
  for (let at = FRAME; at + LAST_MATCH <= end; ) {
    let earlier = exchange(at);
    if (load<u32>(earlier) !== load<u32>(at)) {
      // The stride grows over bytes that do not compress.
      at += 1 + ((at - anchor) >> 7);
      continue;
    }
    let matched = MIN_MATCH + commonLength(earlier + MIN_MATCH, at + MIN_MATCH, end - LAST_LITERALS);
    for (; at > anchor && earlier > PLAIN && load<u8>(at - 1) === load<u8>(earlier - 1); at--, earlier--) matched++;
    output = writeLiterals(anchor, u32(at - anchor), min<u32>(matched - MIN_MATCH, 15), output);
    store<u16>(output, u32(at - earlier));
    output = writeExcess(matched - MIN_MATCH, output + 2);
    exchange(at + 1);
    at += matched;
    anchor = at;
    exchange(at - 2);
    exchange(at - 1);
  }
  return u32(writeLiterals(anchor, u32(end - anchor), 0, output) - ENCODED);
}

/** From ENCODED to FRAME, until at least `wanted` bytes are there. */
export function decompress(wanted: u32): void {
  inflate(ENCODED, FRAME, wanted, DICTIONARY_PAGES, 0);
}

/** Notes `at`, and returns the last place that hashed alike. Hashing five bytes finds longer matches than four. */
function exchange(at: usize): usize {
  const slot = SEEN + 2 * u32(((load<u64>(at) << 24) * HASH_FACTOR) >> (64 - HASH_BITS));
  const earlier = PLAIN + load<u16>(slot);
  store<u16>(slot, u32(at - PLAIN));
  return earlier;
}

function commonLength(earlier: usize, at: usize, end: usize): u32 {
  const limit = u32(end - at);
  let length: u32 = 0;
  for (; length < limit; length += 8) {
    const difference = load<u64>(earlier + length) ^ load<u64>(at + length);
    if (difference) return min(limit, length + u32(ctz(difference) >> 3));
  }
  return limit;
}

function writeLiterals(literals: usize, count: u32, matchCode: u32, output: usize): usize {
  store<u8>(output, (min<u32>(count, 15) << 4) | matchCode);
  output = writeExcess(count, output + 1);
  copyWide(literals, output, count);
  return output + count;
}

function writeExcess(count: u32, output: usize): usize {
  if (count < 15) return output;
  for (count -= 15; count >= 255; count -= 255) store<u8>(output++, 255);
  store<u8>(output, count);
  return output + 1;
}
