import type { Disk } from '../../base/disk.ts';
import { stringifyJson } from '../../base/json.ts';
import { MemoryDisk } from '../../base/testing/memory-disk.ts';
import type { Mapping } from '../../mapping/mapping.ts';
import { parseDocument } from '../../mapping/parse-document.ts';
import { BlockCache } from '../block-cache.ts';
import type { Compression } from '../footer.ts';
import { SegmentBuilder } from '../segment-builder.ts';
import { SegmentReader } from '../segment-reader.ts';

export interface BuildOptions {
  /** The first document's sequence number. A document without an `_id` takes its own as one. */
  readonly firstSeqNo?: number;
  readonly disk?: Disk;
  readonly path?: string;
  readonly cache?: BlockCache;
  readonly compression?: Compression;
}

const sharedCache = BlockCache.create(8 << 20);

/** Each document is a source, with an optional `_id` and `_routing` beside its fields. The mapping must cover it. */
export function buildSegment(mapping: Mapping, documents: readonly object[], options: BuildOptions = {}) {
  const { firstSeqNo = 0, disk = new MemoryDisk(), path = '/segment', cache = sharedCache, compression } = options;
  const builder = new SegmentBuilder();
  const seqNos = documents.map((document, slot) => {
    const { _id: id = String(firstSeqNo + slot), _routing: routing, ...source } = document as Record<string, never>;
    const update = parseDocument(mapping, { id, routing, source: Buffer.from(stringifyJson(source)) }, builder);
    if (update) throw new Error(`the mapping lacks ${stringifyJson(update)}`);
    return firstSeqNo + slot;
  });
  const ones = seqNos.map(() => 1);
  builder.finish(disk, path, { seqNos, primaryTerms: ones, versions: ones, compression });
  return SegmentReader.open(disk, path, cache);
}
