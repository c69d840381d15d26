import type { PostingsCursor } from '../postings/postings-cursor.ts';
import type { PostingsWriter } from '../postings/postings-writer.ts';
import { DROPPED } from '../segment-writer.ts';
import type { FieldTerms } from '../terms/field-terms.ts';
import type { TermsWriter } from '../terms/terms-writer.ts';
import type { Checkpoint, MappedSource } from './merge-source.ts';
import { type TermSource, TermUnion } from './term-union.ts';

interface PostingsSource extends TermSource {
  readonly terms: FieldTerms;
  readonly docMap: Int32Array;
  postings: PostingsCursor | undefined;
}

export function mergeTerms(field: string, sources: readonly MappedSource[], writer: TermsWriter, check: Checkpoint) {
  const union = new TermUnion(
    sources.flatMap(({ reader, docMap }, rank): PostingsSource[] => {
      const terms = reader.terms(field);
      return terms ? [{ terms, cursor: terms.cursor(), rank, docMap, postings: undefined }] : [];
    }),
  );
  while (union.next()) {
    for (let index = 0; index < union.holderCount; index++) {
      const source = union.holders[index];
      const { info } = source.cursor;
      source.postings = source.postings?.reset(info) ?? source.terms.postings(info);
      while (source.postings.nextBlock()) {
        copyBlock(source.postings, source.docMap, writer.postings);
        check();
      }
    }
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

function copyBlock(from: PostingsCursor, docMap: Int32Array, to: PostingsWriter): void {
  const { hasFreqs, hasPositions } = to.content;
  const { docs, count } = from;
  const freqs = from.freqs();
  for (let index = 0; index < count; index++) {
    const doc = docMap[docs[index]];
    if (doc === DROPPED) continue;
    const freq = hasFreqs ? freqs[index] : 1;
    to.add(doc, freq);
    if (!hasPositions) continue;
    const positions = from.positionsAt(index);
    for (let at = 0; at < freq; at++) to.positions.add(positions[at]);
  }
}
