import type { Boundaries } from './boundaries/segmenter.ts';
import { Sentences } from './boundaries/sentences.ts';
import { wordsOf } from './boundaries/words.ts';
import type { Match } from './matches.ts';
import { Passage, type Value } from './passages.ts';
import type { FieldHighlight } from './request.ts';

const DEFAULT_MARGIN = 6;

/** Centres a window of `fragment_size` on each run of matches that fits one, and widens it to the nearest boundaries. */
export function scanPassages(value: Value, options: FieldHighlight): Passage[] {
  const { fragmentSize: size, fragmentOffset: margin = DEFAULT_MARGIN } = options;
  const { matches, start: base } = value;
  const boundaries = boundariesOf(value.text, options);
  const passages: Passage[] = [];
  for (let from = 0, floor = base; from < matches.length; ) {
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
    // A match that the window would cut is taken whole.
    while (to < matches.length && matches[to].start < floor) {
      ({ to, end } = unitAt(matches, to));
      floor = Math.max(floor, end);
    }
    const edges = [boundaries.before(start - base), boundaries.after(floor - base)];
    passages.push(new Passage(value, base + edges[0], base + edges[1], from, to));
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

export function boundariesOf(text: string, options: FieldHighlight): Boundaries {
  const { boundaryScanner, boundaryChars, boundaryMaxScan, locale } = options;
  if (boundaryScanner === 'sentence') return new Sentences(text);
  if (boundaryScanner === 'word') return wordsOf(text, locale);
  // These take the offset itself where it is at a boundary character, or where none is near.
  return {
    before(offset) {
      for (let at = offset; at >= offset - boundaryMaxScan; at--) {
        if (at === 0 || (at > offset - boundaryMaxScan && boundaryChars.includes(text[at - 1]))) return at;
      }
      return offset;
    },
    after(offset) {
      for (let at = offset; at < offset + boundaryMaxScan; at++) {
        if (at >= text.length) return text.length;
        if (boundaryChars.includes(text[at])) return at;
      }
      return Math.min(offset, text.length);
    },
  };
}
