import type { ErrorRecord } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import type { Revision } from '../documents.ts';

export interface ChunkItem {
  readonly id: string;
  readonly routing?: string;
  /** Absent in a delete. */
  readonly source?: Uint8Array;
  readonly generatedId?: boolean;
}

export const HAS_SOURCE = 1;
export const IS_NEW = 2;

// Sources cross in a few shared buffers that are used again and again. A new buffer for each chunk would lie dead in
// its worker, where enough of them make V8 collect the whole heap.
export const SHARED_BYTES = 2 ** 20;
const SMALLEST_SHARED_BYTES = 32 * 1024;
const MAX_SHARED = 16;
const spares: SharedArrayBuffer[] = [];
let sharedCount = 0;

/** Consecutive items of a batch, packed so that crossing a thread copies no object for each. */
export interface Chunk {
  /** End to end, as are the sources. */
  readonly ids: string;
  readonly idEnds: Int32Array;
  readonly routings: readonly (string | undefined)[] | undefined;
  readonly flags: Uint8Array;
  readonly sources: ArrayBufferLike;
  readonly sourceEnds: Int32Array;
}

/** What to do with a document that needs a mapping update: report the update, fail it, or keep it all the same. */
export type Unmapped = 'report' | ErrorRecord | 'keep';

/** What a worker found out about its items. The maps go by an item's place, and are empty for plain new documents. */
export interface Inversion {
  /** Each item's provisional document in the builder, or -1. */
  readonly slots: number[];
  /** The live documents that the segments hold for the ids. */
  readonly found: Map<number, Revision>;
  readonly errors: Map<number, ErrorRecord>;
  /** If there are any, the slots are void: commit these and invert again. */
  readonly mappingUpdates: JsonObject[];
  builderBytes: number;
}

/** The chunk must be given to `releaseChunk` once its worker has answered or ended. */
export function packChunk(items: readonly ChunkItem[]): Chunk {
  let size = 0;
  for (const { source } of items) size += source?.length ?? 0;
  const sources = bufferFor(size);
  const bytes = new Uint8Array(sources);
  const flags = new Uint8Array(items.length);
  const idEnds = new Int32Array(items.length);
  const sourceEnds = new Int32Array(items.length);
  for (let at = 0, idEnd = 0, end = 0; at < items.length; at++) {
    const { id, source, generatedId } = items[at];
    if (source) bytes.set(source, end);
    idEnd += id.length;
    end += source?.length ?? 0;
    idEnds[at] = idEnd;
    sourceEnds[at] = end;
    flags[at] = (source ? HAS_SOURCE : 0) | (generatedId ? IS_NEW : 0);
  }
  const routings = items.some(({ routing }) => routing !== undefined) ? items.map(({ routing }) => routing) : undefined;
  return { ids: items.map(({ id }) => id).join(''), idEnds, routings, flags, sources, sourceEnds };
}

export function releaseChunk({ sources }: Chunk): void {
  if (sources instanceof SharedArrayBuffer) spares.push(sources);
}

function bufferFor(size: number): ArrayBufferLike {
  if (size < SMALLEST_SHARED_BYTES || size > SHARED_BYTES) return new ArrayBuffer(size);
  if (spares.length > 0) return spares.pop() as SharedArrayBuffer;
  return sharedCount++ < MAX_SHARED ? new SharedArrayBuffer(SHARED_BYTES) : new ArrayBuffer(size);
}
