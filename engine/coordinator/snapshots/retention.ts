import type { JobRunner } from '../../cluster/snapshots/entries.ts';
import { restoresUnderWay } from '../../cluster/snapshots/in-use.ts';
import { expiredSnapshots, parseSnapshotPolicy } from '../../cluster/snapshots/policy.ts';
import { repositoryNamed } from '../../cluster/snapshots/repositories.ts';
import type { NodeContext } from '../node-context.ts';

/** Queues the deletion of the snapshots that a policy took and no longer keeps. One that is being restored stays. */
export async function applyRetention(node: NodeContext, policy: string, runner: JobRunner): Promise<void> {
  const { cluster, clock, repositories, newId } = node;
  const stored = cluster.state.snapshotPolicies.get(policy);
  if (!stored) return;
  const { repository, retention } = parseSnapshotPolicy(stored.definition);
  const catalogue = await (await repositories.open(repositoryNamed(cluster.state, repository))).catalogue();
  const own = catalogue.snapshots.filter((snapshot) => snapshot.policy === policy);
  const spared = [
    ...restoresUnderWay(cluster.state).map(({ snapshot }) => snapshot),
    ...cluster.state.snapshotJobs.values().flatMap((job) => (job.kind === 'delete' ? job.snapshots : [])),
  ];
  const snapshots = expiredSnapshots(own, retention, clock.now())
    .filter(({ uuid }) => !spared.some((other) => other.uuid === uuid))
    .map(({ name, uuid }) => ({ name, uuid }));
  if (snapshots.length > 0)
    await cluster.submit('startSnapshotDeletion', { id: newId(), repository, snapshots, policy, runner });
}
