import { CharacterBoundaries } from './boundaries/characters.ts';
import type { Boundaries } from './boundaries/segmenter.ts';
import { Sentences } from './boundaries/sentences.ts';
import { wordsOf } from './boundaries/words.ts';
import type { Match } from './matches.ts';
import { Passage, type Value } from './passages.ts';
import type { FieldHighlight } from './request.ts';
import type { Text } from './text.ts';

const DEFAULT_MARGIN = 6;

/** Centres a window of `fragment_size` on each run of matches that fits one, and widens it to the nearest boundaries. */
export function scanPassages(value: Value, options: FieldHighlight): Passage[] {
  const { fragmentSize: size, fragmentOffset: margin = DEFAULT_MARGIN } = options;
  const { matches, start: base } = value;
  const boundaries = boundariesOf(value.text, options);
  const passages: Passage[] = [];
  for (let from = 0, floor = base, marked = base; from < matches.length; ) {
    const first = matches[from].start;
    const reach = Math.max(first - margin, floor) + size;
    let { to, end } = unitAt(matches, from);
    while (to < matches.length) {
      const unit = unitAt(matches, to);
      if (unit.end > reach) break;
      ({ to, end } = unit);
    }
    const start = Math.max(floor, first - Math.max(0, Math.floor((size - (end - first)) / 2)));
    floor = start + Math.max(end - first, size);
    const opening = Math.max(base + boundaries.before(start - base), marked);
    let closing = base + boundaries.after(floor - base);
    // Every match that shows is marked, and none is cut.
    while (to < matches.length && matches[to].start < closing) {
      ({ to, end } = unitAt(matches, to));
      floor = Math.max(floor, end);
      if (end > closing) closing = base + boundaries.after(end - base);
    }
    passages.push(new Passage(value, opening, closing, from, to));
    marked = end;
    from = to;
  }
  return passages;
}

/** The matches from one on that belong together: those of one occurrence of a phrase, and those that overlap. */
export function unitAt(matches: readonly Match[], from: number): { to: number; end: number } {
  const { phrase, field } = matches[from];
  let { end } = matches[from];
  let to = from + 1;
  for (; to < matches.length; to++) {
    const match = matches[to];
    if (match.start >= end && !(phrase && match.field === field && match.position <= phrase.last)) break;
    end = Math.max(end, match.end);
  }
  return { to, end };
}

export function boundariesOf(text: Text, options: FieldHighlight): Boundaries {
  const { boundaryScanner, boundaryChars, boundaryMaxScan, locale } = options;
  if (boundaryScanner === 'sentence') return new Sentences(text);
  if (boundaryScanner === 'word') return wordsOf(text, locale);
  return new CharacterBoundaries(text, boundaryChars, boundaryMaxScan);
}
