import { crc32 } from 'node:zlib';
import { sleep } from '../../base/clock.ts';
import { isError, SherdError } from '../../base/errors.ts';
import { corruptFile } from '../../base/record-file.ts';
import type { ShardId } from '../../cluster/routing.ts';
import type { RepositoryDefinition } from '../../cluster/snapshots/entries.ts';
import type { FrozenShard } from '../../replication/local-shards.ts';
import { type BlobSource, sourceOf } from '../../repository/blob-store.ts';
import {
  decode,
  type SavedShard,
  SHARD_RECORD,
  type ShardRecord,
  shardFolder,
  type UploadFigures,
  type Volume,
} from '../../repository/records.ts';
import type { Repository } from '../../repository/repository.ts';
import { type FileInfo, filesOf } from '../../shard/manifest.ts';
import { defineAction } from '../../transport/transport.ts';
import type { NodeContext } from '../node-context.ts';

export interface UploadRequest {
  readonly job: string;
  readonly repository: RepositoryDefinition;
  readonly shardId: ShardId;
  /** The key of the shard's record in its latest snapshot. */
  readonly previous: string | undefined;
}

export interface UploadProgress {
  readonly shardId: ShardId;
  stage: 'STARTED' | 'DONE' | 'FAILURE';
  figures: UploadFigures;
}

/** To the node of the primary. The state of `stateVersion` maps every field that the segments hold. */
export const uploadShard = defineAction<UploadRequest, { saved: SavedShard; stateVersion: number }>('snapshot/upload');
/** To any node, with the id of a job. */
export const reportUploads = defineAction<string, UploadProgress[]>('snapshot/progress');

const FOOTER_BYTES = 4;
const NOTHING: Volume = { files: 0, bytes: 0 };

export function serveShardUploads(node: NodeContext): void {
  const { transport, cluster, repositories, shards, stopping } = node;
  const byJob = new Map<string, UploadProgress[]>();
  cluster.subscribe(({ snapshotJobs }) => {
    for (const id of byJob.keys()) if (!snapshotJobs.has(id)) byJob.delete(id);
  });
  transport.handle(reportUploads, (job) => structuredClone(byJob.get(job) ?? []));
  transport.handle(uploadShard, (request, call) =>
    repositories.uploads.run(async () => {
      const signal = AbortSignal.any(call.signal ? [call.signal, stopping] : [stopping]);
      signal.throwIfAborted();
      const repository = await repositories.open(request.repository);
      using frozen = await shards.freeze(request.shardId);
      const upload = new ShardUpload(node, repository, request.shardId, frozen, signal);
      byJob.getOrInsert(request.job, []).push(upload.progress);
      return { saved: await upload.run(request.previous), stateVersion: cluster.state.version };
    }),
  );
}

/** Stores the files of one moment of a shard that the repository lacks, and then a record of them all. */
class ShardUpload {
  readonly progress: UploadProgress;
  readonly #node: NodeContext;
  readonly #repository: Repository;
  readonly #frozen: FrozenShard;
  readonly #signal: AbortSignal;
  readonly #folder: string;

  constructor(node: NodeContext, repository: Repository, shardId: ShardId, frozen: FrozenShard, signal: AbortSignal) {
    this.#node = node;
    this.#repository = repository;
    this.#frozen = frozen;
    this.#signal = signal;
    this.#folder = shardFolder(shardId);
    const figures = { startedAt: node.clock.now(), time: 0, total: NOTHING, incremental: NOTHING, processed: NOTHING };
    this.progress = { shardId, stage: 'STARTED', figures };
  }

  async run(previous: string | undefined): Promise<SavedShard> {
    try {
      const saved = await this.#save(previous);
      this.progress.stage = 'DONE';
      return saved;
    } catch (error) {
      this.progress.stage = 'FAILURE';
      throw error;
    }
  }

