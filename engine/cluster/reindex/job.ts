import type { ErrorRecord } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import type { Script } from '../../script/script.ts';
import type { ShardId } from '../routing.ts';
import type { AliasMetadata, ClusterNode, ClusterState } from '../state.ts';

export const CLEANUPS = ['none', 'delete_copied_documents', 'delete_source_indices'] as const;

/** A node with this attribute was started to run the job that it names, and runs no other. */
export const JOB_ATTRIBUTE = 'reindex_job';

export type ReindexPhase =
  'pending' | 'copying' | 'catching_up' | 'cutting_over' | 'cleaning_up' | 'succeeded' | 'failed';

/** What a live reindex was asked to do. */
export interface ReindexDefinition {
  readonly source: readonly string[];
  readonly query?: JsonObject;
  readonly dest: string;
  readonly keepsRouting: boolean;
  readonly script?: Script;
  /** Absent with `allAliases`, and in a job that ends without a cutover once it has caught up. */
  readonly alias?: string;
  readonly allAliases: boolean;
  readonly dropFilter: boolean;
  readonly cleanup: (typeof CLEANUPS)[number];
  /** The milliseconds that a fence may stand before the master aborts it. */
  readonly maxPause: number;
}

export interface PlannedIndex {
  readonly index: string;
  readonly uuid: string;
}

export interface PlannedSource extends PlannedIndex {
  /** Those that hold moving documents. */
  readonly shards: readonly number[];
  /** What a moving document matches. Absent if all of the index moves. */
  readonly filter?: JsonObject;
}

/** The definition, with its names resolved. It is made afresh when the job's turn comes, and then holds still. */
export interface ReindexPlan {
  readonly sources: readonly PlannedSource[];
  readonly dest: PlannedIndex;
  /** The alias as the job found it, by index name. */
  readonly aliasMembers: ReadonlyMap<string, AliasMetadata>;
  /** A stored script is taken as it was then. */
  readonly script?: Script;
}

/** How far a job has come in one source shard, in sequence numbers. */
export interface ShardCursor {
  readonly shardId: ShardId;
  /** The documents last written before `copyFrom` have been copied; those before `copyEnd` are to be. */
  readonly copyFrom: number;
  readonly copyEnd: number;
  /** The first change that the destination may lack. It starts at `copyEnd`, and ends just past the fence. */
  readonly followFrom: number;
}

export interface ReindexProgress {
  /** The documents that were to move when the copy began. */
  readonly total: number;
  readonly copied: number;
  /** Operations followed in the source's logs. */
  readonly changes: number;
  /** How often the script has declined a document. */
  readonly skipped: number;
  readonly cleaned: number;
  readonly docsPerSecond: number;
  /** Operations in the source's logs that have yet to be followed. */
  readonly lag: number;
}

export interface ReindexJob {
  readonly id: string;
  readonly definition: ReindexDefinition;
  /** Nobody chose its id, so it is forgotten some time after it ends. */
  readonly isAnonymous: boolean;
  /** Only a node that was started for it runs it. */
  readonly isDedicated?: boolean;
  /** Infinity is no limit. */
  readonly requestsPerSecond: number;
  readonly plan: ReindexPlan;
  readonly phase: ReindexPhase;
  readonly createdAt: number;
  /** The version of the first state that had it. */
  readonly createdIn: number;
  /** The version of the state that last revoked its writes. Only a write that carries this is taken. */
  readonly epoch: number;
  readonly runner?: Pick<ClusterNode, 'id' | 'incarnation'>;
  /** Absent until the source's logs are leased. Nothing is copied before. */
  readonly cursors?: readonly ShardCursor[];
  readonly progress: ReindexProgress;
  /** Present exactly while the phase is `cutting_over`. */
  readonly fence?: { readonly raisedIn: number; readonly deadline: number };
  readonly abortedFences: number;
  /** What ended the last epoch, until this one makes progress. */
  readonly setback?: ErrorRecord;
  readonly swappedAt?: number;
  readonly finishedAt?: number;
  readonly failure?: ErrorRecord;
}

/** What an index remembers of the last swap that took documents from it. */
export interface Cutover {
  /** The version of the state that made it. */
  readonly swappedIn: number;
  readonly to: string;
  readonly keptRouting: boolean;
}

/** What a runner's commands and writes carry. */
export type JobStamp = Pick<ReindexJob, 'id' | 'epoch'>;

export function isFinished({ finishedAt }: ReindexJob): boolean {
  return finishedAt !== undefined;
}

export function cutsOver({ alias, allAliases }: ReindexDefinition): boolean {
  return alias !== undefined || allAliases;
}

export function hasLiveRunner({ nodes }: ClusterState, { runner }: ReindexJob): boolean {
  return runner !== undefined && nodes.get(runner.id)?.incarnation === runner.incarnation;
}

/** Whether it follows the source's logs, and has the destination to itself. */
export function isFilling({ phase }: ReindexJob): boolean {
  return phase === 'copying' || phase === 'catching_up' || phase === 'cutting_over';
}

/** The uuids of the indices that jobs have yet to fill. Their size says nothing so far. */
export function unfilledIndices({ reindexJobs }: ClusterState): Set<string> {
  return new Set(
    reindexJobs.values().flatMap((job) => (isFinished(job) || job.swappedAt !== undefined ? [] : [job.plan.dest.uuid])),
  );
}

export function sourceShardsOf({ sources }: ReindexPlan): ShardId[] {
  return sources.flatMap(({ index, uuid, shards }) => shards.map((shard) => ({ index, uuid, shard })));
}

/** An index takes part in one job at a time: this is the one that a job which has yet to start must wait for. */
export function blockerOf({ reindexJobs }: ClusterState, job: ReindexJob): ReindexJob | undefined {
  if (job.runner || isFinished(job)) return undefined;
  const indicesOf = ({ plan }: ReindexJob): string[] => [...plan.sources, plan.dest].map(({ uuid }) => uuid);
  const own = new Set(indicesOf(job));
  const comesFirst = ({ runner, createdIn, id }: ReindexJob): boolean =>
    runner !== undefined || createdIn < job.createdIn || (createdIn === job.createdIn && id < job.id);
  return reindexJobs
    .values()
    .find((other) => !isFinished(other) && comesFirst(other) && indicesOf(other).some((uuid) => own.has(uuid)));
}
