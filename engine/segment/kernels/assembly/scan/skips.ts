// The two levels of skip tables, as `SkipWriter` writes them. Both are read forwards only.

import { bm25, inverseOfNorm } from './norms';
import { read } from './pages';

/** Beyond every document. */
export const END: i32 = 0x7fffffff;
export const BLOCK_SIZE: i32 = 128;
const GROUP_BLOCKS: i32 = 32;
const UNKNOWN: f32 = -1;

/** A group's table, decoded: for each block and one more, the document before it and the lengths of those before it. */
const PREVIOUS_DOC: u32 = 0;
const POSITIONS_BEFORE: u32 = 4;
const DOCS_BEFORE: u32 = 8;
const IMPACTS: u32 = 12;
const ENTRY_BYTES: u32 = 16;
const ENTRIES_ROOM: u32 = ENTRY_BYTES * (GROUP_BLOCKS + 1);
/** As stored, an entry has at most 256 impacts of 7 bytes. */
export const SKIPS_ROOM: u32 = ENTRIES_ROOM + GROUP_BLOCKS * 2048;

/** Where the varint last read ends. */
let after: usize = 0;

/** Most have one or two bytes, and which is hard to predict. */
function varint(at: usize): u32 {
  const pair = u32(load<u16>(at));
  if ((pair & 0x8080) === 0x8080) return longVarint(at);
  const more = (pair >> 7) & 1;
  after = at + 1 + more;
  return (pair & 0x7f) | ((pair >> 1) & 0x3f80 & -more);
}

function longVarint(at: usize): u32 {
  let value: u32 = 0;
  for (let shift: u32 = 0, byte: u32 = 0x80; byte >= 0x80; shift += 7) {
    byte = load<u8>(at++);
    value |= (byte & 0x7f) << shift;
  }
  after = at;
  return value;
}

function ceilingOf(impacts: usize, weight: f32): f32 {
  const length = inline.always(varint(impacts));
  let best: f32 = 0;
  for (let at = after, end = after + length, norm: u32 = 0, freq: u32 = 0; at < end; ) {
    // An impact is nearly always one byte, or two if its frequency jumps, which is hard to predict.
    const pair = u32(load<u16>(at));
    const jumps = pair & 1;
    if ((pair & (0x80 | (jumps << 15))) === 0) {
      norm += (pair & 0xff) >> 1;
      freq += select<u32>(pair >> 8, 1, jumps);
      at += 1 + jumps;
    } else {
      norm += longVarint(at) >> 1;
      freq += jumps ? longVarint(after) : 1;
      at = after;
    }
    const product = f32(i32(freq)) * inverseOfNorm(norm);
    best = select<f32>(product, best, product > best);
  }
  return bm25(weight, best);
}

/**
 * Stands on one group of a term, and one block in it, without reading the block. A term of one block has no tables, and
 * is a group and a block that end just before END. Past the last block, both end at END and their ceilings are 0.
 */
@unmanaged
export class Skips {
  weight: f32;
  groupLast: i32;
  blockLast: i32;
  /** The block's place: the last document before it, its size, and the addresses and lengths of its two parts. */
  previousDoc: i32;
  size: i32;
  address: u64;
  length: u32;
  positionsAddress: u64;
  positionsLength: u32;

  private room: usize;
  private nextGroup: usize;
  /** Those of this group and all later ones. */
  private docsLeft: i32;
  private beforeGroup: i32;
  private groupAddress: u64;
  private groupLength: u32;
  private tableLength: u32;
  private groupImpacts: usize;
  private knownGroupCeiling: f32;
  private knownBlockCeiling: f32;
  /** 0 until the group's table is read. */
  private entry: usize;
  private docsAddress: u64;

  /** `head` is room for the table of groups. */
  open(room: usize, head: usize, address: u64, length: u64, headLength: u32, docFreq: i32): void {
    this.room = room;
    if (docFreq <= BLOCK_SIZE) {
      this.groupLast = this.blockLast = END - 1;
      this.knownGroupCeiling = this.knownBlockCeiling = this.weight;
      this.previousDoc = -1;
      this.size = docFreq;
      this.address = address + length - headLength;
      this.length = headLength;
      this.positionsAddress = address;
      this.positionsLength = u32(length - headLength);
      return;
    }
    read(address + length - headLength, headLength, head);
    this.nextGroup = head;
    this.docsLeft = docFreq + GROUP_BLOCKS * BLOCK_SIZE;
    this.groupLast = this.blockLast = -1;
    this.groupAddress = address;
    this.groupLength = this.tableLength = 0;
  }

