// Each occurrence of the lead in a candidate may be the start of the phrase. The other terms, the rarest first, each drop
// the starts that they do not follow, so a common term's positions are read only where the rarer ones fit.

import { spend } from './host';
import { CANDIDATE, candidates, close, FOUND, FREQ, ITEM, MAX_ITEMS, POSITION, starts } from './lists';
import { docCount, termAt, termCount } from './query';

const STEPS_PER_START = 4;

/** The positions of the first two terms rule out more, for less, than the absence of a third that most documents have. */
export function isLeftToStarts(at: i32): bool {
  return at > 1 && isInMost(at);
}

/** Readies candidates for `keepPhrases`. Returns the new end. */
export function keepHolders(end: usize): usize {
  for (let at = 1; at < termCount && !isLeftToStarts(at); at++) {
    // A map would spare few of such a term's blocks, which its positions need in any case.
    end = isInMost(at) ? termAt(at).keepByBlocks(candidates, end, true) : termAt(at).keep(candidates, end, true);
  }
  return end;
}

/**
 * Keeps the candidates that hold the phrase, with how often as their FREQ, and returns the new end. They must hold each
 * term that is not left to the starts.
 */
export function keepPhrases(end: usize): usize {
  const lead = termAt(0);
  const full = starts + ITEM * MAX_ITEMS;
  let startsEnd = starts;
  let leastPosition = 0;
  for (let at = 1; at < termCount; at++) leastPosition = max(leastPosition, -termAt(at).distance);
  lead.approach(candidates, end);
  for (let at = candidates; at < end; ) {
    for (const runEnd = lead.enterRun(at); at < runEnd; at += ITEM) {
      const doc = load<i32>(at);
      const to = lead.endOf(load<i32>(at, FOUND));
      let occurrence = lead.endOf(load<i32>(at, FOUND) - 1);
      let position = 0;
      store<i32>(at, 0, FREQ);
      do {
        position += lead.gapAt(occurrence);
        store<i32>(startsEnd, doc);
        store<i32>(startsEnd, position, POSITION);
        store<usize>(startsEnd, at, CANDIDATE);
        startsEnd += ITEM * u32(position >= leastPosition);
        if (startsEnd === full) startsEnd = countStarts(full);
      } while (++occurrence < to);
    }
  }
  countStarts(startsEnd);
  let kept = candidates;
  for (let at = candidates; at < end; at += ITEM) {
    const isMatch = load<i32>(at, FREQ) > 0;
    v128.store(kept, v128.load(at));
    kept += ITEM * u32(isMatch);
  }
  return close(kept);
}

/** Adds the starts that all terms follow to their candidates, and returns the end of an empty list. */
function countStarts(end: usize): usize {
  close(end);
  spend(STEPS_PER_START * i32((end - starts) / ITEM));
  for (let at = 1; at < termCount; at++) {
    if (isLeftToStarts(at)) end = termAt(at).keep(starts, end, true);
    end = termAt(at).keepFollowed(starts, end, termAt(at).distance);
  }
  for (let at = starts; at < end; at += ITEM) {
    const candidate = load<usize>(at, CANDIDATE);
    store<i32>(candidate, load<i32>(candidate, FREQ) + 1, FREQ);
  }
  return starts;
}

function isInMost(at: i32): bool {
  return termAt(at).postings.docFreq > docCount / 2;
}
