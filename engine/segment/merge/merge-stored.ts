import { release } from '../arrays.ts';
import { DROPPED } from '../segment-writer.ts';
import type { StoredWriter } from '../stored/stored-writer.ts';
import type { Checkpoint, MappedSource } from './merge-source.ts';

/** Blocks without deletes are copied as they are, unless they are small. */
export function mergeStored(sources: readonly MappedSource[], writer: StoredWriter, check: Checkpoint): void {
  for (const { reader, docMap } of sources) {
    const { stored } = reader;
    for (let index = 0; index < stored.blockCount; index++) {
      const block = stored.block(index);
      const isWhole = !docMap.subarray(block.firstDoc, block.firstDoc + block.docCount).includes(DROPPED);
      if (isWhole && stored.compression === writer.compression && stored.isWorthCopying(block)) {
        const bytes = stored.compressed(block);
        writer.addBlock(bytes, block.docCount);
        release(bytes);
        check();
        continue;
      }
      stored.forEachRecord(block, (doc, bytes, start, end) => {
        if (docMap[doc] !== DROPPED) writer.add(bytes, start, end);
        check();
      });
    }
  }
}
