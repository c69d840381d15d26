import { type HashLayout, shardByHash } from '../../base/routing-hash.ts';
import type { SegmentView } from '../../search/shard-view.ts';
import { countBits, hasBit } from '../../segment/bits.ts';
import { allLive, deleteDocs, encodeDeletes } from '../../segment/live-docs.ts';
import { locate } from './lookup.ts';
import type { WorkerState } from './worker-state.ts';

export interface NewDeletes {
  readonly size: number;
  readonly checksum: number;
  readonly deletedCount: number;
}

/** Which documents to delete: those with these ids, or those that belong to another shard. */
export type Doomed = { readonly ids: readonly string[] } | { readonly layout: HashLayout };

/** Writes a deletes file, at its own one of `paths`, for each segment that loses a document. */
export function deleteDocuments(
  state: WorkerState,
  input: { readonly view: number; readonly doomed: Doomed; readonly paths: readonly string[] },
): (NewDeletes | undefined)[] {
  const { doomed, paths } = input;
  const view = state.view(input.view);
  const changed: (Int32Array | undefined)[] = view.segments.map(() => undefined);
  const deleteRoot = (place: number, root: number): void => {
    const { reader, live } = view.segments[place];
    changed[place] ??= live?.slice() ?? allLive(reader.docCount);
    deleteDocs(changed[place], root, reader.blockEnd(root));
  };
  if ('ids' in doomed) {
    for (const id of doomed.ids) {
      const location = locate(view, id);
      if (location) deleteRoot(location.place, location.doc);
    }
  } else {
    for (const [place, { reader }] of view.segments.entries()) {
      for (let root = 0; root < reader.docCount; root = reader.blockEnd(root)) {
        const { id, routing } = reader.document(root);
        if (shardByHash(doomed.layout, id, routing) !== view.shard) deleteRoot(place, root);
      }
    }
  }
  return changed.map(
    (live, place) => live && writeDeletes(state, paths[place], live, view.segments[place].reader.docCount),
  );
}

/**
 * Deletes from a merged segment what its sources lost while it was written. It holds, in order, the documents that were
 * live in `before`. `places` says where each source is in `after`: -1 if it is gone, with all its documents.
 */
export function carryDeletes(
  state: WorkerState,
  input: {
    readonly before: number;
    readonly after: number;
    readonly places: readonly number[];
    readonly docCount: number;
    readonly path: string;
  },
): NewDeletes {
  const { places, docCount, path } = input;
  const after = state.view(input.after).segments;
  const live = allLive(docCount);
  let merged = 0;
  for (const [at, source] of state.view(input.before).segments.entries()) {
    const now: SegmentView | undefined = after[places[at]];
    for (let doc = 0; doc < source.reader.docCount; doc++) {
      if (!isLive(source, doc)) continue;
      if (!now || !isLive(now, doc)) deleteDocs(live, merged, merged + 1);
      merged++;
    }
  }
  return writeDeletes(state, path, live, docCount);
}

function isLive({ live }: Pick<SegmentView, 'live'>, doc: number): boolean {
  return !live || hasBit(live, doc);
}

function writeDeletes({ disk }: WorkerState, path: string, live: Int32Array, docCount: number): NewDeletes {
  const bytes = encodeDeletes(live, docCount);
  const file = disk.create(path);
  try {
    file.write(bytes);
  } finally {
    file.close();
  }
  return {
    size: bytes.length,
    checksum: bytes.readUInt32LE(bytes.length - 4),
    deletedCount: docCount - countBits(live),
  };
}
