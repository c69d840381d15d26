import type { JsonObject } from '../../base/json.ts';
import type { Settings } from '../../base/setting.ts';
import type { IndexSelection } from '../metadata/resolve.ts';
import type { ClusterNode } from '../state.ts';

export interface RepositoryDefinition {
  readonly name: string;
  readonly type: 'fs' | 's3';
  readonly settings: Settings;
}

export interface StoredRepository extends RepositoryDefinition {
  /** How many deletions have ended. While it stands still, a snapshot that was seen is still there. */
  readonly deletions: number;
}

export interface SnapshotId {
  readonly name: string;
  readonly uuid: string;
}

/** What to put in a snapshot. */
export interface SnapshotConfig {
  readonly selection: IndexSelection;
  readonly includeGlobalState: boolean;
  /** Goes ahead though some primaries are missing. */
  readonly partial: boolean;
  readonly metadata?: JsonObject;
}

export type JobRunner = Pick<ClusterNode, 'id' | 'incarnation'>;

interface QueuedJob {
  readonly id: string;
  readonly repository: string;
  /** A repository's jobs run one at a time, in this order. */
  readonly place: number;
  readonly queuedAt: number;
  readonly runner: JobRunner;
}

/** Its id is the snapshot's uuid. */
export interface CreateJob extends QueuedJob, Omit<SnapshotConfig, 'selection'> {
  readonly kind: 'create';
  readonly name: string;
  readonly indices: readonly { readonly name: string; readonly uuid: string; readonly shards: number }[];
  readonly dataStreams: readonly string[];
  readonly policy?: string;
}

/** With no snapshots to delete, it is a cleanup. */
export interface DeleteJob extends QueuedJob {
  readonly kind: 'delete';
  readonly snapshots: readonly SnapshotId[];
  readonly policy?: string;
}

export type SnapshotJob = CreateJob | DeleteJob;

/** Where the primaries of a restored index get their data. */
export interface RestoreSource {
  readonly repository: string;
  readonly snapshot: SnapshotId;
  /** The index's name in the snapshot. */
  readonly index: string;
  /** By shard number: the key of its record. A shard that a partial snapshot lacks has null, and starts empty. */
  readonly records: readonly (string | null)[];
}

export interface PolicyRun {
  readonly snapshot: string;
  readonly at: number;
  readonly details?: string;
}

export interface StoredSnapshotPolicy {
  readonly version: number;
  readonly modifiedAt: number;
  /** As it was given, once `parseSnapshotPolicy` has accepted it. */
  readonly definition: JsonObject;
  /** The schedule's next time after this is the next run. */
  readonly scheduledFrom: number;
  readonly lastSuccess?: PolicyRun;
  readonly lastFailure?: PolicyRun;
  readonly counts: {
    readonly taken: number;
    readonly failed: number;
    readonly deleted: number;
    readonly deletionFailures: number;
  };
}
