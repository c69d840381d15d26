import { copyBytes, NO_BYTES } from '../arrays.ts';
import type { PageReader } from '../file/page-reader.ts';
import type { DictionaryEntry } from '../footer.ts';
import type { PostingsContent } from '../postings/postings-layout.ts';
import { DictionaryNode, NODE_ENTRIES, NODE_SHIFT } from './dictionary-node.ts';
import type { TermInfo } from './term-info.ts';

/** Walks a dictionary in the order of its bytes. It starts before the first term, and seeks in any direction. */
export class TermCursor {
  /** The term is `bytes[0, length)`. Moving overwrites or replaces the buffer. */
  bytes = NO_BYTES;
  length = 0;
  /** The term's rank; the number of terms once the cursor is past the last. */
  ordinal = -1;
  /** Reused. It means nothing in a column's dictionary. */
  readonly info: TermInfo;
  readonly #file: PageReader;
  readonly #entry: DictionaryEntry;
  /** By height. */
  readonly #nodes: DictionaryNode[] = [];
  readonly #leaf: DictionaryNode;

  constructor(file: PageReader, entry: DictionaryEntry, content: PostingsContent | undefined) {
    this.#file = file;
    this.#entry = entry;
    for (let height = 0; height <= entry.height; height++) this.#nodes.push(new DictionaryNode(height === 0, content));
    this.#leaf = this.#nodes[0];
    this.info = this.#leaf.info;
  }

  /** A copy. */
  term(): Buffer {
    return Buffer.from(this.bytes.subarray(0, this.length));
  }

  next(): boolean {
    return this.seekOrdinal(this.ordinal + 1);
  }

  /** Visits every term's `info`, without putting the terms together, and leaves the cursor past the last. */
  forEachInfo(visit: (ordinal: number, info: TermInfo) => void): void {
    const { termCount } = this.#entry;
    for (let first = 0; first < termCount; first += NODE_ENTRIES) {
      this.#enterLeafOf(first);
      while (this.#leaf.step()) visit(first + this.#leaf.index, this.info);
    }
    this.ordinal = termCount;
  }

  /** False if there is no such term. */
  seekOrdinal(ordinal: number): boolean {
    if (ordinal < 0 || ordinal >= this.#entry.termCount) {
      this.ordinal = this.#entry.termCount;
      return false;
    }
    const leaf = this.#leaf;
    if (ordinal < this.ordinal || ordinal >> NODE_SHIFT !== this.ordinal >> NODE_SHIFT) this.#enterLeafOf(ordinal);
    while (leaf.index < ordinal % NODE_ENTRIES && leaf.step()) this.#takeSuffix();
    this.ordinal = ordinal;
    return true;
  }

  /** Moves to the first term that is not below the target. False if there is none. */
  seekCeil(target: Uint8Array, length = target.length): boolean {
    this.seekExact(target, length);
    return this.ordinal < this.#entry.termCount;
  }

  /** Moves as `seekCeil` does, and tells whether that is the target. */
  seekExact(target: Uint8Array, length = target.length): boolean {
    let { root: address, rootLength: size } = this.#entry;
    let ordinal = 0;
    for (let height = this.#entry.height; height > 0; height--) {
      const node = this.#nodes[height];
      node.enter(this.#file, address, size);
      const passed = node.scanTo(target, length) > 0;
      size = passed ? node.previousLength : node.info.length;
      address = passed ? node.info.address - size : node.info.address;
      ordinal = (ordinal + node.index - +passed) << NODE_SHIFT;
    }
    const leaf = this.#leaf;
    leaf.enter(this.#file, address, size);
    const order = leaf.scanTo(target, length);
    this.ordinal = ordinal + leaf.index;
    if (order < 0) {
      this.next();
      return false;
    }
    this.#takeSuffix();
    copyBytes(target, 0, leaf.shared, this.bytes, 0);
    return order === 0;
  }

  #enterLeafOf(ordinal: number): void {
    let { root: address, rootLength: length } = this.#entry;
    for (let height = this.#entry.height; height > 0; height--) {
      const node = this.#nodes[height];
      node.enter(this.#file, address, length);
      for (let steps = (ordinal >>> (NODE_SHIFT * height)) % NODE_ENTRIES; steps >= 0; steps--) node.step();
      ({ address, length } = node.info);
    }
    this.#leaf.enter(this.#file, address, length);
  }

  #takeSuffix(): void {
    const { bytes, shared, suffixStart, suffixEnd } = this.#leaf;
    this.length = shared + suffixEnd - suffixStart;
    if (this.length > this.bytes.length) {
      const larger = Buffer.alloc(2 * this.length + 32);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    copyBytes(bytes, suffixStart, suffixEnd, this.bytes, shared);
  }
}
