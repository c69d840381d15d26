// The first term leads: its documents are the candidates, which are looked up in the others a batch at a time. While matches
// are being counted, all are visited. After that, groups and blocks whose impacts cannot exceed the floor are skipped
// (block-max, Ding and Suel, 2011), and so are a block's documents that hold the lead too seldom.

import { accepts, spend } from './host';
import { leastFreqOf } from './impacts';
import { candidates, close, ITEM } from './lists';
import { isLeftToStarts, keepHolders, keepPhrases } from './phrase';
import { BLOCK_SIZE, END, Group } from './postings';
import { docCount, hasRejects, maxItems, termAt, termCount } from './query';
import {
  beginRanking,
  boundAfter,
  EXCLUDED,
  floor,
  keepFrequent,
  kind,
  OPTIONAL,
  offerAll,
  PHRASE,
  rankPhrases,
  rankSums,
  scoreLead,
} from './ranking';
import { sift } from './sieve';

/** A term this many times as common as the lead is costly to look into, and its ceilings cost more than they save. */
const FAR = 16;
/** A term in more than one of this many documents rules out too few by its absence. */
const DENSE = 4;

let limit = 0;
/** The host reads it after a scan, even one that was cut short. */
export let count = 0;
/** Batches start small, so that the floor rises early. */
let batchBytes: u32 = 0;
/** Where `listBatch` stopped. */
let listedTo = 0;

/** Counts the accepted matches up to `limit` or a little more, and offers those above the floor, if that is finite. */
export function scan(scanKind: i32, countLimit: i32, firstFloor: f32): void {
  beginRanking(scanKind, firstFloor);
  limit = countLimit;
  count = 0;
  batchBytes = firstFloor < 0 || termCount === 1 ? ITEM : ITEM * maxItems;
  const lastDoc = lastPossibleMatch();
  for (let group = termAt(0).postings.firstGroup; group.size > 0 && group.previous < lastDoc; group = group.next) {
    if (floor < Infinity) setBounds(group);
    let from = group.previous + 1;
    while (from <= group.last && count < limit) from = countBatch(from, group);
    if (count >= limit && floor === Infinity) return;
    if (from <= group.last) rankGroup(from, group);
    spend(BLOCK_SIZE);
  }
}

function lastPossibleMatch(): i32 {
  if (kind === OPTIONAL || kind === EXCLUDED) return END;
  let last = END;
  for (let at = 1; at < termCount; at++) last = min(last, termAt(at).postings.lastDoc);
  return last;
}

/** For the documents of one of the lead's groups. */
function setBounds(group: Group): void {
  let onwards: f64 = kind === PHRASE ? Infinity : 0;
  for (let at = termCount - 1; at >= 0; at--) {
    const term = termAt(at);
    term.bound = isFar(at) ? term.postings.weight : term.postings.ceilingWithin(group.previous, group.last);
    onwards = kind === PHRASE ? min<f64>(onwards, term.bound) : onwards + term.bound;
    term.boundOnwards = onwards;
  }
}

function isFar(at: i32): bool {
  return termAt(at).postings.docFreq / FAR >= termAt(0).postings.docFreq;
}

function isDense(at: i32): bool {
  return termAt(at).postings.docFreq > docCount / DENSE;
}

/** Lists the lead's documents from the start of a block on, within its group. Returns the end of the list. */
function listBatch(from: i32, group: Group, skips: bool): usize {
  const lead = termAt(0);
  const rest = boundAfter(0);
  const enough = candidates + min(batchBytes, ITEM * (maxItems - BLOCK_SIZE + 1));
  for (let at = 0; at < termCount; at++) termAt(at).releaseBlocks();
  let end = close(candidates);
  let entry = lead.entryOf(from);
  do {
    const leastFreq = skips ? leastFreqOf(lead.impactsOf(entry), lead.postings.weight, rest, floor) : 1;
    if (leastFreq > 0) end = lead.list(entry, leastFreq, end);
  } while (lead.lastOf(entry++) < group.last && end < enough);
  listedTo = lead.lastOf(entry - 1) + 1;
  if (termCount > 1) batchBytes = min(2 * u32(end - candidates) + batchBytes, ITEM * maxItems);
  return end;
}

/** Counts a batch's matches, and ranks them if that is wanted. Returns the document after the batch. */
function countBatch(from: i32, group: Group): i32 {
  let end = listBatch(from, group, false);
  if (kind === PHRASE) end = keepHolders(end);
  else for (let at = 1; at < termCount; at++) end = termAt(at).keep(candidates, end, kind !== EXCLUDED);
  if (hasRejects) end = dropRejected(end);
  if (kind === PHRASE) end = keepPhrases(end);
  count += i32((end - candidates) / ITEM);
  if (floor < Infinity && kind === PHRASE) offerAll(scoreLead(end));
  else if (floor < Infinity) rankSums(1, scoreLead(end));
  spend(maxItems * termCount);
  return listedTo;
}

function dropRejected(end: usize): usize {
  let kept = candidates;
  for (let at = candidates; at < end; at += ITEM) {
    v128.store(kept, v128.load(at));
    kept += ITEM * u32(accepts(load<i32>(at)));
  }
  return close(kept);
}

function rankGroup(from: i32, group: Group): void {
  while (from <= group.last && f32(termAt(0).boundOnwards) > floor) {
    if (isWorthSifting()) {
      sift(from, group.last + 1);
      return;
    }
    rankBatch(listBatch(from, group, true));
    from = listedTo;
    spend(maxItems * termCount);
  }
}

/** The lead is the rarest term, so if it has a map, all have. */
function isWorthSifting(): bool {
  return termCount > 1 && floor > 0 && termAt(0).postings.map !== 0;
}

/** A norm costs more to read than a look into a term that is about as rare as the lead, so those come first. */
function rankBatch(end: usize): void {
  for (let at = 1; at < termCount && !isFar(at) && !isDense(at); at++) {
    if (isNeeded(at)) end = termAt(at).keep(candidates, end, true);
  }
  end = scoreLead(end);
  if (kind !== PHRASE) {
    rankSums(1, end);
    return;
  }
  for (let at = 1; at < termCount && !isLeftToStarts(at); at++) end = keepFrequent(at, end);
  rankPhrases(end);
}

/** Even an optional term is needed once the others cannot exceed the floor without it. */
function isNeeded(number: i32): bool {
  if (kind !== OPTIONAL) return true;
  let others: f64 = 0;
  for (let at = 0; at < termCount; at++) if (at !== number) others += termAt(at).bound;
  return f32(others) <= floor;
}
