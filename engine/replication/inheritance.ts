import { sleep } from '../base/clock.ts';
import { indexNotFound, isError, SherdError } from '../base/errors.ts';
import { CHUNK_BYTES } from '../base/throttle.ts';
import type { ResizeSource } from '../cluster/metadata/entries.ts';
import { sourceShardsOf } from '../cluster/metadata/hash-routing.ts';
import { copiesOf, isActive, type ShardId } from '../cluster/routing.ts';
import type { IndexMetadata } from '../cluster/state.ts';
import type { Checkpoint, ShardCopy } from '../shard/copy.ts';
import type { FileInfo, SegmentInfo } from '../shard/manifest.ts';
import { type Action, defineAction } from '../transport/transport.ts';
import { isRetryable, type ShardRequest } from './actions.ts';
import type { NodeServices } from './node-services.ts';
import type { RecoveryProgress } from './recovery-progress.ts';
import { copyNotHere } from './refusals.ts';

/** The primary lets the writes under way end, refreshes, and tells what it then shows. */
export const settleShard = defineAction<ShardRequest, Checkpoint>('shard/settle');
export const readShardFile = defineAction<ShardRequest & { name: string; offset: number; length: number }, Uint8Array>(
  'shard/read-file',
);

/** The new, empty primary of a shrunken, split, cloned or restored index. */
export interface Heir {
  readonly node: NodeServices;
  readonly index: IndexMetadata;
  readonly shardId: ShardId;
  readonly term: number;
  readonly copy: ShardCopy;
  readonly progress: RecoveryProgress;
  readonly isClosed: () => boolean;
}

const CALL_TIMEOUT = 60_000;
const RETRY_DELAY = 250;

/**
 * Gives the heir the segments of the source shards whose slots it takes over, from whichever nodes hold them. The
 * source pins nothing: it takes no writes, so if a merge removes a file meanwhile, asking again soon finds it at rest.
 */
export class Inheritance {
  readonly #heir: Heir;
  /** Each file gets a new name here, since those of two source shards may have the same. */
  readonly #renamed = new Map<string, FileInfo>();

  constructor(heir: Heir) {
    this.#heir = heir;
  }

  async takeFrom({ name, uuid, shards }: ResizeSource): Promise<void> {
    const { index, shardId, term, copy, progress } = this.#heir;
    progress.enter('index');
    const parts: Checkpoint[] = [];
    for (const shard of sourceShardsOf(shardId.shard, index.shards.length, shards)) {
      parts.push(await this.#copyPatiently({ index: name, uuid, shard }));
    }
    // New operations are numbered on from the source that had come furthest, so they follow every inherited one.
    const { manifest, history } = parts.reduce((ahead, part) =>
      part.manifest.seqNo > ahead.manifest.seqNo ? part : ahead,
    );
    const segments = parts.flatMap((part) => part.manifest.segments);
    await copy.restore({ manifest: { term, generation: 0, seqNo: manifest.seqNo, segments }, history });
  }

  async #copyPatiently(source: ShardId): Promise<Checkpoint> {
    for (;;) {
      try {
        const { manifest, history } = await this.#call(source, settleShard, {});
        const segments: SegmentInfo[] = [];
        for (const segment of manifest.segments) {
          const file = await this.#copyFile(source, segment.file);
          segments.push({
            ...segment,
            file,
            deletes: segment.deletes && (await this.#copyFile(source, segment.deletes)),
          });
        }
        return { manifest: { ...manifest, segments }, history };
      } catch (error) {
        if (this.#heir.isClosed() || !(isRetryable(error) || isError(error, 'resource_not_found_exception')))
          throw error;
        await sleep(this.#heir.node.clock, RETRY_DELAY);
      }
    }
  }

  async #copyFile(source: ShardId, original: FileInfo): Promise<FileInfo> {
    const { node, term, copy, progress } = this.#heir;
    const extension = original.name.slice(original.name.lastIndexOf('.'));
    const name = `${term}-${this.#renamed.size + 1}${extension}`;
    const file = this.#renamed.getOrInsert(`${source.shard}/${original.name}`, { ...original, name });
    progress.needs([file], [{ file }]);
    let offset = copy.missingFiles([file])[0]?.offset ?? file.size;
    while (offset < file.size) {
      const isRemote = copiesOf(node.cluster.state, source)?.[0].node !== node.cluster.node.id;
      const length = isRemote ? node.throttle.chunkBytes : CHUNK_BYTES;
      const bytes = await this.#call(source, readShardFile, { name: original.name, offset, length });
      offset = copy.receiveFile(file, offset, bytes);
      const pause = isRemote ? node.throttle.spend(bytes.length) : 0;
      progress.received(file.name, offset, pause);
      // Even with no pause due, this lets the node's other work in between two chunks.
      await sleep(node.clock, pause);
    }
    return file;
  }

  #call<Rest extends object, Reply>(
    shardId: ShardId,
    action: Action<ShardRequest & Rest, Reply>,
    rest: NoInfer<Rest>,
  ): Promise<Reply> {
    const { cluster, transport } = this.#heir.node;
    if (this.#heir.isClosed()) throw copyNotHere(this.#heir.shardId);
    const primary = copiesOf(cluster.state, shardId)?.[0];
    if (!primary) throw indexNotFound(shardId.index);
    const holder = isActive(primary) ? cluster.state.nodes.get(primary.node) : undefined;
    if (!holder)
      throw new SherdError('unavailable_shards_exception', `[${shardId.index}][${shardId.shard}] has no primary`);
    return transport.send(
      holder,
      action,
      { ...rest, shardId, stateVersion: cluster.state.version },
      { timeout: CALL_TIMEOUT },
    );
  }
}
