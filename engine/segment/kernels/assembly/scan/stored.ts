// Reads one record of an LZ4 block, by the layouts of `StoredWriter` and its codec. A hit refers to a small part of its
// block's dictionary, which is therefore read where it lies.

import { DICTIONARY_BYTES, inflate, touchMatches } from '../lz4-inflate';
import { packedSize, unpackPart } from '../packing';
import { enter, entry, isStill, PAGE_BYTES, PAGE_SHIFT, read, setProbation } from './pages';
import { heads } from './query';

const RUN_DOCS: u32 = 128;
const FRAME_BYTES: u32 = 1024;
const DICTIONARY_PAGES: u32 = DICTIONARY_BYTES / PAGE_BYTES + 1;
const MAX_RECORD_BYTES: u32 = 256 << 10;

// The room: the dictionary's pages' addresses | their entries | lengths | bytes as read | matches | copies | frames.
const ENTRIES: u32 = 64;
const LENGTHS: u32 = 256;
const INPUT: u32 = 1024;
const MATCHES: u32 = 4096;
const COPIES: u32 = 8192;
const PLAIN: u32 = COPIES + DICTIONARY_PAGES * PAGE_BYTES + 64;

/** Of the record last read. */
export let recordLength: u32 = 0;

/** Returns where the record is; or 0, if it is too long for the room. */
export function readRecord(blockAddress: f64, blockEnd: f64, docCount: u32, index: u32): usize {
  const block = u64(blockAddress);
  const records = block + u32(readPair(block) >> 32);
  const from = locate(block, docCount, index);
  if (recordLength > MAX_RECORD_BYTES) return 0;
  const to = from + recordLength;
  const record = heads + PLAIN + (from % FRAME_BYTES);
  if (from < DICTIONARY_BYTES) read(records + from, min(to, DICTIONARY_BYTES) - from, record);
  const skew = u32(records % PAGE_BYTES);
  for (let inPlace = true; to > DICTIONARY_BYTES; inPlace = false) {
    findDictionary(records, inPlace);
    for (let start = max(from - (from % FRAME_BYTES), DICTIONARY_BYTES); start < to; start += FRAME_BYTES) {
      readFrame(records, u64(blockEnd), (start - DICTIONARY_BYTES) / FRAME_BYTES);
      const wanted = min(FRAME_BYTES, to - start);
      touchMatches(heads + INPUT, wanted, heads, skew, heads + MATCHES);
      inflate(heads + INPUT, record + start - from, wanted, heads, skew);
    }
    if (isDictionaryIntact()) break;
  }
  return record;
}

/** Sets `recordLength`, and returns where the record starts among the block's plain bytes. */
function locate(block: u64, docCount: u32, index: u32): u32 {
  const slot = index % RUN_DOCS;
  const count = min(RUN_DOCS, docCount - (index - slot));
  const run = readPair(block + 8 + 8 * (index / RUN_DOCS));
  const packed = block + u32(run >> 32);
  read(packed, 2, heads + INPUT);
  read(packed, packedSize(heads + INPUT, count), heads + INPUT);
  unpackPart(heads + INPUT, count, 0, slot + 1, heads + LENGTHS);
  let start = u32(run);
  for (let before: u32 = 0; before < slot; before++) start += load<u32>(heads + LENGTHS + 4 * before);
  recordLength = load<u32>(heads + LENGTHS + 4 * slot);
  return start;
}

/** A page that the cache lacks is copied. So are all at a second attempt, which no eviction can then spoil. */
function findDictionary(address: u64, inPlace: bool): void {
  const first = u32(address >> PAGE_SHIFT);
  for (let page: u32 = 0; page < DICTIONARY_PAGES; page++) {
    let place = enter(first + page);
    const found = inPlace ? entry() : 0;
    if (found === 0) {
      place = heads + COPIES + page * PAGE_BYTES;
      read(u64(first + page) << PAGE_SHIFT, PAGE_BYTES, place);
    }
    store<usize>(heads + 4 * page, place);
    store<u64>(heads + ENTRIES + 8 * page, found);
  }
}

function isDictionaryIntact(): bool {
  for (let page: u32 = 0; page < DICTIONARY_PAGES; page++) {
    if (!isStill(load<u64>(heads + ENTRIES + 8 * page))) return false;
  }
  return true;
}

function readFrame(records: u64, blockEnd: u64, frame: u32): void {
  const bounds = readPair(blockEnd - 4 * frame - 8);
  const start = u32(bounds >> 32);
  setProbation(true);
  read(records + start, u32(bounds) - start, heads + INPUT);
  setProbation(false);
}

/** Two i32s, the first in the low half. */
function readPair(address: u64): u64 {
  read(address, 8, heads + INPUT);
  return load<u64>(heads + INPUT);
}
