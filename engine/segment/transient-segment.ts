import { BlockCache, PAGE_BYTES } from './block-cache.ts';
import type { SegmentBuilder } from './segment-builder.ts';
import { SegmentReader } from './segment-reader.ts';

const CACHE_BYTES = 32 * PAGE_BYTES;

/** Finishes a builder into memory, with only the slots that `keep` is true for. `docs` gives each slot's document, or -1. */
export function transientSegment(
  builder: SegmentBuilder,
  keep: (slot: number) => boolean,
): { reader: SegmentReader; docs: Int32Array } {
  const parts: Buffer[] = [];
  const close = (): void => {};
  const create = () => ({ write: (bytes: Uint8Array) => void parts.push(Buffer.from(bytes)), close });
  const seqNos = Array.from({ length: builder.slotCount }, (_, slot) => (keep(slot) ? slot : -1));
  const ones = seqNos.map(() => 1);
  const { docs } = builder.finish({ create, remove: close }, '', { seqNos, primaryTerms: ones, versions: ones });

  const content = Buffer.concat(parts);
  const read = (target: Uint8Array, position: number): number => content.copy(target, 0, position);
  const disk = { openForReading: () => ({ size: content.length, read, close }) };
  return { reader: SegmentReader.open(disk, '', BlockCache.createPrivate(CACHE_BYTES)), docs };
}
