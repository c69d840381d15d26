import { isHeaderLine, malformed, type RequestHead } from './request-head.ts';

const MAX_LINE_BYTES = 8192;
const LINE_FEED = 10;
const CHUNK_START = /^([\da-f]{1,12})(?:;[\t -~]*)?\r\n$/i;
const FRAMING_HEADER = /^(content-length|transfer-encoding):/i;

export type BodySink = (piece: Buffer) => void;

/**
 * Finds a request's body, and where it ends, among the bytes that follow its head. One of unknown length is chunked:
 *
 *     (size in hex [; extension] CRLF  content CRLF)*  0 CRLF  (trailer CRLF)*  CRLF
 */
export class BodyDecoder {
  /** The bytes of content that come before the next line. */
  #due: number;
  #nextLine: 'chunk start' | 'chunk end' | 'trailer' | 'none';

  constructor(length: RequestHead['bodyLength']) {
    this.#due = length === 'chunked' ? 0 : length;
    this.#nextLine = length === 'chunked' ? 'chunk start' : 'none';
  }

  get isDone(): boolean {
    return this.#due === 0 && this.#nextLine === 'none';
  }

  /** Returns how many of the bytes it has used. It leaves a line until all of it is there. */
  decode(bytes: Buffer, sink: BodySink): number {
    let at = 0;
    while (at < bytes.length && !this.isDone) {
      if (this.#due > 0) {
        const piece = bytes.subarray(at, at + this.#due);
        this.#due -= piece.length;
        at += piece.length;
        sink(piece);
      } else {
        const end = bytes.indexOf(LINE_FEED, at) + 1;
        if ((end || bytes.length) - at > MAX_LINE_BYTES) throw malformed('a line of its chunked body is too long');
        if (end === 0) break;
        this.#takeLine(bytes.toString('latin1', at, end));
        at = end;
      }
    }
    return at;
  }

  #takeLine(line: string): void {
    if (this.#nextLine === 'chunk start') {
      const size = CHUNK_START.exec(line)?.[1];
      if (size === undefined) throw malformed('a chunk must start with its size');
      this.#due = Number.parseInt(size, 16);
      this.#nextLine = this.#due > 0 ? 'chunk end' : 'trailer';
    } else if (line === '\r\n') {
      this.#nextLine = this.#nextLine === 'chunk end' ? 'chunk start' : 'none';
    } else if (this.#nextLine === 'chunk end') {
      throw malformed('a chunk is longer than its size');
    } else if (!isHeaderLine(line) || FRAMING_HEADER.test(line)) {
      throw malformed('only headers may follow the last chunk, and none that gives a length');
    }
  }
}
