// The first term leads, and each of its documents is looked up in the others. While matches are being counted, all are
// visited. After that, ranges whose ceilings do not exceed the floor are skipped, and a document is dropped as soon as its
// score so far and the ceilings of the terms to come do not (block-max, Ding and Suel, 2011).

import { ABSENT, DOCS, INVERSES, SCORES } from './cursor';
import { accepts, offer, spend } from './host';
import { bm25, inverseOf } from './norms';
import { candidates, hasRejects, termAt, termCount } from './query';
import { END } from './skips';

/** What the other terms are to the first; `ScanKind` has the same numbers. */
const OPTIONAL = 1;
const PHRASE = 2;

/** A term this many times as common as the lead is bounded by its weight: its ceilings would cost more than they save. */
const FAR = 8;
const STEPS_PER_REPORT = 16;

// The parts of a candidate, after its document.
const INVERSE = 4;
const SUM = 8;
const CANDIDATE_BYTES: u32 = 16;

let kind = 0;
let floor: f32 = 0;
let ranks = false;
/** The host reads it after a scan, even one that was cut short. */
export let count = 0;

/** Counts the accepted matches up to `limit` or a little more, and offers those above the floor, if that is finite. */
export function scan(scanKind: i32, limit: i32, firstFloor: f32): void {
  kind = scanKind;
  floor = firstFloor;
  ranks = firstFloor < Infinity;
  const lead = termAt(0);
  count = 0;
  for (let doc = 0, steps = 1; doc < END && (ranks || count < limit); steps++) {
    lead.toGroup(doc);
    if (isExhausted()) break;
    let last: i32;
    if (count < limit) {
      countBlock(doc);
      last = lead.blockLast;
    } else {
      last = rankGroups(doc);
    }
    doc = last + i32(last < END);
    if (steps % STEPS_PER_REPORT === 0) spend(512 * STEPS_PER_REPORT);
  }
}

function isExhausted(): bool {
  for (let at = kind === OPTIONAL ? 0 : termCount - 1; at >= 0; at--) if (termAt(at).groupLast === END) return true;
  return false;
}

/** From the document to the end of the lead's block. All terms are required. */
function countBlock(from: i32): void {
  const lead = termAt(0);
  let rest: f64 = 0;
  for (let at = 1; at < termCount; at++) rest += termAt(at).weight;
  for (let index = lead.listFrom(from); index < lead.size; index++) {
    const doc = load<i32>(lead.base + 4 * index, DOCS);
    if (!isInOthers(doc)) continue;
    lead.index = index;
    const freq = kind === PHRASE ? phraseFreq(doc) : 1;
    if (!ranks && !hasRejects) {
      count += i32(freq > 0);
    } else if (freq > 0 && (!hasRejects || accepts(doc))) {
      count++;
      if (ranks && kind === PHRASE) propose(doc, bm25(lead.weight, f32(freq) * inverseOf(doc)));
      else if (ranks) rankMatch(doc, rest);
    }
  }
}

/** Of a document that has all terms. The others' weights add up to `rest`. */
function rankMatch(doc: i32, rest: f64): void {
  const inverse = inverseOf(doc);
  let sum: f64 = bm25(termAt(0).weight, f32(termAt(0).freq()) * inverse);
  if (f32(sum + rest) <= floor) return;
  for (let at = 1; at < termCount; at++) {
    const term = termAt(at);
    term.find(doc);
    sum += bm25(term.weight, f32(term.freq()) * inverse);
  }
  propose(doc, f32(sum));
}

/** Takes a range from the document on in which no group's ceiling changes, and returns its last document. */
function rankGroups(from: i32): i32 {
  const lead = termAt(0);
  const end = setBounds(from, false);
  if (f32(lead.boundOnwards) <= floor) return end;
  const groupsRest = restOfBound();
  for (let doc = from, last = 0; doc <= end; doc = last + 1) {
    lead.toBlock(doc);
    last = min(end, lead.blockLast);
    if (f32(groupsRest + lead.blockCeiling()) <= floor) continue;
    last = setBounds(doc, true);
    if (f32(lead.boundOnwards) <= floor) continue;
    const kept = listCandidates(doc, last);
    if (kind === PHRASE) rankPhrases(kept);
    else rankSums(kept);
  }
  return end;
}

/** What the other terms can add to the lead's score. */
function restOfBound(): f64 {
  return kind === PHRASE || termCount === 1 ? 0 : termAt(1).boundOnwards;
}

