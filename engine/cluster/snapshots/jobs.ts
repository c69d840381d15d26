import { SherdError } from '../../base/errors.ts';
import type { CommandContext } from '../command.ts';
import { isDataStream } from '../metadata/lookup.ts';
import { caseProblem, compareNames, nameProblem } from '../metadata/names.ts';
import { resolveReaches } from '../metadata/resolve.ts';
import { type ClusterState, type IndexMetadata, withEntry, withoutEntry } from '../state.ts';
import type { CreateJob, DeleteJob, JobRunner, SnapshotConfig, SnapshotJob } from './entries.ts';
import { restoresUnderWay } from './in-use.ts';
import { withJobRecorded } from './policy-record.ts';
import { writableRepository } from './repositories.ts';

/*
 * The queue gives each repository one writer at a time, and lets a job outlive the node that runs it. The safety of the
 * files does not rest on it: that is the catalogue's compare-and-swap, in `engine/repository/repository.ts`.
 */

const MAX_JOBS = 1000;

type Queued<Job extends SnapshotJob> = Omit<Job, 'place' | 'queuedAt'>;

export interface StartSnapshot extends Pick<CreateJob, 'id' | 'repository' | 'name' | 'runner' | 'policy'> {
  readonly config: SnapshotConfig;
}

export function startSnapshot(
  state: ClusterState,
  { config: { selection, ...config }, ...request }: StartSnapshot,
  { now }: CommandContext,
): ClusterState {
  const { repository, name } = request;
  writableRepository(state, repository);
  checkSnapshotName(repository, name);
  if (snapshotsUnderWay(state, repository).some((job) => job.name === name)) throw nameInUse(repository, name);
  const reaches = resolveReaches(state, selection, now);
  const indices = [...new Set(reaches.map(({ index }) => index))].sort((a, b) => compareNames(a.name, b.name));
  const lacking = config.partial ? [] : indices.filter((index) => lacksPrimary(state, index));
  if (lacking.length > 0) {
    throw snapshotError(
      repository,
      name,
      `Indices don't have primary shards [${lacking.map((index) => index.name).join(', ')}]`,
    );
  }
  const job: Queued<CreateJob> = {
    ...request,
    ...config,
    kind: 'create',
    indices: indices.map(({ name, uuid, shards }) => ({ name, uuid, shards: shards.length })),
    dataStreams: [...new Set(reaches.flatMap(({ holder }) => (isDataStream(holder) ? holder.name : [])))].sort(),
  };
  return enqueue(state, job, now);
}

/** Those of the snapshots that are under way are called off. */
export function startSnapshotDeletion(
  state: ClusterState,
  request: Omit<Queued<DeleteJob>, 'kind'>,
  { now }: CommandContext,
): ClusterState {
  const { repository, snapshots } = request;
  writableRepository(state, repository);
  const restoring = new Set(restoresUnderWay(state).map(({ snapshot }) => snapshot.uuid));
  const busy = snapshots.find(({ uuid }) => restoring.has(uuid));
  if (busy) throw concurrentSnapshot(repository, busy.name, 'cannot delete a snapshot while it is being restored');
  const next = snapshots.reduce((rest, { uuid }) => withoutEntry(rest, 'snapshotJobs', uuid), state);
  return enqueue(next, { ...request, kind: 'delete' }, now);
}

/** Takes over a job whose runner has left the cluster, or confirms that it is still the sender's. */
export function claimSnapshotJob(
  state: ClusterState,
  { id, runner }: { readonly id: string; readonly runner: JobRunner },
): ClusterState {
  const job = state.snapshotJobs.get(id);
  if (job?.runner.incarnation === runner.incarnation) return state;
  if (!job || hasRunner(state, job)) throw jobRevoked();
  return withEntry(state, 'snapshotJobs', id, { ...job, runner });
}

export function finishSnapshotJob(
  state: ClusterState,
  { id, runner, failure }: { readonly id: string; readonly runner: JobRunner; readonly failure?: string },
  { now }: CommandContext,
): ClusterState {
  const job = state.snapshotJobs.get(id);
  if (job?.runner.incarnation !== runner.incarnation) return state;
  const next = withJobRecorded(withoutEntry(state, 'snapshotJobs', id), job, failure, now);
  const repository = state.repositories.get(job.repository);
  if (job.kind === 'create' || !repository) return next;
  return withEntry(next, 'repositories', repository.name, { ...repository, deletions: repository.deletions + 1 });
}

export function hasRunner({ nodes }: ClusterState, { runner }: SnapshotJob): boolean {
  return nodes.get(runner.id)?.incarnation === runner.incarnation;
}

export function isFirstInLine({ snapshotJobs }: ClusterState, { repository, place }: SnapshotJob): boolean {
  return !snapshotJobs.values().some((job) => job.repository === repository && job.place < place);
}

export function snapshotsUnderWay({ snapshotJobs }: ClusterState, repository: string): CreateJob[] {
  return [...snapshotJobs.values()]
    .filter((job): job is CreateJob => job.kind === 'create' && job.repository === repository)
    .sort((left, right) => left.place - right.place);
}

export function checkSnapshotName(repository: string, name: string): void {
  const problem = nameProblem(name) ?? caseProblem(name);
  if (problem === undefined) return;
  throw new SherdError(
    'invalid_snapshot_name_exception',
    `[${repository}:${name}] Invalid snapshot name [${name}], ${problem}`,
  );
}

export function nameInUse(repository: string, name: string): SherdError {
  const reason = `[${repository}:${name}] Invalid snapshot name [${name}], snapshot with the same name already exists`;
  return new SherdError('snapshot_name_already_in_use_exception', reason);
}

export function snapshotMissing(repository: string, name: string): SherdError {
  return new SherdError('snapshot_missing_exception', `[${repository}:${name}] is missing`);
}

export function concurrentSnapshot(repository: string, name: string, problem: string): SherdError {
  return new SherdError('concurrent_snapshot_execution_exception', `[${repository}:${name}] ${problem}`);
}

export function jobRevoked(): SherdError {
  return new SherdError('snapshot_exception', 'the operation was aborted by a deletion, or has passed to another node');
}

function snapshotError(repository: string, name: string, problem: string): SherdError {
  return new SherdError('snapshot_exception', `[${repository}:${name}] ${problem}`);
}

function lacksPrimary({ routing }: ClusterState, { name }: IndexMetadata): boolean {
  return routing.get(name)?.shards.some(([primary]) => primary.state === 'unassigned') ?? false;
}

function enqueue(state: ClusterState, job: Queued<CreateJob> | Queued<DeleteJob>, now: number): ClusterState {
  if (state.snapshotJobs.size >= MAX_JOBS) {
    throw new SherdError('es_rejected_execution_exception', `[${MAX_JOBS}] snapshot operations are waiting already`);
  }
  const place = 1 + Math.max(0, ...state.snapshotJobs.values().map((queued) => queued.place));
  return withEntry(state, 'snapshotJobs', job.id, { ...job, place, queuedAt: now });
}
