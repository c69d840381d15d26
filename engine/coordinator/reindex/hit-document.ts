import { illegalArgument } from '../../base/errors.ts';
import { JsonCursor, type Long } from '../../base/json-cursor.ts';

/** A search hit, as far as copying it needs. */
export interface HitDocument {
  index: string;
  id: string;
  routing?: string;
  version: Long;
  seqNo: number;
  primaryTerm: number;
  /** The bytes as they were indexed. */
  source?: Uint8Array;
}

/** What a search must ask for, for its hits to be read. */
export const HIT_MEMBERS = { version: true, seq_no_primary_term: true };

export function readHit(text: string): HitDocument {
  const bytes = Buffer.from(text);
  const cursor = new JsonCursor(bytes);
  const hit: HitDocument = { index: '', id: '', version: 0, seqNo: 0, primaryTerm: 0 };
  for (cursor.enterObject(); cursor.nextKey(); ) {
    const key = cursor.text();
    cursor.peek();
    const start = cursor.offset;
    if (key === '_index') hit.index = cursor.readString();
    else if (key === '_id') hit.id = cursor.readString();
    else if (key === '_routing') hit.routing = cursor.readString();
    else if (key === '_version') hit.version = cursor.readNumber();
    else if (key === '_seq_no') hit.seqNo = Number(cursor.readNumber());
    else if (key === '_primary_term') hit.primaryTerm = Number(cursor.readNumber());
    else cursor.skipValue();
    if (key === '_source') hit.source = bytes.subarray(start, cursor.offset);
  }
  return hit;
}

export function sourceOf({ index, id, source }: HitDocument): Uint8Array {
  if (source) return source;
  throw illegalArgument(`[${index}][${id}] didn't store _source`);
}
