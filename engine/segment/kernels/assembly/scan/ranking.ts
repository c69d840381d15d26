// Scores a batch of candidates, a term at a time. A candidate is dropped as soon as its score so far and the bounds of the
// terms to come do not exceed the floor.

import { offer } from './host';
import { candidates, close, FOUND, FREQ, INVERSE, ITEM, SUM } from './lists';
import { bm25, findInverses } from './norms';
import { keepPhrases } from './phrase';
import { termAt, termCount } from './query';

/** What the other terms are to the first; `ScanKind` has the same numbers. */
export const REQUIRED = 0;
export const OPTIONAL = 1;
export const PHRASE = 2;
export const EXCLUDED = 3;

export let kind = REQUIRED;
/** A match has to score more to be offered. */
export let floor: f32 = 0;

export function beginRanking(scanKind: i32, firstFloor: f32): void {
  kind = scanKind;
  floor = firstFloor;
}

/** What the terms after this one can add to a score. */
export function boundAfter(at: i32): f64 {
  return kind === PHRASE || at + 1 === termCount ? 0 : termAt(at + 1).boundOnwards;
}

/** Starts each candidate's sum with the score of its FREQ. Like each step, it returns the new end. */
export function scoreLead(end: usize): usize {
  const weight = termAt(0).postings.weight;
  const rest = boundAfter(0);
  const least = floor;
  findInverses(candidates, end);
  let kept = candidates;
  for (let at = candidates; at < end; at += ITEM) {
    const score = f64(bm25(weight, f32(load<i32>(at, FREQ)) * load<f32>(at, INVERSE)));
    store<u64>(kept, load<u64>(at));
    store<f64>(kept, score, SUM);
    kept += ITEM * u32(f32(score + rest) > least);
  }
  return close(kept);
}

/** Adds the scores of the terms from `first` on, and offers what is left. */
export function rankSums(first: i32, end: usize): void {
  for (let at = first; at < termCount && end > candidates; at++) end = addScores(at, end);
  offerAll(end);
}

export function rankPhrases(end: usize): void {
  offerAll(scoreLead(keepPhrases(end)));
}

/** A phrase occurs no more often than any of its terms, each of which has the phrase's weight. */
export function keepFrequent(number: i32, end: usize): usize {
  const weight = termAt(number).postings.weight;
  const least = floor;
  termAt(number).boundFreqs(candidates, end);
  let kept = candidates;
  for (let at = candidates; at < end; at += ITEM) {
    const freq = load<i32>(at, FOUND);
    const bound = bm25(weight, f32(freq) * load<f32>(at, INVERSE));
    store<u64>(kept, load<u64>(at));
    kept += ITEM * (u32(freq > 0) & u32(bound > least));
  }
  return close(kept);
}

export function offerAll(end: usize): void {
  for (let at = candidates; at < end; at += ITEM) {
    const score = f32(load<f64>(at, SUM));
    if (score > floor) floor = offer(load<i32>(at), score);
  }
}

function addScores(number: i32, end: usize): usize {
  const weight = termAt(number).postings.weight;
  const rest = boundAfter(number);
  const leastFreq = i32(kind === REQUIRED);
  const least = floor;
  termAt(number).findFreqs(candidates, end);
  let kept = candidates;
  for (let at = candidates; at < end; at += ITEM) {
    const freq = load<i32>(at, FOUND);
    const sum = load<f64>(at, SUM) + bm25(weight, f32(freq) * load<f32>(at, INVERSE));
    store<u64>(kept, load<u64>(at));
    store<f64>(kept, sum, SUM);
    kept += ITEM * (u32(freq >= leastFreq) & u32(f32(sum + rest) > least));
  }
  return close(kept);
}
