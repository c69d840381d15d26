import type { Match } from './matches.ts';
import type { Text } from './text.ts';

/** One value of a field. Like those of matches and passages, its offsets count from the start of the first value. */
export interface Value {
  readonly text: Text;
  readonly index: number;
  readonly start: number;
  /** In text order. */
  readonly matches: readonly Match[];
}

/** A stretch of one value, with the value's matches [from, to). */
export class Passage {
  readonly value: Value;
  readonly start: number;
  readonly end: number;
  readonly from: number;
  readonly to: number;
  score = 0;

  constructor(value: Value, start: number, end: number, from: number, to: number) {
    this.value = value;
    this.start = start;
    this.end = end;
    this.from = from;
    this.to = to;
  }
}

export type PassageOrder = (a: Passage, b: Passage) => number;

export const bySource: PassageOrder = (a, b) => a.start - b.start;
export const byScore: PassageOrder = (a, b) => b.score - a.score || a.start - b.start;

/**
 * Gives each value its matches, which are in text order. One that lies in no value is dropped: it may come from a
 * matched field with another text, or from a part of the source that was not kept.
 */
export function placeMatches(texts: readonly Text[], matches: readonly Match[]): Value[] {
  let start = 0;
  let next = 0;
  return texts.map((text, index) => {
    const value = { text, index, start, matches: [] as Match[] };
    const end = start + text.length;
    for (; next < matches.length && matches[next].start <= end; next++) {
      const match = matches[next];
      if (match.end > match.start && match.end <= end) value.matches.push(match);
    }
    start = end + 1;
    return value;
  });
}

export function wholeValue(value: Value): Passage[] {
  return [new Passage(value, value.start, value.start + value.text.length, 0, value.matches.length)];
}

/** Starts a passage at each match that the one before does not hold. `bounds` takes and gives offsets in the value. */
export function passagesAround(value: Value, bounds: (offset: number) => { start: number; end: number }): Passage[] {
  const { matches } = value;
  const passages: Passage[] = [];
  for (let from = 0, to = 0; from < matches.length; from = to) {
    const { start, end } = bounds(matches[from].start - value.start);
    let last = Math.max(value.start + end, matches[from].end);
    for (; to < matches.length && matches[to].start < last; to++) last = Math.max(last, matches[to].end);
    passages.push(new Passage(value, Math.min(value.start + start, matches[from].start), last, from, to));
  }
  return passages;
}

/** The first `count` in an order, without sorting them all. */
export function firstOf(passages: readonly Passage[], count: number, order: PassageOrder): Passage[] {
  const kept: Passage[] = [];
  let bar: Passage | undefined;
  for (const passage of passages) {
    if (bar !== undefined && order(passage, bar) >= 0) continue;
    if (kept.push(passage) <= 2 * count) continue;
    kept.sort(order).length = count;
    bar = kept[count - 1];
  }
  return kept.sort(order).slice(0, count);
}
