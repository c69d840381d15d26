import { type ClusterState, withEntry } from '../state.ts';
import type { PolicyRun, SnapshotJob } from './entries.ts';

/** Notes how a job ended in the policy that started it, if one did. */
export function withJobRecorded(
  state: ClusterState,
  job: SnapshotJob,
  failure: string | undefined,
  at: number,
): ClusterState {
  if (job.policy === undefined) return state;
  if (job.kind === 'create') return withRunRecorded(state, job.policy, { snapshot: job.name, at, details: failure });
  const policy = state.snapshotPolicies.get(job.policy);
  if (!policy) return state;
  const count = failure === undefined ? 'deleted' : 'deletionFailures';
  const counts = { ...policy.counts, [count]: policy.counts[count] + job.snapshots.length };
  return withEntry(state, 'snapshotPolicies', job.policy, { ...policy, counts });
}

/** A run with `details` has failed. */
export function withRunRecorded(state: ClusterState, id: string, run: PolicyRun): ClusterState {
  const policy = state.snapshotPolicies.get(id);
  if (!policy) return state;
  const [last, count] =
    run.details === undefined ? (['lastSuccess', 'taken'] as const) : (['lastFailure', 'failed'] as const);
  const counts = { ...policy.counts, [count]: policy.counts[count] + 1 };
  return withEntry(state, 'snapshotPolicies', id, { ...policy, [last]: run, counts });
}
