import { hasLiveRunner, type ReindexJob as Run } from '../../../engine/cluster/reindex/job.ts';
import type { ClusterState } from '../../../engine/cluster/state.ts';
import type { ReindexJob } from '../../api/reindex-job.ts';
import { SEARCH_CLUSTERS } from '../../api/search-cluster.ts';
import { JOBS, PODS } from '../../kube/kinds.ts';
import { runnerJob } from '../../resources/job.ts';
import { describeAbsence } from '../cluster/roster.ts';
import type { Obstacle } from '../conditions.ts';
import type { Context } from '../controller.ts';
import { clusterNameOf } from '../dependent.ts';

/** A pod that fails by itself stays until its Job is this old, for its log and so that a crash loop is a slow one. */
const CRASH_PAUSE_MILLIS = 30_000;

/** Keeps a Kubernetes Job at work on a run that has not ended. Gives the reason if none is. */
export async function ensureRunner(
  job: ReindexJob,
  run: Run,
  state: ClusterState,
  { objects, installation, clock }: Context,
): Promise<Obstacle | undefined> {
  const { namespace } = job.metadata;
  const cluster = objects.get(SEARCH_CLUSTERS, clusterNameOf(job));
  const runner = objects.get(JOBS, { namespace, name: run.id });
  const pod = objects
    .list(PODS, namespace)
    .find(({ metadata }) => metadata.ownerReferences?.some(({ uid }) => uid === runner?.metadata.uid));
  const isLost = !pod || pod.metadata.deletionTimestamp !== undefined;
  if (!runner) {
    if (cluster) await objects.create(JOBS, runnerJob(job, cluster, installation));
  } else if (runner.status?.failed || runner.status?.succeeded) {
    const age = clock.now() - Date.parse(runner.metadata.creationTimestamp ?? '');
    if (isLost || age >= CRASH_PAUSE_MILLIS) await objects.delete(JOBS, runner);
  }
  if (hasLiveRunner(state, run)) return undefined;
  const message = pod
    ? describeAbsence({ name: pod.metadata.name, pod, node: undefined, stopping: isLost })
    : `Job ${run.id} has no pod yet`;
  return { reason: 'WaitingForPod', message, passing: pod?.status?.phase !== 'Failed' || isLost };
}
