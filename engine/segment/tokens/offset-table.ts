import type { TokenBuffer } from '../../analysis/token-buffer.ts';
import { lowerBound, slabInt32s } from '../arrays.ts';
import { ByteReader } from '../file/byte-reader.ts';
import { ByteWriter } from '../file/byte-writer.ts';
import { hashBytes } from '../terms/hash-bytes.ts';
import { RUN, readDense, readSigned, readSparse, writeDense, writeSigned, writeSparse } from './runs.ts';

// Where the tokens of one document's field lie in its text, by position. In text order a token nearly always starts one
// character after the one before, so this takes half the room that offsets beside each term's positions would.
//
//     table   number of entries | chunks of 128 entries
//     chunk   size | how far its last position and its last end move on | position steps | gaps | tags | lengths
//
// A position has one entry, with the tag 0, if its tokens all lie alike. Otherwise each has one, tagged by its term.

const FNV_BASIS = 0x811c9dc5;

const steps = new Int32Array(RUN);
const gaps = new Int32Array(RUN);
const tags = new Int32Array(RUN);
const lengths = new Int32Array(RUN);
const chunk = new ByteWriter();

const tagOf = (bytes: Uint8Array, start: number, end: number): number => hashBytes(bytes, start, end, FNV_BASIS) | 1;

export function writeOffsetTable(out: ByteWriter, tokens: TokenBuffer): void {
  const { bytes, termStarts, positions, startOffsets, endOffsets } = tokens;
  const entries = entriesOf(tokens);
  out.varint(entries.length);
  for (let first = 0, position = -1, end = 0; first < entries.length; first += RUN) {
    const count = Math.min(RUN, entries.length - first);
    const [positionBefore, endBefore] = [position, end];
    for (let slot = 0; slot < count; slot++) {
      const token = entries[first + slot];
      const next = first + slot + 1;
      const isShared =
        positions[token] === position || (next < entries.length && positions[entries[next]] === positions[token]);
      steps[slot] = positions[token] - position;
      gaps[slot] = startOffsets[token] - end;
      tags[slot] = isShared ? tagOf(bytes, termStarts[token], termStarts[token + 1]) : 0;
      lengths[slot] = endOffsets[token] - startOffsets[token];
      position = positions[token];
      end = endOffsets[token];
    }
    for (const values of [steps, gaps, tags]) writeSparse(chunk, values, count);
    writeDense(chunk, lengths, count);
    out.varint(chunk.length);
    out.varint(position - positionBefore);
    writeSigned(out, end - endBefore);
    out.take(chunk);
  }
}

/** The tokens that get an entry. */
function entriesOf({ count, positions, startOffsets, endOffsets }: TokenBuffer): Int32Array {
  const entries = slabInt32s(count);
  let size = 0;
  for (let first = 0, next = 1; first < count; first = next++) {
    let areAlike = true;
    for (; next < count && positions[next] === positions[first]; next++) {
      areAlike &&= startOffsets[next] === startOffsets[first] && endOffsets[next] === endOffsets[first];
    }
    for (let token = first; token < (areAlike ? first + 1 : next); token++) entries[size++] = token;
  }
  return entries.subarray(0, size);
}

/** A cursor over a table's entries. It decodes only the chunks that it stops in, and is quickest going forward. */
export class OffsetTable {
  readonly count: number;
  position = -1;
  start = 0;
  end = 0;
  readonly #reader: ByteReader;
  readonly #firstChunk: number;
  readonly #positions = slabInt32s(RUN);
  readonly #starts = slabInt32s(RUN);
  readonly #ends = slabInt32s(RUN);
  readonly #tags = slabInt32s(RUN);
  /** Entries in the chunks that have been decoded or passed over, and the last position and end among them. */
  #passed = 0;
  #lastPosition = -1;
  #lastEnd = 0;
  /** The last position before the decoded chunk. */
  #floor = -1;
  #size = 0;
  #slot = -1;

  constructor(record: Buffer) {
    this.#reader = new ByteReader(record);
    this.count = this.#reader.varint();
    this.#firstChunk = this.#reader.at;
  }

  next(): boolean {
    if (this.#slot + 1 < this.#size) return this.#stopAt(this.#slot + 1);
    return this.#decodeChunkReaching(-1) && this.#stopAt(0);
  }

  /** Moves to the term's token at a position; `repeat` counts the term's earlier tokens there. False if there is none. */
  find(position: number, term: Uint8Array, repeat = 0): boolean {
    if (position <= this.#floor) this.#rewind();
    if (position > this.#lastPosition && !this.#decodeChunkReaching(position)) return false;
    this.#stopAt(lowerBound(this.#positions, 0, this.#size, position));
    if (this.#tags[this.#slot] === 0) return this.position === position;
    const tag = tagOf(term, 0, term.length);
    for (let skipped = 0; this.position === position; ) {
      if (this.#tags[this.#slot] === tag && skipped++ === repeat) return true;
      if (!this.next()) break;
    }
    return false;
  }

  #stopAt(slot: number): true {
    this.#slot = slot;
    this.position = this.#positions[slot];
    this.start = this.#starts[slot];
    this.end = this.#ends[slot];
    return true;
  }

  #rewind(): void {
    this.#reader.at = this.#firstChunk;
    this.#passed = 0;
    this.#lastPosition = -1;
    this.#lastEnd = 0;
  }

  #decodeChunkReaching(position: number): boolean {
    const reader = this.#reader;
    this.#size = 0;
    while (this.#passed < this.count) {
      const bytes = reader.varint();
      const count = Math.min(RUN, this.count - this.#passed);
      const endBefore = this.#lastEnd;
      this.#floor = this.#lastPosition;
      this.#lastPosition += reader.varint();
      this.#lastEnd += readSigned(reader);
      this.#passed += count;
      if (this.#lastPosition >= position) {
        this.#decode(count, endBefore);
        return true;
      }
      reader.at += bytes;
    }
    this.#floor = this.#lastPosition;
    return false;
  }

  #decode(count: number, endBefore: number): void {
    const positions = this.#positions;
    const starts = this.#starts;
    const ends = this.#ends;
    readSparse(this.#reader, count, positions);
    readSparse(this.#reader, count, starts);
    readSparse(this.#reader, count, this.#tags);
    const sizes = readDense(this.#reader, count);
    for (let slot = 0, position = this.#floor, end = endBefore; slot < count; slot++) {
      position += positions[slot];
      positions[slot] = position;
      starts[slot] += end;
      end = starts[slot] + sizes[slot];
      ends[slot] = end;
    }
    this.#size = count;
  }
}
