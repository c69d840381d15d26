import { deserialize, serialize } from 'node:v8';
import { zstdCompressSync, zstdDecompressSync } from 'node:zlib';
import { decodeRecord, encodeRecord, type FileFormat } from '../base/record-file.ts';
import type { DataStream } from '../cluster/metadata/entries.ts';
import type { ShardId } from '../cluster/routing.ts';
import type { CreateJob, SnapshotId } from '../cluster/snapshots/entries.ts';
import type { GlobalState } from '../cluster/snapshots/global-state.ts';
import type { IndexMetadata } from '../cluster/state.ts';
import type { TermStart } from '../shard/log/lineage.ts';
import type { SegmentInfo } from '../shard/manifest.ts';

/*
 * The files of a repository. None is ever changed, and no name is used twice: ATTEMPT is random.
 *
 *   catalogue/GENERATION                    the snapshots that exist; the highest generation counts
 *   contents/ATTEMPT                        one snapshot's metadata, and the files that it needs
 *   shards/INDEX-UUID/SHARD/ATTEMPT.shard   one shard's segments at one moment
 *   shards/INDEX-UUID/SHARD/ATTEMPT.FILE    a segment or its deletes, byte for byte
 *
 * All but the last are records: `header | compressed (u8) | value in V8's format | CRC32`.
 */

export interface ShardFailure {
  readonly shardId: ShardId;
  readonly reason: string;
}

export interface SnapshotSummary
  extends SnapshotId,
    Pick<CreateJob, 'dataStreams' | 'includeGlobalState' | 'metadata' | 'policy'> {
  readonly state: 'SUCCESS' | 'PARTIAL' | 'FAILED';
  readonly indices: readonly string[];
  readonly startedAt: number;
  readonly endedAt: number;
  readonly shards: number;
  readonly failures: readonly ShardFailure[];
  readonly sherdVersion: string;
  readonly formatVersion: number;
  /** The key of its contents. */
  readonly contents: string;
}

export interface Volume {
  readonly files: number;
  readonly bytes: number;
}

export interface UploadFigures {
  readonly startedAt: number;
  readonly time: number;
  readonly total: Volume;
  /** What no earlier snapshot had. */
  readonly incremental: Volume;
  readonly processed: Volume;
}

export interface SavedShard {
  readonly record: string;
  /** The keys of the files that the record names. */
  readonly files: readonly string[];
  readonly figures: UploadFigures;
}

export interface SavedIndex {
  readonly metadata: IndexMetadata;
  /** By shard number; null for one that failed. */
  readonly shards: readonly (SavedShard | null)[];
}

export interface SnapshotContents {
  readonly indices: readonly SavedIndex[];
  readonly dataStreams: readonly DataStream[];
  readonly global: GlobalState | undefined;
}

export interface ShardRecord {
  /** The segments hold exactly the operations up to this. */
  readonly seqNo: number;
  readonly terms: readonly TermStart[];
  readonly segments: readonly SegmentInfo[];
  /** By the name of a segment or of its deletes. */
  readonly keys: ReadonlyMap<string, string>;
}

export interface RecordFormat<Value> extends FileFormat {
  /** Never set; it only carries the type. */
  readonly value?: Value;
}

/** Oldest first. */
export const CATALOGUE: RecordFormat<readonly SnapshotSummary[]> = { magic: 'SCAT', version: 1 };
export const CONTENTS: RecordFormat<SnapshotContents> = { magic: 'SSNP', version: 1 };
export const SHARD_RECORD: RecordFormat<ShardRecord> = { magic: 'SSHD', version: 1 };

export function encode<Value>(format: RecordFormat<Value>, value: Value, compressed: boolean): Buffer {
  const bytes = serialize(value);
  return encodeRecord(
    format,
    Buffer.concat([Buffer.of(Number(compressed)), compressed ? zstdCompressSync(bytes) : bytes]),
  );
}

export function decode<Value>(format: RecordFormat<Value>, bytes: Buffer, key: string): Value {
  const content = decodeRecord(bytes, format, key);
  return deserialize(content[0] ? zstdDecompressSync(content.subarray(1)) : content.subarray(1));
}

export function shardFolder({ uuid, shard }: ShardId): string {
  return `shards/${uuid}/${shard}`;
}

export function keysOf({ indices }: SnapshotContents): string[] {
  return indices.flatMap(({ shards }) => shards.flatMap((shard) => (shard ? [shard.record, ...shard.files] : [])));
}
