// A norm is a field's length in one byte, quantised as Lucene does it: lengths below 24 are exact, and the excess over
// that keeps its four leading bits.
const EXACT = 24;

/** The norm of a document that lacks the field. */
export const ABSENT = 0;
/** The norm of a value without tokens, which no length reaches. It has no postings, so it is never scored. */
const EMPTY = 255;
/** What a field without norms is scored with. */
export const DEFAULT_NORM = 1;

export function encodeLength(length: number): number {
  if (length === 0) return EMPTY;
  const excess = length - EXACT;
  if (excess < 8) return length;
  const shift = 28 - Math.clz32(excess);
  return Math.min(EMPTY - 1, EXACT + (((shift + 1) << 3) | ((excess >>> shift) & 7)));
}

export function decodeLength(norm: number): number {
  if (norm === EMPTY) return 0;
  const code = norm - EXACT;
  return code < 8 ? norm : EXACT + (((code & 7) | 8) << ((code >>> 3) - 1));
}
