// The first term leads, and each of its documents is looked up in the others. While matches are being counted, all are
// visited. After that, ranges whose ceilings do not exceed the floor are skipped, and a document is dropped as soon as its
// score so far and the ceilings of the terms to come do not (block-max, Ding and Suel, 2011).

import { ABSENT, DOCS, INVERSES, SCORES } from './cursor';
import { accepts, offer, spend } from './host';
import { bm25, inverseOf } from './norms';
import { hasRejects, termAt, termCount } from './query';
import { END } from './skips';

/** What the other terms are to the first; `ScanKind` has the same numbers. */
const OPTIONAL = 1;
const PHRASE = 2;

/** A term this many times as common as the lead is bounded by its weight: its ceilings would cost more than they save. */
const FAR = 8;
const RANGES_PER_REPORT = 64;

let kind = 0;
let floor: f32 = 0;
let ranks = false;

/** Counts the accepted matches up to `limit` or a little more, and offers those above the floor, if that is finite. */
export function scan(scanKind: i32, limit: i32, firstFloor: f32): i32 {
  kind = scanKind;
  floor = firstFloor;
  ranks = firstFloor < Infinity;
  const lead = termAt(0);
  let count = 0;
  for (let doc = 0, ranges = 1; doc < END && (ranks || count < limit); ranges++) {
    lead.toGroup(doc);
    if (isExhausted()) break;
    let last: i32;
    if (count < limit) {
      count += countBlock(doc);
      last = lead.blockLast;
    } else {
      last = rankRange(doc);
    }
    doc = last + i32(last < END);
    if (ranges % RANGES_PER_REPORT === 0) spend(128 * RANGES_PER_REPORT);
  }
  return count;
}

function isExhausted(): bool {
  for (let at = kind === OPTIONAL ? 0 : termCount - 1; at >= 0; at--) if (termAt(at).groupLast === END) return true;
  return false;
}

/** From the document to the end of the lead's block. All terms are required. */
function countBlock(from: i32): i32 {
  const lead = termAt(0);
  let count = 0;
  for (let index = lead.listFrom(from); index < lead.size; index++) {
    const doc = load<i32>(lead.base + 4 * index, DOCS);
    if (!findInOthers(doc)) continue;
    lead.index = index;
    const freq = kind === PHRASE ? phraseFreq() : 1;
    if (!ranks && !hasRejects) {
      count += i32(freq > 0);
    } else if (freq > 0 && (!hasRejects || accepts(doc))) {
      count++;
      if (ranks)
        propose(doc, kind === PHRASE ? bm25(lead.weight, f32(freq) * inverseOf(doc)) : sumOfAll(inverseOf(doc)));
    }
  }
  return count;
}

/** Takes a range from the document on in which no ceiling changes, and returns its last document. */
function rankRange(from: i32): i32 {
  const lead = termAt(0);
  let last = setBounds(from, false);
  if (f32(lead.boundOnwards) <= floor) return last;
  last = setBounds(from, true);
  if (f32(lead.boundOnwards) <= floor) return last;

  const rest = kind === PHRASE || termCount === 1 ? 0 : termAt(1).boundOnwards;
  const first = lead.base + 4 * lead.listFrom(from);
  lead.score();
  for (let at = first; load<i32>(at, DOCS) <= last; at += 4) {
    const score = load<f32>(at, SCORES);
    if (f32(f64(score) + rest) <= floor) continue;
    lead.index = i32((at - lead.base) >> 2);
    if (kind === PHRASE) rankPhrase(load<i32>(at, DOCS), load<f32>(at, INVERSES));
    else rankSum(load<i32>(at, DOCS), load<f32>(at, INVERSES), score);
  }
  return last;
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

function rankSum(doc: i32, inverse: f32, leadScore: f32): void {
  let sum: f64 = leadScore;
  for (let at = 1; at < termCount; at++) {
    const term = termAt(at);
    if (f32(sum + term.boundOnwards) <= floor) return;
    if (term.find(doc) !== ABSENT) sum += bm25(term.weight, f32(term.freq()) * inverse);
    else if (kind !== OPTIONAL) return;
  }
  propose(doc, f32(sum));
}

function rankPhrase(doc: i32, inverse: f32): void {
  const weight = termAt(0).weight;
  for (let at = 1; at < termCount; at++) {
    const term = termAt(at);
    if (term.find(doc) === ABSENT || bm25(weight, f32(term.freq()) * inverse) <= floor) return;
  }
  const freq = phraseFreq();
  if (freq > 0) propose(doc, bm25(weight, f32(freq) * inverse));
}

function findInOthers(doc: i32): bool {
  for (let at = 1; at < termCount; at++) if (termAt(at).find(doc) === ABSENT) return false;
  return true;
}

function sumOfAll(inverse: f32): f32 {
  let sum: f64 = 0;
  for (let at = 0; at < termCount; at++) sum += bm25(termAt(at).weight, f32(termAt(at).freq()) * inverse);
  return f32(sum);
}

/** The two rarest terms come first, and the others' positions are read only where those two fit. */
function phraseFreq(): i32 {
  const lead = termAt(0);
  const second = termAt(1);
  lead.enterDocument();
  second.enterDocument();
  let entered = 2;
  let freq = 0;
  do {
    const position = lead.nextPosition();
    let found = second.take(position + second.shift);
    for (let at = 2; at < termCount && found; at++) {
      const term = termAt(at);
      if (at === entered) {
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
