import type { CreateJob } from '../../cluster/snapshots/entries.ts';
import { snapshotMissing, snapshotsUnderWay } from '../../cluster/snapshots/jobs.ts';
import { repositoriesMatching, repositoryNamed, selectByName } from '../../cluster/snapshots/repositories.ts';
import type { SnapshotSummary } from '../../repository/records.ts';
import type { NodeContext } from '../node-context.ts';

export type ListedSnapshot = { readonly repository: string } & (SnapshotSummary | RunningSnapshot);

export interface RunningSnapshot
  extends Omit<SnapshotSummary, 'state' | 'endedAt' | 'contents' | 'sherdVersion' | 'formatVersion'> {
  readonly state: 'IN_PROGRESS';
  readonly job: CreateJob;
}

export interface SnapshotQuery {
  readonly repositories: readonly string[] | undefined;
  /** Names, patterns and exclusions, or `_current` for those under way. */
  readonly names: readonly string[];
  readonly ignoreUnavailable?: boolean;
}

/** By repository, oldest first. */
export async function listSnapshots(node: NodeContext, query: SnapshotQuery): Promise<ListedSnapshot[]> {
  const { state } = node.cluster;
  const onlyCurrent = query.names.every((name) => name === '_current');
  const repositories = repositoriesMatching(state, query.repositories).map(({ name }) => name);
  const listings = repositories.map(async (repository): Promise<ListedSnapshot[]> => {
    // The state is the older of the two, so a snapshot that ends meanwhile is in both rather than in neither.
    const running = snapshotsUnderWay(state, repository).map(runningSnapshot);
    if (onlyCurrent) return running;
    const { snapshots } = await (await node.repositories.open(repositoryNamed(state, repository))).catalogue();
    return [
      ...snapshots.map((snapshot) => ({ ...snapshot, repository })),
      ...running.filter(({ uuid }) => !snapshots.some((snapshot) => snapshot.uuid === uuid)),
    ];
  });
  const all = (await Promise.all(listings)).flat();
  const current = all.filter((snapshot) => snapshot.state === 'IN_PROGRESS').map(({ name }) => name);
  const names = query.names.flatMap((name) => (name === '_current' ? current : name));
  return selectByName(all, names, (name) => {
    if (!query.ignoreUnavailable) throw snapshotMissing(repositories.join(','), name);
  });
}

function runningSnapshot(job: CreateJob): ListedSnapshot {
  const { id: uuid, name, repository, indices, dataStreams, includeGlobalState, metadata, policy, queuedAt } = job;
  return {
    ...{ uuid, name, repository, dataStreams, includeGlobalState, metadata, policy, job },
    state: 'IN_PROGRESS',
    indices: indices.map((index) => index.name),
    startedAt: queuedAt,
    shards: indices.reduce((sum, index) => sum + index.shards, 0),
    failures: [],
  };
}
