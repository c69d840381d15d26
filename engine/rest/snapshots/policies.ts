import type { JsonObject } from '../../base/json.ts';
import { isWildcard } from '../../base/wildcard.ts';
import type { PolicyRun, StoredSnapshotPolicy } from '../../cluster/snapshots/entries.ts';
import { nextRunOf } from '../../cluster/snapshots/policy.ts';
import { snapshotPolicyNamed } from '../../cluster/snapshots/policy-commands.ts';
import type { ClusterState } from '../../cluster/state.ts';
import { applyRetention } from '../../coordinator/snapshots/retention.ts';
import { runnerOf } from '../../coordinator/snapshots/runner.ts';
import { acceptLocalRead, parseTimeouts, submitting } from '../admin/master-requests.ts';
import { entriesMatching } from '../admin/templates.ts';
import { type Route, route } from '../route.ts';

export const snapshotPolicyRoutes: readonly Route[] = [
  route(['PUT'], ['/_slm/policy/{id}'], (request) =>
    submitting(request, 'putSnapshotPolicy', { id: request.required('id'), definition: request.requiredJson() }),
  ),
  route(['GET'], ['/_slm/policy', '/_slm/policy/{id}'], (request) => {
    const ids = request.list('id');
    const human = request.boolean('human') ?? false;
    acceptLocalRead(request);
    return ({ cluster: { state } }) => {
      for (const id of ids ?? []) if (!isWildcard(id)) snapshotPolicyNamed(state, id);
      return Object.fromEntries(
        entriesMatching(state.snapshotPolicies, ids).map(([id, policy]) => [id, policyJson(state, id, policy, human)]),
      );
    };
  }),
  route(['DELETE'], ['/_slm/policy/{id}'], (request) =>
    submitting(request, 'deleteSnapshotPolicy', { id: request.required('id') }),
  ),
  route(['PUT', 'POST'], ['/_slm/policy/{id}/_execute'], (request) => {
    const id = request.required('id');
    const timeouts = parseTimeouts(request);
    return async (node) => {
      const { result } = await node.cluster.submit('executeSnapshotPolicy', { id, runner: runnerOf(node) }, timeouts);
      return { snapshot_name: result };
    };
  }),
  route(['POST'], ['/_slm/_execute_retention'], (request) => {
    parseTimeouts(request);
    return async (node) => {
      for (const id of node.cluster.state.snapshotPolicies.keys()) await applyRetention(node, id, runnerOf(node));
      return { acknowledged: true };
    };
  }),
];

function policyJson(state: ClusterState, id: string, policy: StoredSnapshotPolicy, human: boolean): JsonObject {
  const { version, modifiedAt, definition, lastSuccess, lastFailure, counts } = policy;
  const date = (time: number | undefined): string | undefined =>
    human && time ? new Date(time).toISOString() : undefined;
  const runJson = (run: PolicyRun | undefined): JsonObject | undefined =>
    run && { snapshot_name: run.snapshot, time_string: date(run.at), time: run.at, details: run.details };
  const next = Number.isFinite(nextRunOf(policy)) ? nextRunOf(policy) : undefined;
  const job = state.snapshotJobs.values().find((queued) => queued.kind === 'create' && queued.policy === id);
  return {
    version,
    modified_date: date(modifiedAt),
    modified_date_millis: modifiedAt,
    policy: definition,
    last_success: runJson(lastSuccess),
    last_failure: runJson(lastFailure),
    next_execution: date(next),
    next_execution_millis: next,
    in_progress:
      job?.kind === 'create'
        ? { name: job.name, uuid: job.id, state: 'STARTED', start_time_millis: job.queuedAt }
        : undefined,
    stats: {
      policy: id,
      snapshots_taken: counts.taken,
      snapshots_failed: counts.failed,
      snapshots_deleted: counts.deleted,
      snapshot_deletion_failures: counts.deletionFailures,
    },
  };
}