  /** Moves on to the first group that ends at or after the document. */
  toGroup(doc: i32): void {
    while (doc > this.groupLast) {
      this.docsLeft -= GROUP_BLOCKS * BLOCK_SIZE;
      if (this.docsLeft <= 0) {
        this.groupLast = this.blockLast = END;
        this.knownGroupCeiling = this.knownBlockCeiling = 0;
        return;
      }
      this.groupAddress += u64(this.groupLength) + this.tableLength;
      this.beforeGroup = this.groupLast;
      this.groupLast += varint(this.nextGroup);
      this.groupLength = varint(after);
      this.tableLength = varint(after);
      this.groupImpacts = after;
      const impactsLength = varint(after);
      this.nextGroup = after + impactsLength;
      this.knownGroupCeiling = UNKNOWN;
      this.entry = 0;
    }
  }

  /** Likewise for a block. */
  toBlock(doc: i32): void {
    if (doc <= this.blockLast) return;
    this.toGroup(doc);
    if (this.groupLast === END) return;
    let entry = this.entry === 0 ? this.readTable() : this.entry;
    while (load<i32>(entry, ENTRY_BYTES + PREVIOUS_DOC) < doc) entry += ENTRY_BYTES;
    this.entry = entry;
    this.previousDoc = load<i32>(entry, PREVIOUS_DOC);
    this.blockLast = load<i32>(entry, ENTRY_BYTES + PREVIOUS_DOC);
    this.size = min(BLOCK_SIZE, this.docsLeft - i32((entry - this.room) / ENTRY_BYTES) * BLOCK_SIZE);
    this.address = this.docsAddress + load<u32>(entry, DOCS_BEFORE);
    this.length = load<u32>(entry, ENTRY_BYTES + DOCS_BEFORE) - load<u32>(entry, DOCS_BEFORE);
    this.positionsAddress = this.groupAddress + load<u32>(entry, POSITIONS_BEFORE);
    this.positionsLength = load<u32>(entry, ENTRY_BYTES + POSITIONS_BEFORE) - load<u32>(entry, POSITIONS_BEFORE);
    this.knownBlockCeiling = UNKNOWN;
  }

  /** The bytes of documents and frequencies from this block to the end of its group. */
  lengthOnwards(): u32 {
    return u32(this.groupAddress + this.groupLength - this.address);
  }

  groupCeiling(): f32 {
    if (this.knownGroupCeiling === UNKNOWN) this.knownGroupCeiling = ceilingOf(this.groupImpacts, this.weight);
    return this.knownGroupCeiling;
  }

  blockCeiling(): f32 {
    if (this.knownBlockCeiling === UNKNOWN)
      this.knownBlockCeiling = ceilingOf(load<usize>(this.entry, IMPACTS), this.weight);
    return this.knownBlockCeiling;
  }

  /** Returns the first entry. */
  private readTable(): usize {
    const table = this.room + ENTRIES_ROOM;
    read(this.groupAddress + this.groupLength, this.tableLength, table);
    let sums = i32x4(this.beforeGroup, 0, 0, 0);
    let entry = this.room;
    for (let at = table, end = table + this.tableLength; at < end; entry += ENTRY_BYTES) {
      v128.store(entry, sums);
      const docGap = inline.always(varint(at));
      const positionsLength = inline.always(varint(after));
      const docsLength = inline.always(varint(after));
      sums = i32x4.add(sums, i32x4(docGap, positionsLength, docsLength, 0));
      store<usize>(entry, after, IMPACTS);
      const impactsLength = inline.always(varint(after));
      at = after + impactsLength;
    }
    v128.store(entry, sums);
    this.docsAddress = this.groupAddress + load<u32>(entry, POSITIONS_BEFORE);
    return this.room;
  }
}
