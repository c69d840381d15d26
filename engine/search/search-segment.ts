import { NESTED_PATH } from '../mapping/field-type.ts';
import { countBits, intersectBits, setBits, wordsFor } from '../segment/bits.ts';
import type { SegmentReader } from '../segment/segment-reader.ts';
import type { SegmentView } from './shard-view.ts';

interface Accepted {
  readonly bits: Int32Array | undefined;
  readonly count: number;
}

/** By live bits, or by reader where none is deleted. Neither ever changes. */
const acceptedDocs = new WeakMap<object, Accepted>();
const docsByPath = new WeakMap<SegmentReader, Map<string | undefined, Int32Array>>();

/** A segment in its place in a shard. */
export class SearchSegment implements SegmentView {
  readonly reader: SegmentReader;
  readonly live: Int32Array | undefined;
  readonly ordinal: number;
  /** The shard's number for its first document. */
  readonly base: number;
  readonly docCount: number;
  /** The live root documents, which alone can be hits; undefined where that is all of them. */
  readonly accepted: Int32Array | undefined;
  readonly acceptedCount: number;

  constructor({ reader, live }: SegmentView, ordinal: number, base: number) {
    this.reader = reader;
    this.live = live;
    this.ordinal = ordinal;
    this.base = base;
    this.docCount = reader.docCount;
    const { bits, count } = acceptedDocs.getOrInsertComputed(live ?? reader, () => acceptedOf(reader, live));
    this.accepted = bits;
    this.acceptedCount = count;
  }

  /** The documents of a nested object, or without a path the roots; deleted ones too. */
  docsAt(path: string | undefined): Int32Array {
    const known = docsByPath.getOrInsertComputed(this.reader, () => new Map());
    return known.getOrInsertComputed(path, () => (path === undefined ? this.#roots() : this.#nested(path)));
  }

  /** The documents that a plan in this nested scope is about; undefined where that is all of them. */
  docsInScope(path: string | undefined): Int32Array | undefined {
    return path === undefined ? this.accepted : this.docsAt(path);
  }

  #roots(): Int32Array {
    const roots = this.reader.roots();
    if (roots) return roots;
    const all = new Int32Array(wordsFor(this.docCount));
    setBits(all, 0, this.docCount);
    return all;
  }

  #nested(path: string): Int32Array {
    const bits = new Int32Array(wordsFor(this.docCount));
    const terms = this.reader.terms(NESTED_PATH);
    const info = terms?.lookup(Buffer.from(path));
    if (terms && info) terms.postings(info).mark(0, this.docCount, bits, 0);
    return bits;
  }
}

function acceptedOf(reader: SegmentReader, live: Int32Array | undefined): Accepted {
  const roots = reader.roots();
  if (!live) return { bits: roots, count: reader.rootCount };
  const bits = roots ? live.slice() : live;
  if (roots) intersectBits(bits, wordsFor(reader.docCount), roots);
  return { bits, count: countBits(bits) };
}

const placed = new WeakMap<readonly SegmentView[], readonly SearchSegment[]>();

export function placeSegments(views: readonly SegmentView[]): readonly SearchSegment[] {
  return placed.getOrInsertComputed(views, () => {
    let end = 0;
    return views.map((view, ordinal) => {
      const segment = new SearchSegment(view, ordinal, end);
      end += segment.docCount;
      return segment;
    });
  });
}
