import type { ShardView } from '../../search/shard-view.ts';
import type { SegmentReader } from '../../segment/segment-reader.ts';
import type { Revision, ShardName } from '../documents.ts';

export interface Location {
  /** The segment's place in the view. */
  readonly place: number;
  readonly reader: SegmentReader;
  readonly doc: number;
}

/** The live document with this id. The newest segments come first, since what was just written is most often asked for. */
export function locate({ segments }: ShardView, id: string): Location | undefined {
  for (let place = segments.length - 1; place >= 0; place--) {
    const { reader, live } = segments[place];
    const doc = reader.findId(id, live);
    if (doc >= 0) return { place, reader, doc };
  }
  return undefined;
}

export function revisionAt({ reader, doc }: Location): Revision {
  return { version: reader.version(doc), seqNo: reader.seqNo(doc), primaryTerm: reader.primaryTerm(doc) };
}

export function nameOf({ index, indexUuid, shard }: ShardView): ShardName {
  return { index, uuid: indexUuid, shard };
}
