import type { Mapping } from '../../mapping/mapping.ts';
import { nextBit, previousBit } from '../../segment/bits.ts';
import type { SegmentReader } from '../../segment/segment-reader.ts';
import type { SortValue } from '../request.ts';
import type { SearchSegment } from '../search-segment.ts';
import { objectsAt } from './source.ts';

export type StoredDocument = ReturnType<SegmentReader['document']>;

/** One level on the way from a root to a nested document: the `offset`-th object at `field`, a path from the level above. */
export interface NestedStep {
  readonly field: string;
  readonly offset: number;
}

/** A document that is being fetched. What is stored is read when a step first asks for it. */
export class Hit {
  readonly segment: SearchSegment;
  /** Its number in the segment. */
  readonly doc: number;
  readonly root: number;
  /** Outermost first; empty for a root. */
  readonly nesting: readonly NestedStep[];
  readonly score: number;
  readonly sortValues: readonly SortValue[];
  #stored: StoredDocument | undefined;

  constructor(
    mapping: Mapping,
    segment: SearchSegment,
    doc: number,
    path: string | undefined,
    score: number,
    sortValues: readonly SortValue[] = [],
  ) {
    this.segment = segment;
    this.doc = doc;
    this.root = path === undefined ? doc : segment.reader.rootOf(doc);
    this.nesting = nestingOf(mapping, segment, doc, path);
    this.score = score;
    this.sortValues = sortValues;
  }

  /** The root's id, routing, source and stored fields. */
  stored(): StoredDocument {
    this.#stored ??= this.segment.reader.document(this.root);
    return this.#stored;
  }

  /** This document's own stored fields. */
  storedValues(): StoredDocument['values'] {
    return (this.doc === this.root ? this.stored() : this.segment.reader.document(this.doc)).values;
  }

  /** For a nested document, the text of its own object. */
  source(): Uint8Array | undefined {
    let source: Uint8Array | undefined = this.stored().source;
    for (const { field, offset } of this.nesting) source = source && objectsAt(source, field)[offset];
    return source;
  }
}

function nestingOf(mapping: Mapping, segment: SearchSegment, doc: number, path: string | undefined): NestedStep[] {
  if (path === undefined) return [];
  const parentPath = mapping.object(path)?.nestedPath;
  const parent = previousBit(segment.docsAt(parentPath), doc);
  const siblings = segment.docsAt(path);
  let offset = 0;
  for (let at = nextBit(siblings, parent, doc); at < doc; at = nextBit(siblings, at + 1, doc)) offset++;
  const field = parentPath === undefined ? path : path.slice(parentPath.length + 1);
  return [...nestingOf(mapping, segment, parent, parentPath), { field, offset }];
}
