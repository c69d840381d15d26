import type { SegmentView, ShardView } from '../../search/shard-view.ts';
import { ID_FIELD } from '../../segment/footer.ts';
import type { SegmentReader } from '../../segment/segment-reader.ts';
import type { Revision, ShardName } from '../documents.ts';

/** For fewer, asking each segment's filter is quicker than a seek. */
const FEWEST_NARROWING_IDS = 64;

export interface Location {
  /** The segment's place in the view. */
  readonly place: number;
  readonly reader: SegmentReader;
  readonly doc: number;
}

/** The live document with this id. The newest segments come first, since what was just written is most often asked for. */
export function locate({ segments }: Pick<ShardView, 'segments'>, id: string): Location | undefined {
  for (let place = segments.length - 1; place >= 0; place--) {
    const { reader, live } = segments[place];
    const doc = reader.findId(id, live);
    if (doc >= 0) return { place, reader, doc };
  }
  return undefined;
}

/** The segments that may hold any of the ids. Those that a client numbers or times begin alike, as few older ones do. */
export function narrowedTo({ segments }: ShardView, ids: readonly string[]): Pick<ShardView, 'segments'> {
  if (ids.length < FEWEST_NARROWING_IDS) return { segments };
  const [first] = ids;
  let length = /^[\0-\x7f]*/.exec(first)?.[0].length ?? 0;
  for (const id of ids) {
    let same = 0;
    while (same < length && id.charCodeAt(same) === first.charCodeAt(same)) same++;
    length = same;
  }
  const prefix = Buffer.from(first.slice(0, length));
  const mayHold = ({ reader }: SegmentView): boolean => {
    const cursor = reader.terms(ID_FIELD)?.cursor();
    return cursor?.seekCeil(prefix) === true && prefix.equals(cursor.term().subarray(0, length));
  };
  return { segments: length === 0 ? segments : segments.filter(mayHold) };
}

export function revisionAt({ reader, doc }: Location): Revision {
  return { version: reader.version(doc), seqNo: reader.seqNo(doc), primaryTerm: reader.primaryTerm(doc) };
}

export function nameOf({ index, indexUuid, shard }: ShardView): ShardName {
  return { index, uuid: indexUuid, shard };
}
