import type { SegmentInfo } from '../manifest.ts';
import type { Codec } from '../settings.ts';
import type { Draft } from '../shard-files.ts';
import type { View } from '../view.ts';
import type { Doomed } from '../workers/deletes.ts';
import type { Lane } from '../workers/lane.ts';
import { withDeletes } from './working-set.ts';
import type { Builder, WriteBuffer } from './write-buffer.ts';

/** Has each worker write out its builder, every write of the buffer having been sequenced. */
export async function writeSegments(buffer: WriteBuffer, draft: Draft, compression: Codec): Promise<SegmentInfo[]> {
  const write = async (builder: Builder): Promise<SegmentInfo> => {
    const { worker, resource, bytes } = builder;
    const path = draft.reserve('seg');
    const input = { builder: resource.id, path, ...buffer.sequencingOf(builder), compression };
    const segment = await worker.run({ name: 'finish', input, uses: [resource], weight: Math.ceil(bytes / 4) });
    return { file: draft.written(path, segment), docCount: segment.docCount, deletedCount: 0 };
  };
  const writes = buffer.liveBuilders.map(write);
  // The draft must outlast every worker that writes into it, even once one has failed.
  await Promise.allSettled(writes);
  buffer.releaseBuilders();
  return Promise.all(writes);
}

/** The view's segments, less some documents. Going by id spares tracking documents through merges. */
export async function deleteFrom(
  view: View,
  doomed: Doomed,
  lane: Lane,
  draft: Draft,
): Promise<readonly SegmentInfo[]> {
  const { segments } = view.manifest;
  if ('ids' in doomed && doomed.ids.length === 0) return segments;
  const paths = segments.map(() => draft.reserve('del'));
  const input = { view: view.id, doomed, paths };
  const deletes = await lane.leastLoaded().run({ name: 'deleteDocuments', input, uses: [view] });
  return segments.map((segment, at) => withDeletes(segment, draft, paths[at], deletes[at]));
}
