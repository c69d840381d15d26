import { INDEX_OPTIONS, type IndexOptions } from '../../mapping/document-sink.ts';

// A term's postings lie together, and end with a head whose length the dictionary holds. By number of documents:
//
//     1           positions                                   the document is in the dictionary
//     up to 128   positions | head: documents, frequencies
//     more        group | group | ... | [frequency map] | head: skip table of the groups
//
//     group       positions of up to 32 blocks | their documents and frequencies | skip table of the blocks

export const BLOCK_SIZE = 128;
export const GROUP_SHIFT = 5;
export const GROUP_BLOCKS = 1 << GROUP_SHIFT;

/** Beyond every document. */
export const END = 0x7fffffff;

/** The first byte of a block of documents is this or more if they are a bit set. */
export const BIT_SET = 0x80;

export interface PostingsContent {
  readonly hasFreqs: boolean;
  readonly hasPositions: boolean;
}

export function contentOf(options: IndexOptions): PostingsContent {
  const level = INDEX_OPTIONS.indexOf(options);
  return { hasFreqs: level >= 1, hasPositions: level >= 2 };
}
