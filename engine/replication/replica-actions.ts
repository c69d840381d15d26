import type { Checkpoint, Leases, LoggedBatch } from '../shard/copy.ts';
import type { Lineage } from '../shard/log/lineage.ts';
import type { FileInfo, Manifest } from '../shard/manifest.ts';
import { type Action, defineAction } from '../transport/transport.ts';
import type { ShardRequest } from './actions.ts';

// What a primary asks of the other copies; they never call it. Any call may be repeated, or arrive long after its
// successors, and must then do no harm.

/** A call names a copy, not a node, and the term of its sender (rule 2). */
export interface Envelope extends ShardRequest {
  readonly copyId: string;
  readonly term: number;
}

export type ReplicaAction<Body, Reply> = Action<Envelope & { readonly body: Body }, Reply>;

export interface Attachment {
  readonly lineage: Lineage;
  /** The primary has its log from here on for the copy, which must share everything before. */
  readonly fromSeqNo: number;
  /** Where the leases need the copy's own log to start, at the latest (rule 10). */
  readonly leasedSeqNo: number;
}

export interface Restoration {
  readonly checkpoint: Checkpoint;
  /** Where the log that will follow starts, and where it ends so far. */
  readonly logFrom: number;
  readonly lastSeqNo: number;
}

export interface LogShipment {
  readonly batches: readonly LoggedBatch[];
  /** Rises with each shipment, so that late leases do not replace newer ones. */
  readonly serial: number;
  /** Only when they have changed. */
  readonly leases?: Leases;
}

export interface MissingFile {
  readonly file: FileInfo;
  readonly offset: number;
}

export interface FileChunk extends MissingFile {
  readonly bytes: Uint8Array;
  /** In a throttled recovery, how long the sender has paused since its last chunk. */
  readonly paused?: number;
}

export interface ChunkReceipt {
  readonly nextOffset: number;
  /** How many milliseconds the receiver's throttle asks the sender to wait. */
  readonly pause: number;
}

function defineReplicaAction<Body, Reply>(name: string): ReplicaAction<Body, Reply> {
  return defineAction(`replica/${name}`);
}

/** Cuts the copy's log back to what it shares (rule 3), and gives its end; nothing if the copy must be restored. */
export const attachReplica = defineReplicaAction<Attachment, number | undefined>('attach');
/** Replaces all that the copy holds, and attaches it. */
export const restoreReplica = defineReplicaAction<Restoration, void>('restore');
/** Answers once the batches are synced. Even without any, an answer confirms the term (rule 11). */
export const appendToReplica = defineReplicaAction<LogShipment, void>('append');
export const offerFiles = defineReplicaAction<readonly FileInfo[], MissingFile[]>('offer-files');
export const sendChunk = defineReplicaAction<FileChunk, ChunkReceipt>('send-chunk');
/** Shows the manifest to searches, unless files are missing. */
export const showManifest = defineReplicaAction<Manifest, MissingFile[]>('show-manifest');
/** The recovery is complete: the copy stamps its directory with its id, and may be searched. */
export const finishRecovery = defineReplicaAction<undefined, void>('finish-recovery');
export const flushReplica = defineReplicaAction<undefined, void>('flush');
