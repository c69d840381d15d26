import type { Token } from './token.ts';

/**
 * The tokens of one value, in arrays that are reused from value to value. Growing replaces the arrays, so a reader
 * takes them afresh after each analysis. Token `i` is `bytes[termStarts[i] .. termStarts[i + 1])`:
 *
 *     bytes       t h e f o x
 *     termStarts  0     3     6
 *     positions   0     1
 */
export class TokenBuffer {
  count = 0;
  bytes: Buffer = Buffer.alloc(0);
  /** The same bytes, for reading several at once. */
  words: DataView = viewOf(this.bytes);
  termStarts = new Int32Array(1);
  /** From 0 within the value, never falling. */
  positions = new Int32Array(0);
  /** In UTF-16 units within the value. */
  startOffsets = new Int32Array(0);
  endOffsets = new Int32Array(0);
  /** How many positions the value takes, holes at its end included. */
  positionCount = 0;
  /** The value's length in UTF-16 units. */
  textLength = 0;
  /** By token, for those that have one. */
  payloads: Map<number, Uint8Array> | undefined;

  clear(): void {
    this.count = 0;
    this.positionCount = 0;
    this.textLength = 0;
    this.payloads = undefined;
  }

  /** Makes room for this many tokens and term bytes in all, keeping what is there. */
  reserve(tokens: number, bytes: number): void {
    if (bytes > this.bytes.length) {
      this.bytes = Buffer.concat([this.bytes], Math.max(bytes, this.bytes.length * 2));
      this.words = viewOf(this.bytes);
    }
    if (tokens <= this.positions.length) return;
    const capacity = Math.max(tokens, this.positions.length * 2);
    this.termStarts = grown(this.termStarts, capacity + 1);
    this.positions = grown(this.positions, capacity);
    this.startOffsets = grown(this.startOffsets, capacity);
    this.endOffsets = grown(this.endOffsets, capacity);
  }

  /** Appends a token of a text that begins at the given position and offset of the value. */
  push({ term, position, start, end, payload }: Token, basePosition = 0, baseOffset = 0): void {
    const index = this.count++;
    const used = this.termStarts[index];
    this.reserve(this.count, used + term.length * 3);
    this.termStarts[index + 1] = used + this.bytes.write(term, used);
    this.positions[index] = basePosition + position;
    this.startOffsets[index] = baseOffset + start;
    this.endOffsets[index] = baseOffset + end;
    if (payload === undefined) return;
    this.payloads ??= new Map();
    this.payloads.set(index, payload);
  }

  copy(): TokenBuffer {
    const { count, positionCount, textLength } = this;
    const bytes = Buffer.from(this.bytes.subarray(0, this.termStarts[count]));
    return Object.assign(new TokenBuffer(), {
      count,
      positionCount,
      textLength,
      payloads: this.payloads && new Map(this.payloads),
      bytes,
      words: viewOf(bytes),
      termStarts: this.termStarts.slice(0, count + 1),
      positions: this.positions.slice(0, count),
      startOffsets: this.startOffsets.slice(0, count),
      endOffsets: this.endOffsets.slice(0, count),
    });
  }

  term(index: number): string {
    return this.bytes.toString('utf8', this.termStarts[index], this.termStarts[index + 1]);
  }
}

function grown(array: Int32Array, length: number): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(length);
  larger.set(array);
  return larger;
}

function viewOf({ buffer, byteOffset, length }: Buffer): DataView {
  return new DataView(buffer, byteOffset, length);
}