/** By the groups or the blocks that hold the document. Returns the last document for which the bounds hold. */
function setBounds(doc: i32, byBlocks: bool): i32 {
  const leadFreq = termAt(0).docFreq;
  let last = END;
  let onwards: f64 = kind === PHRASE ? Infinity : 0;
  for (let at = termCount - 1; at >= 0; at--) {
    const term = termAt(at);
    let bound = term.weight;
    if (term.docFreq / FAR < leadFreq) {
      if (byBlocks) term.toBlock(doc);
      else term.toGroup(doc);
      last = min(last, byBlocks ? term.blockLast : term.groupLast);
      bound = byBlocks ? term.blockCeiling() : term.groupCeiling();
    }
    // A phrase occurs no more often than any of its terms, each of which has the phrase's weight.
    onwards = kind === PHRASE ? min<f64>(onwards, bound) : onwards + bound;
    term.boundOnwards = onwards;
  }
  return last;
}

/** Returns the end of the list. Here and in `addScores`, writing first and counting after spares a branch. */
function listCandidates(from: i32, last: i32): usize {
  const lead = termAt(0);
  const rest = restOfBound();
  const least = floor;
  let at = lead.base + 4 * lead.listFrom(from);
  let kept = candidates;
  lead.score();
  for (let doc = load<i32>(at, DOCS); doc <= last; at += 4, doc = load<i32>(at, DOCS)) {
    const score = f64(load<f32>(at, SCORES));
    store<i32>(kept, doc);
    store<f32>(kept, load<f32>(at, INVERSES), INVERSE);
    store<f64>(kept, score, SUM);
    kept += CANDIDATE_BYTES * u32(f32(score + rest) > least);
  }
  return kept;
}

function rankSums(end: usize): void {
  for (let at = 1; at < termCount && end > candidates; at++) end = addScores(at, end);
  for (let at = candidates; at < end; at += CANDIDATE_BYTES) propose(load<i32>(at), f32(load<f64>(at, SUM)));
}

/** Adds the term's scores, and drops the candidates that it rules out. */
function addScores(number: i32, end: usize): usize {
  const term = termAt(number);
  const rest = number + 1 < termCount ? termAt(number + 1).boundOnwards : 0;
  const isOptional = kind === OPTIONAL;
  const least = floor;
  let kept = candidates;
  for (let at = candidates; at < end; at += CANDIDATE_BYTES) {
    const isFound = term.find(load<i32>(at)) !== ABSENT;
    const freq = term.freq() & -i32(isFound);
    const sum = load<f64>(at, SUM) + bm25(term.weight, f32(freq) * load<f32>(at, INVERSE));
    store<u64>(kept, load<u64>(at));
    store<f64>(kept, sum, SUM);
    kept += CANDIDATE_BYTES * u32((i32(isFound) | i32(isOptional)) & i32(f32(sum + rest) > least));
  }
  return kept;
}

function rankPhrases(end: usize): void {
  const lead = termAt(0);
  for (let at = candidates; at < end; at += CANDIDATE_BYTES) {
    const doc = load<i32>(at);
    const inverse = load<f32>(at, INVERSE);
    if (!mayExceedFloor(doc, inverse)) continue;
    lead.find(doc);
    const freq = phraseFreq(doc);
    if (freq > 0) propose(doc, bm25(lead.weight, f32(freq) * inverse));
  }
}

/** Whether each other term is there, and often enough. */
function mayExceedFloor(doc: i32, inverse: f32): bool {
  for (let at = 1; at < termCount; at++) {
    const term = termAt(at);
    if (term.find(doc) === ABSENT || bm25(term.weight, f32(term.freq()) * inverse) <= floor) return false;
  }
  return true;
}

function isInOthers(doc: i32): bool {
  for (let at = 1; at < termCount; at++) if (!termAt(at).has(doc)) return false;
  return true;
}

/** The two rarest terms come first, and the others' positions are read only where those two fit. */
function phraseFreq(doc: i32): i32 {
  const lead = termAt(0);
  const second = termAt(1);
  lead.enterDocument();
  second.find(doc);
  second.enterDocument();
  let entered = 2;
  let freq = 0;
  do {
    const position = lead.nextPosition();
    let found = second.take(position + second.shift);
    for (let at = 2; at < termCount && found; at++) {
      const term = termAt(at);
      if (at === entered) {
        term.find(doc);
        term.enterDocument();
        entered++;
      }
      found = term.take(position + term.shift);
    }
    freq += found;
  } while (lead.next < lead.end);
  return freq;
}

function propose(doc: i32, score: f32): void {
  if (score > floor) floor = offer(doc, score);
}
