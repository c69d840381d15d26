import { BLOCK_SIZE, type PostingsCursor } from '../postings/postings-cursor.ts';
import type { PostingsWriter } from '../postings/postings-writer.ts';
import { DROPPED } from '../segment-writer.ts';
import type { FieldTerms } from '../terms/field-terms.ts';
import type { TermsWriter } from '../terms/terms-writer.ts';
import type { Checkpoint, MappedSource } from './merge-source.ts';
import { type TermSource, TermUnion } from './term-union.ts';

interface PostingsSource extends TermSource {
  readonly terms: FieldTerms;
  readonly docMap: Int32Array;
  readonly hasDeletes: boolean;
  postings: PostingsCursor | undefined;
}

export function mergeTerms(field: string, sources: readonly MappedSource[], writer: TermsWriter, check: Checkpoint) {
  const union = new TermUnion(
    sources.flatMap(({ reader, docMap, hasDeletes }, rank): PostingsSource[] => {
      const terms = reader.terms(field);
      return terms ? [{ terms, cursor: terms.cursor(), rank, docMap, hasDeletes, postings: undefined }] : [];
    }),
  );
  while (union.next()) {
    let docFreq = 0;
    for (let index = 0; index < union.holderCount; index++) docFreq += union.holders[index].cursor.info.docFreq;
    writer.postings.maps?.expect(docFreq);
    for (let index = 0; index < union.holderCount; index++) copyPostings(union.holders[index], writer.postings, check);
    const { bytes, length } = union.holders[0].cursor;
    writer.finishTerm(bytes, 0, length);
  }
}

export function mergeNorms(field: string, sources: readonly MappedSource[], merged: Uint8Array): void {
  for (const { reader, docMap } of sources) {
    const norms = new Uint8Array(reader.docCount);
    reader.norms(field)?.readAll(norms);
    moveNorms(norms, docMap, merged);
  }
}

function moveNorms(norms: Uint8Array, docMap: Int32Array, merged: Uint8Array): void {
  for (let doc = 0; doc < norms.length; doc++) if (docMap[doc] !== DROPPED) merged[docMap[doc]] = norms[doc];
}

function copyPostings(source: PostingsSource, to: PostingsWriter, check: Checkpoint): void {
  const { cursor, docMap } = source;
  const { info } = cursor;
  const { hasFreqs, hasPositions } = to.content;
  check();
  if (info.docFreq === 1 && !hasPositions) {
    if (docMap[info.onlyDoc] !== DROPPED) to.add(docMap[info.onlyDoc], hasFreqs ? info.totalTermFreq : 1);
    return;
  }
  const from = source.postings?.reset(info) ?? source.terms.postings(info);
  source.postings = from;
  while (from.nextBlock()) {
    if (source.hasDeletes) copyLive(from, docMap, to);
    else copyWhole(from, docMap[0], to);
    check();
  }
}

function copyWhole(from: PostingsCursor, shift: number, to: PostingsWriter): void {
  const { docs, count } = from;
  const freqs = from.freqs();
  for (let index = 0, occurrence = 0; index < count; ) {
    const end = Math.min(count, index + to.room);
    const sum = to.addShifted(docs, freqs, index, end, shift);
    if (to.content.hasPositions) copyGaps(from, occurrence, occurrence + sum, to);
    occurrence += sum;
    index = end;
  }
}

function copyLive(from: PostingsCursor, docMap: Int32Array, to: PostingsWriter): void {
  const { hasFreqs, hasPositions } = to.content;
  const { docs, count } = from;
  const freqs = from.freqs();
  for (let index = 0, occurrence = 0; index < count; occurrence += freqs[index++]) {
    const doc = docMap[docs[index]];
    if (doc === DROPPED) continue;
    to.add(doc, hasFreqs ? freqs[index] : 1);
    if (hasPositions) copyGaps(from, occurrence, occurrence + freqs[index], to);
  }
}

/** Of the block's occurrences [start, end). */
function copyGaps(from: PostingsCursor, start: number, end: number, to: PostingsWriter): void {
  for (let at = start; at < end; ) {
    const first = at - (at % BLOCK_SIZE);
    const stop = Math.min(end, first + BLOCK_SIZE);
    to.positions.addAll(from.gapChunk((first / BLOCK_SIZE) | 0), at - first, stop - first);
    at = stop;
  }
}
