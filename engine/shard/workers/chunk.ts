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

/** Consecutive items of a batch, packed so that crossing a thread copies no object for each. */
export interface Chunk {
  readonly ids: readonly string[];
  readonly routings: readonly (string | undefined)[] | undefined;
  readonly flags: Uint8Array;
  readonly sources: Uint8Array<ArrayBuffer>;
  readonly sourceEnds: readonly number[];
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

export function packChunk(items: readonly ChunkItem[]): Chunk {
  let size = 0;
  for (const { source } of items) size += source?.length ?? 0;
  const sources = new Uint8Array(Buffer.allocUnsafeSlow(size).buffer);
  const flags = new Uint8Array(items.length);
  const sourceEnds: number[] = [];
  let end = 0;
  for (let at = 0; at < items.length; at++) {
    const { source, generatedId } = items[at];
    if (source) sources.set(source, end);
    end += source?.length ?? 0;
    sourceEnds.push(end);
    flags[at] = (source ? HAS_SOURCE : 0) | (generatedId ? IS_NEW : 0);
  }
  const routings = items.some(({ routing }) => routing !== undefined) ? items.map(({ routing }) => routing) : undefined;
  return { ids: items.map(({ id }) => id), routings, flags, sources, sourceEnds };
}
