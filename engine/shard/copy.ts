import type { JsonObject } from '../base/json.ts';
import type { HashLayout } from '../base/routing-hash.ts';
import type { Settings } from '../base/setting.ts';
import type { GetItem, GetResult, WriteRequest, WriteResult } from './documents.ts';
import type { Lineage } from './log/lineage.ts';
import type { FileInfo, Manifest, SegmentInfo } from './manifest.ts';
import type { Snapshot } from './workers/pool.ts';

/** Give all shards of an index the same object: workers then build its mapping once. */
export interface IndexConfig {
  readonly name: string;
  readonly uuid: string;
  readonly shardCount: number;
  /** Normalised mapping JSON. */
  readonly mapping: JsonObject;
  readonly settings: Settings;
}

export interface CopyOptions {
  /** The copy's own; made if absent. Files that others keep there are left alone. */
  readonly directory: string;
  readonly shard: number;
  readonly config: IndexConfig;
  /** Called once, on corruption or a failed write to disk. Every later call but `close` fails with this error. */
  onFailure(error: Error): void;
}

/** The operations of one request, as logged. Every copy holds the same bytes, and a batch is never split. */
export interface LoggedBatch {
  readonly term: number;
  readonly firstSeqNo: number;
  readonly lastSeqNo: number;
  readonly bytes: Uint8Array;
}

/** All that a copy needs, beside the manifest's files, to go on from `manifest.seqNo` with an empty log. */
export interface Checkpoint {
  readonly manifest: Manifest;
  /** The lineage, recent request ids and recent deletes up to the manifest. */
  readonly history: Uint8Array;
}

/** Until released, keeps a manifest's files, and the log past it. */
export interface Pin {
  readonly manifest: Manifest;
  checkpoint(): Checkpoint;
  release(): void;
}

/** For each holder, the first sequence number that the log must keep. */
export type Leases = ReadonlyMap<string, number>;

/** One copy of a shard on disk. It opens as a replica, showing its last flushed manifest. */
export interface ShardCopy {
  /** What searches see. */
  readonly manifest: Manifest;
  /** The log holds `firstSeqNo` to `lastSeqNo` without a gap; it is empty when the first is past the last. */
  readonly firstSeqNo: number;
  readonly lastSeqNo: number;
  readonly syncedSeqNo: number;
  readonly leases: Leases;
  /** Resolves once the copy is closed and its last snapshot released. */
  readonly released: Promise<void>;
  lineage(): Lineage;
  configure(config: IndexConfig): void;
  /** The caller releases it. */
  snapshot(): Snapshot;
  /** Reads what searches see: a get with `realtime=false`. */
  getVisible(items: readonly GetItem[]): Promise<GetResult[]>;
  stats(): ShardStats;
  segments(): SegmentStats[];

  /** Batches from the one that holds `fromSeqNo`, to about `maxBytes`: at least one, if any. Throws if it is trimmed. */
  readLog(fromSeqNo: number, maxBytes: number): LoggedBatch[];
  /** Makes all that is logged durable, whatever `index.translog.durability` says. Concurrent calls share a sync. */
  sync(): Promise<void>;
  /** What must precede an acknowledgement: `sync`, unless durability is `async`. */
  syncForReply(): Promise<void>;
  /** In force at once, durable when it resolves. */
  setLeases(leases: Leases): Promise<void>;
  /** Makes `manifest` durable and trims the log. It also runs by itself, by size and when writes stop. */
  flush(): Promise<void>;
  /** Pins `manifest`. */
  pin(): Pin;
  /** Part of a file that is pinned, or that `copyMerged` is offering. Throws `resource_not_found_exception` if gone. */
  readFile(name: string, offset: number, length: number): Uint8Array;
  /** Reads one of its files whole, and fails the copy if the checksum is wrong. */
  verifyFile(file: FileInfo): Promise<void>;

