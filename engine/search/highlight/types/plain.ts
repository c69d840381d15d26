import { lowerBound } from '../../../segment/arrays.ts';
import type { HighlighterType, MatchedText } from '../highlighter.ts';
import { byScore, bySource, firstOf, Passage, type Value } from '../passages.ts';

/** Tokens that overlap are kept together, up to this many. */
const MAX_GROUP = 50;

export const plain: HighlighterType = ({ fragmenter, fragmentSize, order }) => ({
  style: { trims: false, rotatesTags: false, joinsPhrases: false },
  cut: (value, text) => cutEvenly(value, text, fragmentSize, fragmenter !== 'simple'),
  scorer: () => sumOfDistinctTerms,
  choose(passages, count) {
    if (order === 'score') return firstOf(passages, count, byScore);
    if (order === 'source') return firstOf(passages, count, byScore).sort(bySource);
    return firstOf(passages, count, (a, b) => a.value.index - b.value.index || byScore(a, b));
  },
  excerptLength(value, size, text) {
    const { count, startOffsets, endOffsets } = text.spans();
    const limit = value.start + Math.min(size, value.text.length);
    let end = value.start;
    for (let token = lowerBound(startOffsets, 0, count, end); token < count && endOffsets[token] <= limit; token++) {
      end = endOffsets[token];
    }
    return end - value.start;
  },
});

/**
 * Cuts before the token that reaches each multiple of the size, wherever the matches are. With `keepsSpans`, it leaves no
 * stub at the end, and makes no cut from a phrase's third token to the token after its last.
 */
function cutEvenly(value: Value, text: MatchedText, size: number, keepsSpans: boolean): Passage[] {
  const { count, positions, startOffsets, endOffsets } = text.spans();
  const { matches } = value;
  const valueEnd = value.start + value.text.length;
  const lastCut = keepsSpans ? valueEnd - (size >>> 1) : valueEnd;
  const passages: Passage[] = [];
  const first = lowerBound(startOffsets, 0, count, value.start);
  let start = value.start;
  let due = value.start + size;
  let [from, to, matchEnd] = [0, 0, 0];
  let [groupEnd, groupSize] = [first < count ? endOffsets[first] : 0, 1];
  let heldUntil = -1;
  for (let token = first + 1; token < count && from < matches.length && startOffsets[token] < valueEnd; token++) {
    for (; to < matches.length && matches[to].start < startOffsets[token]; to++) {
      matchEnd = Math.max(matchEnd, matches[to].end);
    }
    if (startOffsets[token] < groupEnd || startOffsets[token] < matchEnd) {
      if (groupSize++ < MAX_GROUP) groupEnd = Math.max(groupEnd, endOffsets[token]);
      continue;
    }
    if (positions[token] > heldUntil) {
      const phrase = keepsSpans && to < matches.length ? matches[to].phrase : undefined;
      if (phrase?.first === positions[token] - 1) heldUntil = phrase.last + 1;
      if (endOffsets[token] >= due && endOffsets[token] <= lastCut) {
        const end = Math.max(groupEnd, matchEnd);
        if (to > from) passages.push(new Passage(value, start, end, from, to));
        start = end;
        from = to;
        due += size;
      }
    }
    groupEnd = endOffsets[token];
    groupSize = 1;
  }
  if (from === matches.length) return passages;
  const end = matches.reduce((most, match) => Math.max(most, match.end), Math.min(valueEnd, text.limit));
  return [...passages, new Passage(value, start, end, from, matches.length)];
}

function sumOfDistinctTerms({ value: { matches }, from, to }: Passage): number {
  if (to - from === 1) return Math.fround(matches[from].clause.boost);
  const seen = new Set<unknown>();
  let score = 0;
  for (let at = from; at < to; at++) {
    if (!seen.has(matches[at].occurrences)) score = Math.fround(score + matches[at].clause.boost);
    seen.add(matches[at].occurrences);
  }
  return score;
}
