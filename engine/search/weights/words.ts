import { MAX_SCANNED_TERMS } from '../../segment/postings/postings-scan.ts';
import type { FoundTerm } from '../statistics.ts';
import type { Similarity } from './similarity.ts';

export interface Word {
  readonly infos: FoundTerm['infos'];
  readonly weight: number;
  readonly position: number;
}

/** Most searches are for a few terms of one field: for all of them, for any, or for an exact phrase. */
export interface Words {
  readonly kind: 'all' | 'any' | 'phrase';
  readonly field: string;
  readonly terms: readonly Word[];
  /** Absent where no term is scored. */
  readonly normInverses: Float32Array | undefined;
}

/** One term, or with positions a phrase. */
export function wordsOf(
  found: readonly FoundTerm[],
  similarity: Similarity | undefined,
  positions?: readonly number[],
): Words | undefined {
  if (found.length > MAX_SCANNED_TERMS) return undefined;
  const weight = similarity?.weight ?? 0;
  const terms = found.map(({ infos }, at) => ({ infos, weight, position: positions?.[at] ?? 0 }));
  const kind = terms.length > 1 ? 'phrase' : 'all';
  return { kind, field: found[0].field, terms, normInverses: similarity?.bm25.normInverses };
}

/** Where each clause is one term, and all are of one field. */
export function combineWords(kind: 'all' | 'any', clauses: readonly (Words | undefined)[]): Words | undefined {
  const field = clauses[0]?.field;
  if (field === undefined || clauses.length > MAX_SCANNED_TERMS) return undefined;
  const terms: Word[] = [];
  let normInverses: Float32Array | undefined;
  for (const clause of clauses) {
    if (clause?.field !== field || clause.terms.length > 1) return undefined;
    terms.push(clause.terms[0]);
    normInverses ??= clause.normInverses;
  }
  return { kind, field, terms, normInverses };
}