  /** As a replica. The batch must start at `lastSeqNo + 1`. */
  append(batch: LoggedBatch): void;
  /** As a replica, durably drops what follows `seqNo`, which is at least `manifest.seqNo`. Append only afterwards. */
  truncateLog(seqNo: number): Promise<void>;
  /** Those of the files that this copy lacks, each with the offset to go on from. */
  missingFiles(files: readonly FileInfo[]): { readonly file: FileInfo; readonly offset: number }[];
  /**
   * Takes the bytes at `offset`, ignoring any it has, and returns the offset it wants next: `file.size` once the file is
   * whole and verified. A wrong checksum discards the file and throws `corrupt_index_exception`; this copy stays well.
   */
  receiveFile(file: FileInfo, offset: number, bytes: Uint8Array): number;
  /** As a replica, shows a manifest whose files it has and whose operations it has logged. An older one is ignored. */
  install(manifest: Manifest): void;
  /**
   * As a replica, durably replaces all it holds, log included, by a checkpoint whose files it has. The log goes on from
   * `logFrom`: the operation after the manifest, or the start of an earlier batch that a lease keeps.
   */
  restore(checkpoint: Checkpoint, logFrom?: number): Promise<void>;

  /** Replays the log past the manifest. What it replays is shown by the first refresh; it calls no hook before that. */
  promote(term: number, hooks: PrimaryHooks): Promise<Primary>;
  /** Demotes, syncs the log and lets go of the files. For a quick next start, flush the primary first. */
  close(): Promise<void>;
}

/** How a primary reaches the other copies and the master. A rejection fails the call that waited, never the shard. */
export interface PrimaryHooks {
  /** Called in sequence order as each batch is logged, before it is synced here. */
  logged(batch: LoggedBatch): void;
  /** Resolves once every in-sync copy holds the operations up to `seqNo`. A cut is published only after this. */
  awaitHeld(seqNo: number): Promise<void>;
  /** The copy now shows this manifest. An explicit refresh, flush or force merge waits for the promise. */
  published(manifest: Manifest): Promise<void>;
  /** A merged segment enters a manifest only after this has settled. */
  copyMerged(files: readonly FileInfo[]): Promise<void>;
  /** Commits a dynamic mapping update, and resolves once `configure` has been given a mapping that includes it. */
  commitMapping(update: JsonObject): Promise<void>;
}

export interface Answer<Result> {
  readonly results: Result[];
  /** The results wrote or read nothing past this. They may be given out once every in-sync copy holds it. */
  readonly seqNo: number;
}

export interface ForceMergeOptions {
  /** Without it, only the merges that are due anyway are run. */
  readonly maxSegments?: number;
  readonly onlyExpungeDeletes?: boolean;
  /** True unless given. */
  readonly flush?: boolean;
}

/** Refreshes, flushes and merges by itself too. Once demoted, it fails with `shard_not_in_primary_mode_exception`. */
export interface Primary {
  readonly term: number;
  /** Resolves after `syncForReply`. Fails whole, with 429, when the node has too many bytes in flight. */
  write(request: WriteRequest): Promise<Answer<WriteResult>>;
  /** In real time. */
  get(items: readonly GetItem[]): Promise<Answer<GetResult>>;
  /** Cuts after all writes begun so far, writes segments, waits for `awaitHeld`, publishes, waits for `published`. */
  refresh(): Promise<void>;
  /** `refresh=wait_for`: resolves once `published` has for a manifest with `seqNo`; true if it had to force a refresh. */
  awaitVisible(seqNo: number): Promise<boolean>;
  /** Refreshes, then flushes the copy. */
  flush(): Promise<void>;
  forceMerge(options: ForceMergeOptions): Promise<void>;
  /** For a split, before any write: deletes the documents that hash to other shards. Nothing is logged, so flush next. */
  keepOwnDocuments(layout: HashLayout): Promise<void>;
  /** At once, nothing more is logged or published. The copy is a replica again, and keeps its log. */
  demote(): void;
}

export interface Timed {
  count: number;
  milliseconds: number;
}

/** What a copy has done since it opened. */
export interface Activity {
  readonly indexing: Timed & { failed: number; deletes: number; noops: number; current: number };
  readonly get: Timed & { missing: number };
  readonly query: Timed;
  readonly fetch: Timed;
  readonly refresh: Timed & { listeners: number };
  readonly flush: Timed & { periodic: number };
  readonly merge: Timed & { docs: number; bytes: number; current: number };
}

export interface ShardStats extends Activity {
  readonly docs: { readonly count: number; readonly deleted: number };
  readonly storeBytes: number;
  readonly segmentCount: number;
  readonly indexingBufferBytes: number;
  readonly log: {
    readonly operations: number;
    readonly bytes: number;
    readonly uncommittedOperations: number;
    readonly uncommittedBytes: number;
  };
  readonly lastSeqNo: number;
}

export interface SegmentStats extends SegmentInfo {
  readonly committed: boolean;
}