  async #save(previousKey: string | undefined): Promise<SavedShard> {
    const { manifest, terms } = this.#frozen;
    const { store } = this.#repository;
    const prefix = `${this.#folder}/${this.#node.newId()}`;
    const files = filesOf(manifest);
    const previous = await this.#previous(previousKey);
    const fresh = files.filter((file) => !previous.keys.has(identityOf(file)));
    const keyOf = (file: FileInfo): string => previous.keys.get(identityOf(file)) ?? `${prefix}.${file.name}`;
    const keys = new Map(files.map((file) => [file.name, keyOf(file)]));
    const bytes = this.#repository.encode(SHARD_RECORD, {
      seqNo: manifest.seqNo,
      terms,
      segments: manifest.segments,
      keys,
    });
    const isUnchanged = fresh.length === 0 && previous.keys.size === files.length && previous.seqNo === manifest.seqNo;
    const record = isUnchanged && previousKey ? previousKey : `${prefix}.shard`;

    const own = { size: bytes.length };
    this.#note({
      total: volumeOf([own, ...files]),
      incremental: volumeOf(record === previousKey ? [] : [own, ...fresh]),
    });
    for (const file of fresh) {
      await store.write(keyOf(file), this.#sourceOf(file));
      this.#processed(1, 0);
    }
    if (record !== previousKey) {
      await store.write(record, sourceOf(bytes));
      this.#processed(1, bytes.length);
    }
    return { record, files: [...keys.values()], figures: this.progress.figures };
  }

  /** What can be reused, by identity. Whatever has been lost from the repository is simply stored again. */
  async #previous(key: string | undefined): Promise<{ seqNo?: number; keys: Map<string, string> }> {
    const record = key === undefined ? undefined : await this.#readIfSound(key);
    if (!record) return { keys: new Map() };
    const sizes = await this.#repository.store.list(this.#folder);
    const files = filesOf(record);
    const intact = files.flatMap((file): [string, string][] => {
      const stored = record.keys.get(file.name);
      return stored !== undefined && sizes.get(stored) === file.size ? [[identityOf(file), stored]] : [];
    });
    return { seqNo: intact.length === files.length ? record.seqNo : undefined, keys: new Map(intact) };
  }

  async #readIfSound(key: string): Promise<ShardRecord | undefined> {
    try {
      return decode(SHARD_RECORD, await this.#repository.readBytes(key), key);
    } catch (error) {
      if (isError(error, 'corrupt_index_exception')) return undefined;
      throw error;
    }
  }

  /** The last bytes are handed over only if the checksum is right, so damage on this disk never enters a snapshot. */
  #sourceOf(file: FileInfo): BlobSource {
    const { clock, repositories } = this.#node;
    const throttle = repositories.throttle(this.#repository, 'snapshot');
    let crc = 0;
    const read = async (start: number, length: number): Promise<Uint8Array> => {
      const chunks: Uint8Array[] = [];
      for (let offset = start; offset < start + length; ) {
        this.#signal.throwIfAborted();
        const wanted = Math.min(throttle.chunkBytes, start + length - offset);
        const chunk = this.#frozen.copy.readFile(file.name, offset, wanted);
        const covered = chunk.subarray(0, Math.max(file.size - FOOTER_BYTES - offset, 0));
        if (covered.length > 0) crc = crc32(covered, crc);
        chunks.push(chunk);
        offset += chunk.length;
        this.#processed(0, chunk.length);
        await sleep(clock, throttle.spend(chunk.length), this.#signal);
      }
      if (start + length === file.size && crc !== file.checksum) await this.#giveUpCopy(file);
      return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
    };
    return { size: file.size, read };
  }

  /** Verifying fails the copy. A replica then takes over, and the upload is tried again there. */
  async #giveUpCopy(file: FileInfo): Promise<never> {
    await this.#frozen.copy.verifyFile(file).catch(() => {});
    throw new SherdError('shard_failed_exception', corruptFile(file.name, 'its checksum does not match').message);
  }

  #processed(files: number, bytes: number): void {
    const { processed } = this.progress.figures;
    this.#note({ processed: { files: processed.files + files, bytes: processed.bytes + bytes } });
  }

  #note(change: Partial<UploadFigures>): void {
    const { figures } = this.progress;
    this.progress.figures = { ...figures, ...change, time: Math.max(this.#node.clock.now() - figures.startedAt, 0) };
  }
}

/** A shard never gives a name twice, unless an administrator has forced a stale or an empty primary on it. */
function identityOf({ name, size, checksum }: FileInfo): string {
  return `${name}/${size}/${checksum}`;
}

function volumeOf(files: readonly { readonly size: number }[]): Volume {
  return { files: files.length, bytes: files.reduce((sum, { size }) => sum + size, 0) };
}
