import type { Query } from '../query/query.ts';

export const HIGHLIGHTER_NAMES = ['unified', 'plain', 'fvh', 'experimental'] as const;
export type HighlighterName = (typeof HIGHLIGHTER_NAMES)[number];

export const OFFSET_SOURCES = ['postings', 'vectors', 'analyze'] as const;
export type OffsetSource = (typeof OFFSET_SOURCES)[number];

/** One entry of `highlight.fields`, with the global options filled in. What is absent is up to the highlighter. */
export interface FieldHighlight {
  readonly pattern: string;
  readonly type: HighlighterName;
  readonly preTags: readonly string[];
  readonly postTags: readonly string[];
  readonly escapesHtml: boolean;
  readonly fragmentSize: number;
  /** 0 stands for every value that has a match, whole. */
  readonly fragmentCount: number;
  readonly order?: 'score' | 'source';
  readonly noMatchSize: number;
  readonly requireFieldMatch: boolean;
  readonly query?: Query;
  readonly matchedFields?: readonly string[];
  readonly fragmenter?: string;
  readonly boundaryScanner?: 'chars' | 'sentence' | 'word';
  readonly boundaryChars: string;
  readonly boundaryMaxScan: number;
  readonly locale?: string;
  readonly fragmentOffset?: number;
  readonly phraseLimit?: number;
  readonly forceSource: boolean;
  /** -1 stands for the index's limit. */
  readonly maxAnalyzedOffset?: number;
  /** Whether the hit gets `highlight_offsets`. */
  readonly offsets: boolean;
  readonly experimental?: ExperimentalOptions;
}

export interface ExperimentalOptions {
  readonly hitSource?: OffsetSource;
  readonly topScoring: boolean;
  readonly defaultSimilarity: boolean;
  /** By ascending position. */
  readonly boostBefore: readonly { readonly position: number; readonly factor: number }[];
}
