import type { UpdateItem } from '../documents.ts';
import type { View } from '../view.ts';
import {
  type ChunkItem,
  type Inversion,
  packChunk,
  releaseChunk,
  SHARED_BYTES,
  type Unmapped,
} from '../workers/chunk.ts';
import type { Lane } from '../workers/lane.ts';
import type { Builder, WriteBuffer } from './write-buffer.ts';

/** A batch is split over workers only into parts at least this large. */
const SMALLEST_PART_BYTES = 128 * 1024;
/** This leaves room in a shared buffer for the document that ends the part. */
const LARGEST_PART_BYTES = 0.75 * SHARED_BYTES;
const ITEM_OVERHEAD_BYTES = 64;

/** Consecutive items of a batch, inverted. */
export interface Part {
  readonly builder: Builder;
  readonly inversion: Inversion;
}

export function weigh({ source, doc, upsert }: ChunkItem & Pick<UpdateItem, 'doc' | 'upsert'>): number {
  return ITEM_OVERHEAD_BYTES + (source?.length ?? 0) + (doc?.length ?? 0) + (upsert?.length ?? 0);
}

/** Parses the items provisionally into the buffer's builders, and looks their ids up in the view. */
export function invert(
  lane: Lane,
  buffer: WriteBuffer,
  view: View,
  items: readonly ChunkItem[],
  unmapped: Unmapped,
): Promise<Part[]> {
  const total = items.reduce((sum, item) => sum + weigh(item), 0);
  const partCount = Math.max(Math.min(Math.floor(total / SMALLEST_PART_BYTES), lane.maxWorkers), 1);
  const parts: Promise<Part>[] = [];
  for (let start = 0, end = 0; start < items.length; start = end) {
    let weight = 0;
    while (end < items.length && weight < Math.min(total / partCount, LARGEST_PART_BYTES))
      weight += weigh(items[end++]);
    const builder = total < 2 * SMALLEST_PART_BYTES ? buffer.homeBuilder(lane) : buffer.leastLoadedBuilder(lane);
    const chunk = packChunk(items.slice(start, end));
    const inverted = builder.worker.run({
      name: 'invert',
      input: { view: view.id, builder: builder.resource.id, chunk, unmapped },
      uses: [view, builder.resource],
      weight,
    });
    builder.backlog += weight;
    parts.push(
      inverted
        .finally(() => releaseChunk(chunk))
        .then((inversion) => {
          builder.backlog -= weight;
          builder.bytes = inversion.builderBytes;
          return { builder, inversion };
        }),
    );
  }
  return Promise.all(parts);
}
