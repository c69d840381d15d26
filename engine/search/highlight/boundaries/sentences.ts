import { classifier, Segmenter, widthOf } from './segmenter.ts';

// Sentences as Java's `BreakIterator` finds them, since those are the fragments that Elasticsearch's users know. Unlike
// in UAX #29, a line break ends none. `!` and `?` always do; a period does if what follows looks like a new start.

const UPPER = 0;
const LOWER = 1;

const classOf = classifier([
  /(?!\p{Ll})\p{L}/u,
  /\p{Ll}/u,
  /[\p{N},]/u,
  /[\t\n\f\r\u2028\p{Zs}]/u,
  /[.．]/,
  /[!?。！？]/,
  /["']/,
  /[\p{Pe}\p{Pf}]/u,
  /\u2029/,
  /[।॥]/,
  /[\p{Mn}\p{Me}\p{Cf}]/u,
]);

/** The characters that can end a sentence. */
const ENDINGS = new Uint8Array(0x10000);
for (const ending of '.．!?。！？\u2029।॥') ENDINGS[ending.charCodeAt(0)] = 1;

// After a period, the break would fall behind the last character read in one of the first four states.
const DOT = 0;
const DOT_QUOTE = 1;
const GAP = 2;
const WIDE_GAP = 3;
// Marks that may open the next sentence, such as a bracket or a bullet. One that stands alone cuts the period off.
const MARKS = 4;
const LONE_MARK = 5;
// The sentence is over, and takes what trails it.
const BANG = 6;
const BANG_GAP = 7;
const DANDA_GAP = 8;
const OVER = 9;
const TEXT = 10;
// Outcomes.
const BREAK = 11;
const STOP = 12;

// biome-ignore format: a table
const MOVES = [
  // upper lower  1 ,   space      .     ! ?   " '        ) ]   U+2029  danda      ignored    other
  [TEXT,  TEXT,  TEXT, GAP,       DOT,  BANG, DOT_QUOTE, DOT,  OVER,   MARKS,     DOT,       MARKS],     // DOT
  [BREAK, BREAK, TEXT, GAP,       DOT,  BANG, DOT_QUOTE, DOT,  OVER,   LONE_MARK, DOT_QUOTE, LONE_MARK], // DOT_QUOTE
  [BREAK, TEXT,  TEXT, WIDE_GAP,  DOT,  BANG, MARKS,     TEXT, OVER,   MARKS,     GAP,       MARKS],     // GAP
  [BREAK, BREAK, TEXT, WIDE_GAP,  DOT,  BANG, LONE_MARK, TEXT, OVER,   LONE_MARK, WIDE_GAP,  LONE_MARK], // WIDE_GAP
  [BREAK, BREAK, TEXT, TEXT,      DOT,  BANG, MARKS,     TEXT, OVER,   MARKS,     MARKS,     MARKS],     // MARKS
  [BREAK, BREAK, STOP, STOP,      STOP, STOP, MARKS,     STOP, STOP,   MARKS,     LONE_MARK, MARKS],     // LONE_MARK
  [STOP,  STOP,  STOP, BANG_GAP,  BANG, BANG, BANG,      BANG, OVER,   STOP,      BANG,      STOP],      // BANG
  [STOP,  STOP,  STOP, BANG_GAP,  STOP, STOP, STOP,      STOP, OVER,   STOP,      BANG_GAP,  STOP],      // BANG_GAP
  [STOP,  STOP,  STOP, DANDA_GAP, STOP, STOP, STOP,      STOP, STOP,   STOP,      DANDA_GAP, STOP],      // DANDA_GAP
  [STOP,  STOP,  STOP, STOP,      STOP, STOP, STOP,      STOP, STOP,   STOP,      OVER,      STOP],      // OVER
  [TEXT,  TEXT,  TEXT, TEXT,      DOT,  BANG, TEXT,      TEXT, OVER,   DANDA_GAP, TEXT,      TEXT],      // TEXT
];

/** A period before a mark that is no bracket or quote, as in `etc. -- and`. */
const PERIOD_BEFORE_MARK =
  /^[.．]["'\p{Pe}\p{Pf}]*(?:\s+["']*)?[^\p{L}\p{N}\p{Mn}\p{Ps}\p{Pi}\p{Pe}\p{Pf}\s"',.．!?。！？]/u;

export class Sentences extends Segmenter {
  /** Where the sentence at an offset starts when Java reads backwards to it: it then also stops at some periods. */
  startReadingBack(offset: number): number {
    const { text } = this;
    const start = this.before(offset + 1);
    for (let at = offset - 1, end = offset + 1; at > start; at--) {
      if (ENDINGS[text.units[at]] === 0) continue;
      if (PERIOD_BEFORE_MARK.test(text.slice(at, end))) return at;
      end = at;
    }
    return start;
  }

  /** Looks for endings only before `limit`, and gives the text's length if they end no sentence. */
  protected next(from: number, limit = this.text.length): number {
    const { text } = this;
    const { units, length } = text;
    for (let at = from; ; ) {
      while (at < limit && ENDINGS[units[at]] === 0) at++;
      if (at >= limit) return length;
      let settled = Math.max(at, from + 1);
      let proposed = settled;
      let state = TEXT;
      do {
        if (at === length) return state <= WIDE_GAP ? at : settled;
        const codePoint = text.codePointAt(at);
        state = MOVES[state][classOf(codePoint)];
        at += widthOf(codePoint);
        if (state === BREAK) return proposed;
        if (state === STOP) return settled;
        if (state <= WIDE_GAP) proposed = at;
        else if (state >= BANG) settled = at;
      } while (state !== TEXT);
    }
  }

  /** Tries ending after ending, backwards. Whatever came before a letter, the rules go on from it in the same way. */
  protected anchor(floor: number, offset: number): number {
    const { units } = this.text;
    for (let at = offset; ; at--) {
      while (at > floor && ENDINGS[units[at]] === 0) at--;
      const ending = at;
      while (at > floor && !isLetter(units[at])) at--;
      if (at <= floor) return floor;
      const boundary = this.next(at, ending + 1);
      if (boundary <= offset) return boundary;
    }
  }
}

function isLetter(unit: number): boolean {
  const kind = classOf(unit);
  return kind === UPPER || kind === LOWER;
}
