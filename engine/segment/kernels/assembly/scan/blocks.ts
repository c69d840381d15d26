import { ITEM } from './lists';
import { touch } from './pages';
import { LONGEST_BLOCK, Postings } from './postings';
import { Skips } from './skips';

const BLOCK_BYTES: u32 = 40;
/** A batch needs at most one block for each of its items. This is the room for that block and its bytes. */
export const ROOM_PER_ITEM: u32 = BLOCK_BYTES + LONGEST_BLOCK + 4;

/** A block that has been fetched. */
@unmanaged
export class Block {
  /** It answers for the documents in (previous, last], and holds `size` of them. */
  previous: i32;
  last: i32;
  size: i32;
  encoded: usize;
  address: u64;
  positionsAddress: u64;
  length: u32;
  positionsLength: u32;

  @inline
  get next(): Block {
    return changetype<Block>(changetype<usize>(this) + BLOCK_BYTES);
  }
}

/**
 * The blocks of a term that one batch of candidates needs. They are all copied before any is decoded: no copy depends on
 * another, so the processor waits for many of them at once, and waiting for memory is most of what a distant block costs.
 */
@unmanaged
export class Blocks extends Skips {
  first: Block;
  private end: Block;
  /** The batch's candidates up to this one have their blocks. */
  private covered: i32;
  /** Where the first block's bytes go, and the next one's. */
  private bytes: usize;
  private free: usize;

  openBlocks(postings: Postings, tableRoom: usize, room: usize, maxItems: u32): void {
    this.open(postings, tableRoom);
    this.first = changetype<Block>(room);
    this.bytes = room + BLOCK_BYTES * maxItems;
  }

  releaseBlocks(): void {
    this.end = this.first;
    this.covered = -1;
    this.free = this.bytes;
  }

  /** Fetches the blocks for a list. As far as an earlier list of the batch went, this one must be a part of it. */
  cover(list: usize, end: usize): void {
    if (load<i32>(end - ITEM) <= this.covered) return;
    const fresh = this.end;
    let at = list;
    while (load<i32>(at) <= this.covered) at += ITEM;
    this.touchTables(at, end);
    while (at < end) {
      const last = this.add(this.entryOf(load<i32>(at))).last;
      do at += ITEM;
      while (load<i32>(at) <= last);
    }
    this.copyFrom(fresh);
  }

  /** Fetches one block of the group at hand. */
  fetch(entry: i32): Block {
    const block = this.add(entry);
    this.copyFrom(block);
    return block;
  }

  private touchTables(at: usize, end: usize): void {
    const last = load<i32>(end - ITEM);
    for (let group = this.group; group.last < last; ) {
      while (load<i32>(at) <= group.last) at += ITEM;
      while (group.last < load<i32>(at)) group = group.next;
      touch(group.address + group.length, group.tableLength);
    }
  }

  @inline
  private add(entry: i32): Block {
    const block = this.end;
    block.previous = this.lastOf(entry - 1);
    block.last = this.covered = this.lastOf(entry);
    block.size = this.sizeOf(entry);
    block.encoded = this.free;
    block.address = this.blocksAddress + this.blockEnd(entry - 1);
    block.length = this.blockEnd(entry) - this.blockEnd(entry - 1);
    block.positionsAddress = this.group.address + this.positionsEnd(entry - 1);
    block.positionsLength = this.positionsEnd(entry) - this.positionsEnd(entry - 1);
    this.free += block.length;
    this.end = block.next;
    return block;
  }

  /** Blocks that lie end to end are copied as one. */
  private copyFrom(block: Block): void {
    while (block !== this.end) {
      const first = block;
      let length: u32 = 0;
      for (; block !== this.end && block.address === first.address + length; block = block.next) length += block.length;
      if (length > 0) this.postings.readBlocks(first.address, length, first.encoded);
    }
  }
}
