import { ByteWriter } from '../file/byte-writer.ts';
import type { PageWriter } from '../file/page-writer.ts';
import type { DictionaryEntry } from '../footer.ts';
import type { PostingsContent } from '../postings/postings-layout.ts';
import { ESCAPE, NODE_ENTRIES } from './dictionary-node.ts';
import type { TermInfo } from './term-info.ts';

/** With room for the two varints' own reserves, so that neither moves the buffer. */
const MAX_KEY_HEADER_BYTES = 17;

/** The open node of one level of the tree, and its finished siblings, which wait to be written together. */
class Level {
  readonly entries = new ByteWriter();
  readonly siblings = new ByteWriter();
  /** The open node's key in its parent. */
  readonly key = new ByteWriter();
  readonly #last = new ByteWriter();
  count = 0;
  address = 0;

  /** Returns how many bytes the key shares with the one before, in this node or not. */
  addKey(bytes: Uint8Array, start: number, end: number): number {
    const last = this.#last;
    const { entries } = this;
    const length = end - start;
    last.reserve(length);
    entries.reserve(length + MAX_KEY_HEADER_BYTES);
    const lastBytes = last.bytes;
    const limit = Math.min(last.length, length);
    let common = 0;
    while (common < limit && lastBytes[common] === bytes[start + common]) common++;

    const shared = this.count++ === 0 ? 0 : common;
    const suffixLength = length - shared;
    const out = entries.bytes;
    out[entries.length++] = (Math.min(shared, ESCAPE) << 4) | Math.min(suffixLength, ESCAPE);
    if (shared >= ESCAPE) entries.varint(shared - ESCAPE);
    if (suffixLength >= ESCAPE) entries.varint(suffixLength - ESCAPE);
    for (let at = shared, to = entries.length; at < length; at++, to++) {
      const byte = bytes[start + at];
      lastBytes[at] = byte;
      out[to] = byte;
    }
    entries.length += suffixLength;
    last.length = length;
    return common;
  }
}

/** Takes terms in ascending order, and holds back at most 32 nodes of each level. */
export class DictionaryWriter {
  termCount = 0;
  readonly #out: PageWriter;
  readonly #levels = [new Level()];
  #onlyDoc = 0;

  constructor(out: PageWriter) {
    this.#out = out;
  }

  /** A term of a column. */
  add(bytes: Uint8Array, start: number, end: number): void {
    this.#addKey(bytes, start, end);
    this.#closeIfFull(0);
  }

  /** A term whose postings have just been written. */
  addIndexed(bytes: Uint8Array, start: number, end: number, info: TermInfo, content: PostingsContent): void {
    const leaf = this.#levels[0];
    if (leaf.count === 0) {
      leaf.address = info.address;
      this.#onlyDoc = 0;
    }
    this.#addKey(bytes, start, end);
    info.write(leaf.entries, this.#onlyDoc, content);
    if (info.docFreq === 1) this.#onlyDoc = info.onlyDoc;
    this.#closeIfFull(0);
  }

  /** Undefined if no term was added. */
  finish(): DictionaryEntry | undefined {
    if (this.termCount === 0) return undefined;
    const levels = this.#levels;
    for (let height = 0; height < levels.length - 1; height++) if (levels[height].count > 0) this.#close(height);
    const height = levels.length - 1;
    const rootLength = this.#finishNode(height);
    const root = this.#out.address;
    this.#out.take(levels[height].siblings);
    return { termCount: this.termCount, height, root, rootLength };
  }

  #addKey(bytes: Uint8Array, start: number, end: number): void {
    const leaf = this.#levels[0];
    const common = leaf.addKey(bytes, start, end);
    if (leaf.count === 1 && this.termCount > 0) leaf.key.append(bytes, start, start + common + 1);
    this.termCount++;
  }

  #closeIfFull(height: number): void {
    if (this.#levels[height].count === NODE_ENTRIES) this.#close(height);
  }

  #close(height: number): void {
    const length = this.#finishNode(height);
    const { key } = this.#levels[height];
    this.#levels[height + 1] ??= new Level();
    const parent = this.#levels[height + 1];
    parent.addKey(key.bytes, 0, key.length);
    parent.entries.varint(length);
    if (parent.count === 1) parent.key.take(key);
    key.length = 0;
    this.#closeIfFull(height + 1);
  }

  /** Writes the node's children out, adds it to its siblings, and returns its length. */
  #finishNode(height: number): number {
    const level = this.#levels[height];
    if (height > 0) {
      level.address = this.#out.address;
      this.#out.take(this.#levels[height - 1].siblings);
      this.#out.drain();
    }
    const start = level.siblings.length;
    level.siblings.varint(level.address);
    level.siblings.take(level.entries);
    level.count = 0;
    return level.siblings.length - start;
  }
}
