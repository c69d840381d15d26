// The lower level of a term's skip tables, as `SkipWriter` writes it.

import { NO_IMPACTS } from './impacts';
import { read } from './pages';
import { BLOCK_SIZE, END, GROUP_BLOCKS, Group, Postings } from './postings';
import { after, varint } from './varint';

/** Room for the fields of a `Skips`, and of the classes that extend it. */
const FIELDS_BYTES: u32 = 192;
// The table, decoded. For each block: its last document, the ends of its two parts, and where its impacts are. Just before
// each array is what comes before the first block.
const COLUMN_BYTES: u32 = 4 * GROUP_BLOCKS + 16;
const LASTS: u32 = FIELDS_BYTES + 16;
const POSITIONS_ENDS: u32 = LASTS + COLUMN_BYTES;
const BLOCK_ENDS: u32 = POSITIONS_ENDS + COLUMN_BYTES;
const IMPACTS: u32 = BLOCK_ENDS + COLUMN_BYTES;
export const SKIPS_ROOM: u32 = IMPACTS + COLUMN_BYTES - 16;
/** As stored, an entry has at most 256 impacts of 7 bytes. */
export const TABLE_ROOM: u32 = GROUP_BLOCKS * 2048;

/** Stands on one group of a term, and moves forwards only. An entry is a block's number in that group. */
@unmanaged
export class Skips {
  postings: Postings;
  group: Group;
  /** Of the group's first block. */
  blocksAddress: u64;
  private table: usize;
  private isRead: bool;

  @inline
  get base(): usize {
    return changetype<usize>(this);
  }

  open(postings: Postings, tableRoom: usize): void {
    this.postings = postings;
    this.group = postings.firstGroup;
    this.table = tableRoom;
    this.isRead = false;
  }

  /** Moves to the first block that ends at or after the document. */
  @inline
  entryOf(doc: i32): i32 {
    if (doc > this.group.last || !this.isRead) this.enterGroup(doc);
    return countBelow(this.base + LASTS, doc) + countBelow(this.base + LASTS + 64, doc);
  }

  /** The block answers for the documents after the last of the entry before, up to this one. */
  @inline
  lastOf(entry: i32): i32 {
    return load<i32>(this.base + 4 * entry, LASTS);
  }

  @inline
  sizeOf(entry: i32): i32 {
    return min(BLOCK_SIZE, this.group.size - entry * BLOCK_SIZE);
  }

  /** From `blocksAddress`. */
  @inline
  blockEnd(entry: i32): u32 {
    return load<u32>(this.base + 4 * entry, BLOCK_ENDS);
  }

  /** From the group's address. */
  @inline
  positionsEnd(entry: i32): u32 {
    return load<u32>(this.base + 4 * entry, POSITIONS_ENDS);
  }

  @inline
  impactsOf(entry: i32): usize {
    return load<usize>(this.base + 4 * entry, IMPACTS);
  }

  private enterGroup(doc: i32): void {
    let group = this.group;
    while (doc > group.last) group = group.next;
    this.group = group;
    this.isRead = true;
    const base = this.base;
    for (let at = base; at < base + 4 * GROUP_BLOCKS; at += 16) v128.store(at, i32x4.splat(END), LASTS);
    store<i32>(base, group.previous, LASTS - 4);
    if (group.tableLength > 0) {
      this.readTable(group);
      return;
    }
    store<i32>(base, group.last, LASTS);
    store<u32>(base, group.length - group.blockLength, POSITIONS_ENDS);
    store<u32>(base, group.blockLength, BLOCK_ENDS);
    store<usize>(base, NO_IMPACTS, IMPACTS);
    this.blocksAddress = group.address + group.length - group.blockLength;
  }

  private readTable(group: Group): void {
    read(group.address + group.length, group.tableLength, this.table);
    let last = group.previous;
    let positionsEnd: u32 = 0;
    let blockEnd: u32 = 0;
    for (let at = this.table, end = at + group.tableLength, entry = this.base; at < end; entry += 4) {
      last += inline.always(varint(at));
      positionsEnd += inline.always(varint(after));
      blockEnd += inline.always(varint(after));
      store<i32>(entry, last, LASTS);
      store<u32>(entry, positionsEnd, POSITIONS_ENDS);
      store<u32>(entry, blockEnd, BLOCK_ENDS);
      store<usize>(entry, after, IMPACTS);
      const impactsLength = inline.always(varint(after));
      at = after + impactsLength;
    }
    this.blocksAddress = group.address + positionsEnd;
  }
}

/** How many of sixteen documents come before this one. */
function countBelow(docs: usize, doc: i32): i32 {
  const target = i32x4.splat(doc);
  const first = i16x8.narrow_i32x4_s(i32x4.lt_s(v128.load(docs), target), i32x4.lt_s(v128.load(docs, 16), target));
  const second = i16x8.narrow_i32x4_s(i32x4.lt_s(v128.load(docs, 32), target), i32x4.lt_s(v128.load(docs, 48), target));
  return popcnt(i8x16.bitmask(i8x16.narrow_i16x8_s(first, second)));
}
