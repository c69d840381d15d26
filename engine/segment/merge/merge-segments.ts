import type { Disk } from '../../base/disk.ts';
import { INDEX_OPTIONS } from '../../mapping/document-sink.ts';
import { hasBit, setBit, wordsFor } from '../bits.ts';
import { BlockCache } from '../block-cache.ts';
import type { Compression } from '../footer.ts';
import type { SegmentReader } from '../segment-reader.ts';
import {
  DROPPED,
  type FieldContent,
  type SegmentContent,
  type WrittenSegment,
  writeSegment,
} from '../segment-writer.ts';
import { mergeColumns } from './merge-columns.ts';
import type { Checkpoint, MappedSource } from './merge-source.ts';
import { mergeStored } from './merge-stored.ts';
import { mergeNorms, mergeTerms } from './merge-terms.ts';
import { mergeTokenRecords } from './merge-token-records.ts';

/** A merge reads each source at a few places at once: three levels of its dictionary, positions, documents. */
const CACHE_BYTES_PER_SOURCE = 256 * 1024;
const STEPS_PER_POLL = 64;

export interface MergeSource {
  readonly reader: SegmentReader;
  /** Absent where nothing is deleted. A deleted root's nested documents are deleted too. */
  readonly live?: Int32Array;
}

export interface MergeOptions {
  readonly compression?: Compression;
  readonly isCancelled?: () => boolean;
}

export interface MergedSegment extends WrittenSegment {
  /** For each source, the new number of each document, or -1. */
  readonly docMaps: Int32Array[];
}

class Cancelled extends Error {}

/**
 * Writes the live documents of the sources, in order, as one segment; it does not sync it. Undefined, and no file is
 * left, if it was cancelled. It holds a few bytes for each document and streams the rest, past the node's cache.
 */
export function mergeSegments(
  disk: Disk,
  path: string,
  sources: readonly MergeSource[],
  { compression = 'default', isCancelled }: MergeOptions = {},
): MergedSegment | undefined {
  let steps = 0;
  const check = (): void => {
    if (steps++ % STEPS_PER_POLL === 0 && isCancelled?.()) throw new Cancelled();
  };
  const { mapped, docCount, roots } = mapDocuments(sources);
  const names = new Set(sources.flatMap(({ reader }) => reader.fieldNames));
  const content: SegmentContent = {
    docCount,
    roots,
    fields: [...names].map((name) => mergedField(name, mapped, check)),
    writeStored: (stored) => mergeStored(mapped, stored, check),
  };
  try {
    return { ...writeSegment(disk, path, content, compression), docMaps: mapped.map(({ docMap }) => docMap) };
  } catch (error) {
    if (error instanceof Cancelled) return undefined;
    throw error;
  }
}

function mapDocuments(sources: readonly MergeSource[]) {
  const sum = (of: (reader: SegmentReader) => number) => sources.reduce((total, { reader }) => total + of(reader), 0);
  const cache = BlockCache.createPrivate(sum((reader) => Math.min(CACHE_BYTES_PER_SOURCE, 4 * reader.sizeInBytes)));
  const roots = new Int32Array(wordsFor(sum((reader) => reader.docCount)));
  let docCount = 0;
  const mapped = sources.map(({ reader: shared, live }): MappedSource => {
    const reader = shared.through(cache);
    const ownRoots = reader.roots();
    const docMap = new Int32Array(reader.docCount).fill(DROPPED);
    const first = docCount;
    for (let doc = 0; doc < docMap.length; doc++) {
      if (live && !hasBit(live, doc)) continue;
      if (!ownRoots || hasBit(ownRoots, doc)) setBit(roots, docCount);
      docMap[doc] = docCount++;
    }
    return { reader, docMap, hasDeletes: docCount - first < docMap.length };
  });
  return { mapped, docCount, roots: roots.subarray(0, wordsFor(docCount)) };
}

function mergedField(name: string, sources: readonly MappedSource[], check: Checkpoint): FieldContent {
  const indexed = sources.filter(({ reader }) => reader.terms(name) ?? reader.norms(name));
  const columns = sources.flatMap((source) => {
    const column = source.reader.column(name);
    return column ? [{ ...source, column }] : [];
  });
  return {
    name,
    indexOptions: INDEX_OPTIONS.find((options) =>
      indexed.some(({ reader }) => reader.terms(name)?.indexOptions === options),
    ),
    // A source without them was written after a mapping turned them off.
    hasNorms: indexed.length > 0 && indexed.every(({ reader }) => reader.norms(name)),
    columnKind: columns[0]?.column.kind,
    fillNorms: (norms) => mergeNorms(name, indexed, norms),
    writeTerms: (terms) => mergeTerms(name, indexed, terms, check),
    writeTokenRecords: (kind, add) => mergeTokenRecords(name, kind, indexed, add, check),
    writeColumn: (column, dictionary) => mergeColumns(columns, column, dictionary, check),
  };
}
