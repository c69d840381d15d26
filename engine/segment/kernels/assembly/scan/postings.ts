// A term's postings in one segment, and the upper level of its skip tables, which is decoded whole.

import { ceilingOf, NO_IMPACTS } from './impacts';
import { read, touch } from './pages';
import { after, varint } from './varint';

/** Beyond every document. */
export const END: i32 = 0x7fffffff;
/** Where a group or a block ends that no table describes. */
export const OPEN_END: i32 = END - 1;
export const BLOCK_SIZE: i32 = 128;
export const GROUP_BLOCKS: i32 = 32;
const GROUP_SIZE: i32 = GROUP_BLOCKS * BLOCK_SIZE;
/** 128 gaps and 128 frequencies, at their widest. */
export const LONGEST_BLOCK: u32 = 2 * (2 + 4 * 128);

const POSTINGS_BYTES: u32 = 48;
const GROUP_BYTES: u32 = 48;
const TAIL_BYTES: u64 = 1024;
const UNKNOWN: f32 = -1;
/** The block that stands in for a document that the dictionary holds: its number and its frequency, at a width of 32. */
const ONLY_BLOCK_BYTES: u32 = 10;

/** A term of one block has one group, without tables. After the last group comes an empty one. */
@unmanaged
export class Group {
  /** It answers for the documents in (previous, last], and holds `size` of them. */
  previous: i32;
  last: i32;
  size: i32;
  impacts: usize;
  address: u64;
  /** Of its positions and its blocks, after which comes its table. */
  length: u32;
  tableLength: u32;
  /** Only where it has no table. */
  blockLength: u32;
  ceiling: f32;

  @inline
  get next(): Group {
    return changetype<Group>(changetype<usize>(this) + GROUP_BYTES);
  }

  describe(previous: i32, last: i32, size: i32, address: u64, length: u32): void {
    this.previous = previous;
    this.last = last;
    this.size = size;
    this.address = address;
    this.length = length;
    this.tableLength = this.blockLength = 0;
    this.impacts = NO_IMPACTS;
    this.ceiling = size > 0 ? UNKNOWN : 0;
  }
}

/** Its groups follow it, and then its head as it is stored. */
@unmanaged
export class Postings {
  docFreq: i32;
  hasFreqs: bool;
  weight: f32;
  /** No document comes after this one. */
  lastDoc: i32;
  /** The address of its frequency map, or 0. */
  map: u64;
  private onlyDoc: i32;
  private onlyFreq: i32;
  /** Where the last range whose ceiling was asked for starts. */
  private bounded: Group;

  @inline
  get firstGroup(): Group {
    return changetype<Group>(changetype<usize>(this) + POSTINGS_BYTES);
  }

  /** Returns the end of the room that it takes. */
  open(address: u64, length: u64, headLength: u32, docFreq: i32): usize {
    let group = this.firstGroup;
    this.docFreq = docFreq;
    this.map = 0;
    this.bounded = group;
    this.lastDoc = OPEN_END;
    const head = changetype<usize>(group) + GROUP_BYTES * (u32(docFreq) / GROUP_SIZE + 2);
    if (docFreq <= BLOCK_SIZE) {
      group.describe(-1, OPEN_END, docFreq, address, u32(length));
      group.blockLength = headLength;
      group.next.describe(OPEN_END, OPEN_END, 0, 0, 0);
      return head;
    }
    // The last group's table and blocks are next to the head, and many terms have no others.
    const tail = docFreq <= GROUP_SIZE ? min(length, TAIL_BYTES) : 0;
    touch(address + length - tail, u32(tail));
    read(address + length - headLength, headLength, head);
    let previous = -1;
    for (let at = head, left = docFreq; left > 0; left -= GROUP_SIZE, group = group.next) {
      const last = previous + i32(varint(at));
      group.describe(previous, last, min(left, GROUP_SIZE), address, varint(after));
      group.tableLength = varint(after);
      group.impacts = after;
      const impactsLength = varint(after);
      at = after + impactsLength;
      address += u64(group.length) + group.tableLength;
      previous = last;
    }
    group.describe(previous, OPEN_END, 0, 0, 0);
    this.lastDoc = previous;
    return (head + headLength + 15) & ~15;
  }

  /** For a term whose one document is in the dictionary. */
  hold(doc: i32, freq: i32): void {
    this.lastDoc = this.onlyDoc = doc;
    this.onlyFreq = freq;
    this.firstGroup.length += ONLY_BLOCK_BYTES;
    this.firstGroup.blockLength = ONLY_BLOCK_BYTES;
  }

  /** Copies whole blocks. It may write up to 15 bytes too many. */
  readBlocks(address: u64, length: u32, target: usize): void {
    if (this.docFreq > 1) {
      read(address, length, target);
      return;
    }
    store<u8>(target, 32);
    store<i32>(target, this.onlyDoc, 1);
    store<u8>(target, 32, 5);
    store<i32>(target, this.onlyFreq - 1, 6);
  }

  /** No document in (previous, last] scores more. Ranges must ascend. */
  ceilingWithin(previous: i32, last: i32): f32 {
    let group = this.bounded;
    while (group.last <= previous) group = group.next;
    this.bounded = group;
    let best: f32 = 0;
    for (; group.size > 0 && group.previous < last; group = group.next) {
      if (group.ceiling === UNKNOWN) group.ceiling = ceilingOf(group.impacts, this.weight);
      best = max(best, group.ceiling);
    }
    return best;
  }
}
