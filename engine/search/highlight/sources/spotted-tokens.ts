import type { Analyzer } from '../../../analysis/analyzer.ts';
import { TokenBuffer } from '../../../analysis/token-buffer.ts';
import type { Term } from '../../plan.ts';
import type { Text } from '../text.ts';
import type { FieldTokens, Occurrences } from './token-source.ts';

// A short cut through the analysis of a long text, for analyzers whose terms are the text's own words. The postings say
// at which positions a term stands, and a search of the text for its letters says where: the n-th place is the n-th position.

/** A search takes a step for each of the term's lengths in the text. With more steps a character, analysis is quicker. */
const MAX_STEPS = 1.5;
/** The most that is analysed on either side of a place, to tell whether it is a token. */
const MAX_CONTEXT = 256;

const shifts = new Int32Array(256);
const tokens = new TokenBuffer();

/** Lowercases ASCII letters, and does no harm to the rest: it only makes some other characters look alike. */
const folded = (unit: number): number => unit | 0x20;
const isAsciiLetter = (unit: number): boolean => folded(unit) >= 0x61 && folded(unit) <= 0x7a;
const isBlank = (unit: number): boolean => unit === 0x20 || unit === 0x0a;

/** Undefined where this would be slow, or where the places and the positions do not tally. */
export function spotTokens(
  found: FieldTokens['found'],
  analyzer: Analyzer,
  values: readonly Text[],
): FieldTokens['locate'] | undefined {
  const terms = found.flatMap((each) => each ?? []);
  if (terms.reduce((steps, { term }) => steps + 1 / term.length, 0) > MAX_STEPS) return undefined;
  const places = new Map<Occurrences, { starts: number[]; length: number }>();
  for (const occurrences of terms) {
    const word = Buffer.from(occurrences.term).toString();
    const starts: number[] = [];
    let base = 0;
    for (const text of values) {
      for (const start of candidatesOf(text, word)) {
        if (isToken(text, start, start + word.length, occurrences.term, analyzer)) starts.push(base + start);
      }
      base += text.length + 1;
    }
    if (starts.length !== occurrences.positions.length) return undefined;
    places.set(occurrences, { starts, length: word.length });
  }
  return (match) => {
    const { starts = [], length = 0 } = places.get(match.occurrences) ?? {};
    match.start = starts[match.index];
    match.end = match.start + length;
  };
}

/** Horspool's search, for the word in any case with no letter on either side. */
function candidatesOf({ units, length }: Text, word: string): number[] {
  const last = word.length - 1;
  const lastUnit = folded(word.charCodeAt(last));
  shifts.fill(word.length);
  for (let at = 0; at < last; at++) shifts[folded(word.charCodeAt(at)) & 0xff] = last - at;
  const starts: number[] = [];
  for (let end = last; end < length; ) {
    const unit = folded(units[end]);
    if (unit === lastUnit) {
      const start = end - last;
      let same = 0;
      while (same < last && folded(units[start + same]) === folded(word.charCodeAt(same))) same++;
      const isApart = same === last && !(start > 0 && isAsciiLetter(units[start - 1]));
      if (isApart && !(end + 1 < length && isAsciiLetter(units[end + 1]))) starts.push(start);
    }
    end += shifts[unit & 0xff];
  }
  return starts;
}

/** Analyses the stretch between the blanks around a place. */
function isToken(text: Text, start: number, end: number, term: Term, analyzer: Analyzer): boolean {
  const { units } = text;
  let [from, to] = [start, end];
  while (from > 0 && !isBlank(units[from - 1])) if (start - --from > MAX_CONTEXT) return false;
  while (to < text.length && !isBlank(units[to])) if (++to - end > MAX_CONTEXT) return false;
  if (from === start && to === end && term.every((byte, at) => byte === units[start + at])) return true;
  const bytes = Buffer.from(text.slice(from, to));
  analyzer.analyze(bytes, 0, bytes.length, tokens);
  const { count, startOffsets, endOffsets, termStarts } = tokens;
  for (let token = 0; token < count; token++) {
    if (startOffsets[token] !== start - from || endOffsets[token] !== end - from) continue;
    return tokens.bytes.compare(term, 0, term.length, termStarts[token], termStarts[token + 1]) === 0;
  }
  return false;
}
