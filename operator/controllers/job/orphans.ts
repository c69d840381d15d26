import { deleteReindex } from '../../../engine/cluster/reindex/job-commands.ts';
import type { ClusterState } from '../../../engine/cluster/state.ts';
import { REINDEX_JOBS } from '../../api/reindex-job.ts';
import type { SearchCluster } from '../../api/search-cluster.ts';
import type { Objects } from '../../kube/objects.ts';
import type { HostedMaster } from '../../masters/hosted-master.ts';
import { runNameOf } from '../../resources/names.ts';
import { withCutoversFollowed } from '../alias/cutovers.ts';
import { withoutUnfinished } from '../index/generations.ts';

/** This is how deleting a ReindexJob cancels it. It takes no finalizer, and holds if no operator saw the deletion. */
export function dropOrphanedRuns({ metadata }: SearchCluster, master: HostedMaster, objects: Objects): Promise<void> {
  return master.change('drop-reindexes', (state, { now }) => {
    const jobs = objects.list(REINDEX_JOBS, metadata.namespace).filter((job) => !job.metadata.deletionTimestamp);
    return { state: withRunsOnly(state, new Set(jobs.map(runNameOf)), now), result: undefined };
  });
}

/** Live reindexes that were made through REST are left alone. */
export function withRunsOnly(state: ClusterState, wanted: ReadonlySet<string>, now: number): ClusterState {
  const orphans = [...state.reindexJobs.values()].filter(({ id, isDedicated }) => isDedicated && !wanted.has(id));
  if (orphans.length === 0) return state;
  let next = state.declarations.keys().reduce(withCutoversFollowed, state);
  for (const run of orphans) {
    if (run.swappedAt === undefined) next = withoutUnfinished(next, run.plan.dest, now);
    next = deleteReindex(next, run);
  }
  return next;
}
