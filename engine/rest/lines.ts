const NEWLINE = 0x0a;

/** Walks a body of newline-delimited JSON. It takes CRLF too, and a last line with no newline. */
export class Lines {
  readonly body: Buffer;
  /** The current line, less its line ending. */
  start = 0;
  end = 0;
  /** Counted from 1. */
  number = 0;
  #next = 0;

  constructor(body: Buffer) {
    this.body = body;
  }

  get blank(): boolean {
    for (let at = this.start; at < this.end; at++) if (this.body[at] !== 0x20 && this.body[at] !== 0x09) return false;
    return true;
  }

  next(): boolean {
    const { body } = this;
    if (this.#next >= body.length) return false;
    const newline = body.indexOf(NEWLINE, this.#next);
    const end = newline < 0 ? body.length : newline;
    this.start = this.#next;
    this.end = end > this.start && body[end - 1] === 0x0d ? end - 1 : end;
    this.#next = end + 1;
    this.number++;
    return true;
  }

  /** Moves to the next line that is not blank. */
  nextFilled(): boolean {
    while (this.next()) if (!this.blank) return true;
    return false;
  }

  bytes(): Buffer {
    return this.body.subarray(this.start, this.end);
  }
}
