// Looks one term up in a dictionary, by the layouts of `DictionaryNode` and `TermInfo`.

import { read } from './pages';
import { BLOCK_SIZE } from './postings';
import { heads } from './query';
import { after, longVarint, varint } from './varint';

// The room: what is found, as f64s in the order of `TermInfo`'s fields | the term, which the host writes | a node.
const TERM: u32 = 48;
const MAX_TERM_BYTES: u32 = 1 << 15;
const NODE: u32 = TERM + MAX_TERM_BYTES;

const ESCAPE: u32 = 15;
const SINGLE: u32 = 1;
const REPEATED: u32 = 2;

// How an entry's key compares with the term.
const BELOW = -1;
const EQUAL = 0;
const ABOVE = 1;

let termLength: u32 = 0;
/** How many bytes the node's last key had in common with the term. */
let matched: u32 = 0;
let keyEnd: usize = 0;

export function lookUp(root: f64, rootLength: u32, height: i32, hasPositions: bool, length: u32): bool {
  termLength = length;
  let address = u64(root);
  let size = rootLength;
  for (; height > 0; height--) {
    const end = enterNode(address, size);
    address = longVarint(heads + NODE);
    size = 0;
    for (let at = after; at < end && inline.always(compareKey(at)) !== ABOVE; at = after) {
      address += size;
      size = inline.always(varint(keyEnd));
    }
    if (size === 0) return false;
  }
  return searchLeaf(enterNode(address, size), hasPositions);
}

/** Returns its end. */
function enterNode(address: u64, size: u32): usize {
  read(address, size, heads + NODE);
  matched = 0;
  return heads + NODE + size;
}

function searchLeaf(end: usize, hasPositions: bool): bool {
  let address = longVarint(heads + NODE);
  let onlyDoc = 0;
  for (let at = after; at < end; at = after) {
    const order = inline.always(compareKey(at));
    if (order === ABOVE) break;
    const code = inline.always(longVarint(keyEnd));
    const value = u32(code >> 2);
    const docFreq: u32 = u32(code) & SINGLE ? 1 : value;
    if (u32(code) & SINGLE) onlyDoc += i32(value >> 1) ^ -i32(value & 1);
    const repeats: u64 = u32(code) & REPEATED ? inline.always(longVarint(after)) : 0;
    const length: u64 = hasPositions || docFreq > 1 ? inline.always(longVarint(after)) : 0;
    let headLength: u32 = hasPositions ? 0 : u32(length);
    if (docFreq > u32(hasPositions ? 1 : BLOCK_SIZE)) headLength = inline.always(varint(after));
    if (order === EQUAL) {
      store<f64>(heads, docFreq);
      store<f64>(heads, f64(repeats + docFreq), 8);
      store<f64>(heads, onlyDoc, 16);
      store<f64>(heads, f64(address), 24);
      store<f64>(heads, f64(length), 32);
      store<f64>(heads, headLength, 40);
      return true;
    }
    address += length;
  }
  return false;
}

/** Keys are not put together: one that shares more with the one before than the term does is below the term too. */
function compareKey(entry: usize): i32 {
  const lengths = u32(load<u8>(entry));
  let shared = lengths >> 4;
  let suffixLength = lengths & ESCAPE;
  let at = entry + 1;
  if (shared === ESCAPE) {
    shared += varint(at);
    at = after;
  }
  if (suffixLength === ESCAPE) {
    suffixLength += varint(at);
    at = after;
  }
  keyEnd = at + suffixLength;
  if (shared !== matched) return shared > matched ? BELOW : ABOVE;
  const term = heads + TERM;
  for (; at < keyEnd && matched < termLength && load<u8>(at) === load<u8>(term + matched); at++) matched++;
  if (matched === termLength) return at === keyEnd ? EQUAL : ABOVE;
  return at < keyEnd && load<u8>(at) > load<u8>(term + matched) ? ABOVE : BELOW;
}
