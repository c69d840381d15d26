import { sleep } from '../base/clock.ts';
import { isError } from '../base/errors.ts';
import { CHUNK_BYTES } from '../base/throttle.ts';
import type { ShardCopy } from '../shard/copy.ts';
import type { FileInfo } from '../shard/manifest.ts';
import type { NodeServices } from './node-services.ts';
import { type MissingFile, offerFiles, sendChunk } from './replica-actions.ts';
import type { ReplicaLine } from './replica-line.ts';

/** Only a recovery is throttled: holding back a copy that serves would hold up refreshes, and then writes. */
export type Pace = 'throttled' | 'at once';

/** Sends another copy the parts of files that it lacks. The caller keeps the files pinned. */
export class FileSender {
  readonly #node: NodeServices;
  readonly #copy: ShardCopy;
  readonly #line: ReplicaLine;

  constructor(node: NodeServices, copy: ShardCopy, line: ReplicaLine) {
    this.#node = node;
    this.#copy = copy;
    this.#line = line;
  }

  async offer(files: readonly FileInfo[], pace: Pace): Promise<void> {
    if (files.length > 0) await this.send(await this.#line.call(offerFiles, files), pace);
  }

  async send(missing: readonly MissingFile[], pace: Pace): Promise<void> {
    for (const { file, offset } of missing) {
      try {
        await this.#sendFrom(file, offset, pace);
      } catch (error) {
        if (!isError(error, 'corrupt_index_exception')) throw error;
        // Either the part that the copy had kept through a crash was torn, or the damage is here.
        await this.#copy.verifyFile(file);
        await this.#sendFrom(file, 0, pace);
      }
    }
  }

  async #sendFrom(file: FileInfo, start: number, pace: Pace): Promise<void> {
    const { throttle, clock } = this.#node;
    const isThrottled = pace === 'throttled';
    let offset = start;
    let paused = isThrottled ? 0 : undefined;
    do {
      const length = Math.min(isThrottled ? throttle.chunkBytes : CHUNK_BYTES, file.size - offset);
      const bytes = this.#copy.readFile(file.name, offset, length);
      const earliestNext = clock.elapsed() + (isThrottled ? throttle.spend(length) : 0);
      const { nextOffset, pause } = await this.#line.call(sendChunk, { file, offset, bytes, paused });
      offset = nextOffset;
      if (!isThrottled) continue;
      paused = Math.max(earliestNext - clock.elapsed(), pause);
      if (paused > 0) await sleep(clock, paused, this.#line.signal);
      this.#line.signal.throwIfAborted();
    } while (offset < file.size);
  }
}
