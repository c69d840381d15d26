export interface TermStart {
  readonly term: number;
  readonly firstSeqNo: number;
}

/** Which primary wrote each operation of a copy, trimmed ones too. A term and a sequence number name one operation. */
export interface Lineage {
  /** Ascending. A term that logged nothing is absent. */
  readonly terms: readonly TermStart[];
  readonly lastSeqNo: number;
}

/** The last operation that two copies share, or -1. They share all before it too. */
export function lastSharedSeqNo(a: Lineage, b: Lineage): number {
  const endOf = ({ terms, lastSeqNo }: Lineage, at: number): number => (terms[at + 1]?.firstSeqNo ?? lastSeqNo + 1) - 1;
  let shared = -1;
  for (const [at, { term, firstSeqNo }] of a.terms.entries()) {
    if (b.terms[at]?.term !== term || b.terms[at].firstSeqNo !== firstSeqNo) break;
    shared = Math.min(endOf(a, at), endOf(b, at));
  }
  return Math.min(shared, a.lastSeqNo, b.lastSeqNo);
}
