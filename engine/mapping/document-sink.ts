import type { TokenBuffer } from '../analysis/token-buffer.ts';
import type { Long } from '../base/json.ts';

/** What a field's postings hold; each level includes those before it. */
export const INDEX_OPTIONS = ['docs', 'freqs', 'positions', 'offsets'] as const;
export type IndexOptions = (typeof INDEX_OPTIONS)[number];

/** What a term vector tells of each token, besides its term. */
export interface TermVectorContent {
  readonly positions: boolean;
  readonly offsets: boolean;
  readonly payloads: boolean;
}

export type ColumnKind = 'long' | 'double' | 'bytes';

/** No term and no value of a searchable bytes column is longer: the parser refuses the document first. */
export const MAX_TERM_BYTES = 32766;

export type StoredValue = string | Long | Uint8Array;

/** A field as storage sees it. One mapping always passes the same object for a field. */
export interface SinkField {
  readonly name: string;
  /**
   * Small, dense and unique within one mapping, so a sink can keep `writers[field.ordinal]`. The next version of the
   * mapping has new objects and may number them differently: check the object's identity, and fall back on the name.
   */
  readonly ordinal: number;
  /** Undefined for a field without postings. */
  readonly indexOptions: IndexOptions | undefined;
  /** A mapping update can turn norms off, never on. Nothing else here ever changes for a name. */
  readonly norms: boolean;
  readonly column: ColumnKind | undefined;
  /** Positions left between two values. */
  readonly positionGap: number;
  /** Absent for a field without term vectors. */
  readonly termVector?: TermVectorContent;
}

/** Whether the index knows where the field's tokens lie in its text. */
export function hasOffsets({ indexOptions, termVector }: SinkField): boolean {
  return indexOptions === 'offsets' || termVector?.offsets === true;
}

/**
 * Takes parsed documents. A document is one `startDocument` and its values, then for each nested object, depth first,
 * one `startNestedDocument` and its values. Fields come in any order, and any field may come several times. Parsing can
 * stop anywhere with an error, and the sink's owner then drops the whole block. Bytes and token buffers are reused by
 * the caller, so the sink copies what it keeps.
 */
export interface DocumentSink {
  /**
   * The sink stores all three, indexes the id as the one term of `_id`, and later adds the long columns `_seq_no` and
   * `_version`. `source` is what is left after the mapping's `_source` options; undefined if that is disabled.
   */
  startDocument(id: string, routing: string | undefined, source: Uint8Array | undefined): void;
  startNestedDocument(): void;

  /** One untokenized term. Such a field has `docs` or `freqs` postings; for norms, it counts as one token. */
  addTerm(field: SinkField, bytes: Uint8Array, start: number, end: number): void;

  /**
   * One analysed value. Its positions and offsets count from 0, and the sink shifts those of the field's next value in
   * this document by `tokens.positionCount + field.positionGap` and by `tokens.textLength + 1`. The length behind a norm
   * is the number of tokens that do not share the position of the one before; with `docs` postings, of distinct terms.
   */
  addTokens(field: SinkField, tokens: TokenBuffer): void;

  /** Column values come unsorted. A document's numbers keep their duplicates; its byte strings are a set. */
  addLong(field: SinkField, value: Long): void;
  addDouble(field: SinkField, value: number): void;
  addBytes(field: SinkField, bytes: Uint8Array, start: number, end: number): void;

  /** Both `addTerm` and `addBytes`, for a sink that can do them as one. */
  addKeyword?(field: SinkField, bytes: Uint8Array, start: number, end: number): void;

  /** To be given back in the order of the calls, with the same type and value. A number may have a fraction. */
  addStored(field: SinkField, value: StoredValue): void;
}

/** The part of a sink that takes one document's values. */
export type ValueSink = Omit<DocumentSink, 'startDocument' | 'startNestedDocument'>;

/** Gives a value to the field's postings and to its column, where it has them. */
export function addKeyword(sink: ValueSink, field: SinkField, bytes: Uint8Array, start: number, end: number): void {
  const isTerm = field.indexOptions !== undefined;
  const isValue = field.column !== undefined;
  if (isTerm && isValue && sink.addKeyword) {
    sink.addKeyword(field, bytes, start, end);
    return;
  }
  if (isTerm) sink.addTerm(field, bytes, start, end);
  if (isValue) sink.addBytes(field, bytes, start, end);
}
