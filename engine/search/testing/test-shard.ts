import type { Disk } from '../../base/disk.ts';
import type { Settings } from '../../base/setting.ts';
import { buildMapping } from '../../mapping/build-mapping.ts';
import { allLive, deleteDocs } from '../../segment/live-docs.ts';
import { buildSegment } from '../../segment/testing/segments.ts';
import type { SearchRequest, ShardSearchRequest } from '../request.ts';
import type { SearchRuntime, ShardView } from '../shard-view.ts';

export const IDLE_RUNTIME: SearchRuntime = { elapsed: () => 0, isCancelled: () => false };

export function shardRequest(request: SearchRequest): ShardSearchRequest {
  return { request, now: 0, shardPosition: 0 };
}

interface Options {
  readonly settings?: Settings;
  /** For a shard of one segment, which is then `/segment`. */
  readonly disk?: Disk;
  /** By the index of a segment, and of a document in its list. */
  readonly isDeleted?: (segment: number, root: number) => boolean;
}

/** A shard with one segment for each list of documents. */
export function testShard(
  properties,
  segments: readonly object[][],
  { settings = {}, disk, isDeleted }: Options = {},
): ShardView {
  const mapping = buildMapping({ properties }, settings);
  const views = segments.map((documents, segment) => {
    const reader = buildSegment(mapping, documents, { disk });
    let live: Int32Array | undefined;
    for (let root = 0, doc = 0; doc < reader.docCount; root++, doc = reader.blockEnd(doc)) {
      if (!isDeleted?.(segment, root)) continue;
      live ??= allLive(reader.docCount);
      deleteDocs(live, doc, reader.blockEnd(doc));
    }
    return { reader, live };
  });
  return {
    index: 'test',
    indexUuid: 'uuid',
    shard: 0,
    shardCount: 1,
    nodeId: 'node',
    mapping,
    settings,
    segments: views,
  };
}
