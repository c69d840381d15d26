import type { SegmentReader } from '../segment/segment-reader.ts';
import type { TermCursor } from '../segment/terms/term-cursor.ts';
import type { Guard } from './guard.ts';
import { ACCEPTED, REJECTED, type TermMatcher } from './plan.ts';

/** Stepping over this many terms is cheaper than one seek. */
const STEPS_BEFORE_SEEK = 8;

/** A field's dictionary: that of its postings, or else that of its bytes column. */
export function dictionaryOf(reader: SegmentReader, field: string): TermCursor | undefined {
  const terms = reader.terms(field);
  if (terms) return terms.cursor();
  const column = reader.column(field);
  return column?.kind === 'bytes' ? column.terms() : undefined;
}

/** Moves a cursor from one term that a matcher accepts to the next. */
export class TermScan {
  readonly cursor: TermCursor;
  readonly #matcher: TermMatcher;
  readonly #guard: Guard;
  #started = false;

  constructor(cursor: TermCursor, matcher: TermMatcher, guard: Guard) {
    this.cursor = cursor;
    this.#matcher = matcher;
    this.#guard = guard;
  }

  /** After it has returned false, it must not be called again. */
  next(): boolean {
    const { cursor } = this;
    const { from, to } = this.#matcher;
    let found = !this.#started && from ? cursor.seekCeil(from) : cursor.next();
    this.#started = true;
    let dead = 0;
    while (found && !(to && isAfter(cursor.bytes, cursor.length, to))) {
      this.#guard.spend(16);
      const verdict = this.#matcher.test(cursor.bytes, cursor.length);
      if (verdict === ACCEPTED) return true;
      dead = verdict === REJECTED ? 0 : dead + 1;
      if (dead < STEPS_BEFORE_SEEK) {
        found = cursor.next();
      } else {
        dead = 0;
        found = this.#leap(verdict);
      }
    }
    return false;
  }

  /** Seeks the first term that does not start with the current one's first `length` bytes. */
  #leap(length: number): boolean {
    const { cursor } = this;
    let end = length;
    while (end > 0 && cursor.bytes[end - 1] === 0xff) end--;
    if (end === 0) return false;
    const successor = new Uint8Array(end);
    for (let at = 0; at < end; at++) successor[at] = cursor.bytes[at];
    successor[end - 1]++;
    return cursor.seekCeil(successor);
  }
}

function isAfter(bytes: Uint8Array, length: number, limit: Uint8Array): boolean {
  const shared = Math.min(length, limit.length);
  for (let at = 0; at < shared; at++) if (bytes[at] !== limit[at]) return bytes[at] > limit[at];
  return length > limit.length;
}
