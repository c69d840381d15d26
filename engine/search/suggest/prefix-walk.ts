import type { Automaton } from '../../base/automata/automaton.ts';
import { END_OF_FORM } from '../../mapping/completion-entry.ts';
import type { TermCursor } from '../../segment/terms/term-cursor.ts';
import type { Guard } from '../guard.ts';
import { editsFor } from '../query/fuzziness.ts';
import { characterWidth, codePointAt } from '../query/matchers/utf8.ts';
import { type DistanceRows, firstRow, nextRow } from './string-distances.ts';
import type { FuzzyPrefix } from './suggester.ts';

/** The terms `[from, to)` of a dictionary, by ordinal, which all complete the text. */
export interface TermRange {
  readonly from: number;
  readonly to: number;
  /** For a fuzzy prefix: how many of their first characters are as they were typed. */
  readonly exactLength: number;
}

/** Reads the beginning of an entry's form, until it has seen enough to accept it or to give it up. */
export interface PrefixReader {
  /** Whether `next` takes code points, not bytes. */
  readonly unicode: boolean;
  readonly accepts: boolean;
  readonly exactLength: number;
  next(unit: number): PrefixReader | undefined;
}

/** The range of the terms that begin with these bytes. It leaves the cursor at the first term after them. */
export function rangeOf(cursor: TermCursor, prefix: Uint8Array, exactLength = 0): TermRange {
  cursor.seekCeil(prefix);
  const from = cursor.ordinal;
  // UTF-8 has no byte 0xff.
  cursor.seekCeil(Buffer.concat([prefix, Uint8Array.of(0xff)]));
  return { from, to: cursor.ordinal, exactLength };
}

/** The ranges of the terms that begin with `head` and then with something that the reader accepts. */
export function* acceptedRanges(
  cursor: TermCursor,
  head: Uint8Array,
  start: PrefixReader,
  guard: Guard,
): Generator<TermRange> {
  const { from, to } = rangeOf(cursor, head);
  for (let ordinal = from; ordinal < to; ordinal = cursor.ordinal) {
    guard.spend(64);
    cursor.seekOrdinal(ordinal);
    const term = cursor.term();
    let reader: PrefixReader | undefined = start;
    let at = head.length;
    while (reader && !reader.accepts) {
      const width = start.unicode ? characterWidth(term[at]) : 1;
      const unit: number = start.unicode ? codePointAt(term, at, width) : term[at];
      reader = unit === END_OF_FORM.charCodeAt(0) ? undefined : reader.next(unit);
      at += width;
    }
    const range = rangeOf(cursor, term.subarray(0, at), reader?.exactLength);
    if (reader) yield range;
  }
}

export function regexReader(automaton: Automaton, state = 0): PrefixReader {
  const { accepts, transitions } = automaton[state];
  return {
    unicode: true,
    accepts,
    exactLength: 0,
    next(unit) {
      const step = transitions.find(({ first, last }) => first <= unit && unit <= last);
      return step && regexReader(automaton, step.to);
    },
  };
}

export function fuzzyReader(form: string, options: FuzzyPrefix): PrefixReader {
  const { unicodeAware: unicode, transpositions } = options;
  const units = unicode ? Array.from(form, (character) => character.codePointAt(0) ?? 0) : [...Buffer.from(form)];
  const isExact = units.length < options.minLength || units.length <= options.prefixLength;
  const fixed = isExact ? units.length : options.prefixLength;
  const maxEdits = isExact ? 0 : editsFor(options.fuzziness, form);
  const free = units.slice(fixed);
  const after = (read: number, exactLength: number, rows: DistanceRows<number>): PrefixReader => ({
    unicode,
    accepts: read >= fixed && rows.row[free.length] <= maxEdits,
    exactLength,
    next(unit) {
      const exact = exactLength + Number(exactLength === read && unit === units[read]);
      if (read < fixed) return exact > read ? after(read + 1, exact, rows) : undefined;
      const next = nextRow(rows, unit, free, transpositions);
      return next.row.some((edits) => edits <= maxEdits) ? after(read + 1, exact, next) : undefined;
    },
  });
  return after(0, 0, firstRow(free));
}
