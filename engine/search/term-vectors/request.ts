/** What to tell of one document's terms. */
export interface TermVectorOptions {
  /** Names or patterns. Absent means the fields that store term vectors; or all, of a document that is not indexed. */
  readonly fields?: readonly string[];
  readonly positions: boolean;
  readonly offsets: boolean;
  readonly payloads: boolean;
  readonly termStatistics: boolean;
  readonly fieldStatistics: boolean;
  /** Analyzers to use in place of some fields' own. */
  readonly analyzers?: readonly { readonly field: string; readonly analyzer: string }[];
  readonly filter?: TermFilter;
}

/** Keeps the terms that tell most about the document. Each range includes both ends. */
export interface TermFilter {
  readonly maxTerms: number;
  readonly termFreq: Bounds;
  readonly docFreq: Bounds;
  readonly wordLength: Bounds;
}

export interface Bounds {
  readonly min: number;
  readonly max: number;
}

export interface ShardTermVectorRequest {
  readonly options: TermVectorOptions;
  /** Absent for a document that came with the request. */
  readonly written?: { readonly id: string; readonly seqNo: number };
  readonly source: Uint8Array | undefined;
}

export interface ShardTermVectors {
  /** Whether the shard's segments hold the document. */
  readonly isIndexed: boolean;
  /** The text of `term_vectors`. */
  readonly json: string;
}
