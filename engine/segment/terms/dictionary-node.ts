import { ByteReader } from '../file/byte-reader.ts';
import type { PageReader } from '../file/page-reader.ts';
import type { PostingsContent } from '../postings/postings-layout.ts';
import { TermInfo } from './term-info.ts';

// A dictionary is a B-tree whose nodes, but for the last of each level, hold exactly 32 entries: so the path to a term
// spells its ordinal. What a node's entries point to lies end to end, and each entry gives only a length.
//
//     node    address of the first child, or of the first term's postings | entries
//     entry   shared << 4 | suffix length | [more shared] | [more length] | suffix | child's length, or TermInfo
//
// `shared` counts the bytes in common with the entry before. An inner entry's key is the shortest that parts its child
// from the one before.

export const NODE_SHIFT = 5;
export const NODE_ENTRIES = 1 << NODE_SHIFT;
/** In either half of an entry's first byte: a varint with the rest follows. */
export const ESCAPE = 15;

/** Steps through the entries of one node. */
export class DictionaryNode extends ByteReader {
  /** Of the current entry; -1 before the first. */
  index = -1;
  shared = 0;
  suffixStart = 0;
  suffixEnd = 0;
  /** In an inner node, only `address` and `length` count, and are the child's. */
  readonly info = new TermInfo();
  /** The length of the child before the current one. */
  previousLength = 0;
  readonly #isLeaf: boolean;
  readonly #content: PostingsContent | undefined;
  #address = -1;

  constructor(isLeaf: boolean, content: PostingsContent | undefined) {
    super();
    this.#isLeaf = isLeaf;
    this.#content = content;
  }

  enter(file: PageReader, address: number, length: number): void {
    if (address !== this.#address) {
      this.#address = -1;
      // A cursor may live as long as its reader, so it must not keep a slab of Buffer's pool alive.
      if (length > this.bytes.length) this.bytes = Buffer.allocUnsafeSlow(2 * length);
      this.load(file, address, length);
      this.#address = address;
    }
    this.at = 0;
    this.index = -1;
    this.info.address = this.varint();
    this.info.length = 0;
    this.info.onlyDoc = 0;
  }

  /** False, and nothing changes, after the last entry. */
  step(): boolean {
    if (this.at === this.end) return false;
    const lengths = this.byte();
    this.shared = lengths >>> 4 === ESCAPE ? ESCAPE + this.varint() : lengths >>> 4;
    const suffixLength = (lengths & ESCAPE) === ESCAPE ? ESCAPE + this.varint() : lengths & ESCAPE;
    this.suffixStart = this.at;
    this.at += suffixLength;
    this.suffixEnd = this.at;
    this.index++;
    const { info } = this;
    if (!this.#isLeaf) {
      this.previousLength = info.length;
      info.address += info.length;
      info.length = this.varint();
    } else if (this.#content !== undefined) {
      info.read(this, this.#content);
    }
    return true;
  }

  /**
   * From the start, steps to the first key that is not below the target, and returns 0 if it is the target and 1 if not;
   * that key's shared bytes are the target's too. Returns -1, at the last entry, if all are below. Keys are not put
   * together: one that shares more with the one before than the target does is below the target too.
   */
  scanTo(target: Uint8Array, length: number): number {
    const { bytes } = this;
    let matched = 0;
    while (this.step()) {
      if (this.shared > matched) continue;
      if (this.shared < matched) return 1;
      const end = this.suffixEnd;
      let at = this.suffixStart;
      for (; at < end && matched < length && bytes[at] === target[matched]; at++) matched++;
      if (matched === length) return at === end ? 0 : 1;
      if (at < end && bytes[at] > target[matched]) return 1;
    }
    return -1;
  }
}
