import { DROPPED } from '../segment-writer.ts';
import type { StoredWriter } from '../stored/stored-writer.ts';
import type { Checkpoint, MappedSource } from './merge-source.ts';

/** Copying compressed blocks cuts short the block before them, which pays only for a run of them. */
const MIN_COPIED_BLOCKS = 16;

export function mergeStored(sources: readonly MappedSource[], writer: StoredWriter, check: Checkpoint): void {
  for (const { reader, docMap, hasDeletes } of sources) {
    const { stored } = reader;
    const copies = !hasDeletes && stored.compression === writer.compression && stored.blockCount >= MIN_COPIED_BLOCKS;
    for (let index = 0; index < stored.blockCount; index++) {
      check();
      const block = stored.block(index);
      if (copies && stored.isFull(block)) {
        writer.addBlock(stored.compressed(block), block.docCount);
        continue;
      }
      const { bytes, ends } = stored.inflate(block);
      for (let at = 0; at < block.docCount; at++) {
        if (docMap[block.firstDoc + at] !== DROPPED) writer.add(bytes, at === 0 ? 0 : ends[at - 1], ends[at]);
      }
    }
  }
}
