import type { JsonObject } from '../../../engine/base/json.ts';
import type { CommandContext } from '../../../engine/cluster/command.ts';
import { nextRunOf } from '../../../engine/cluster/snapshots/policy.ts';
import { putSnapshotPolicy } from '../../../engine/cluster/snapshots/policy-commands.ts';
import { deleteRepositories, putRepository } from '../../../engine/cluster/snapshots/repositories.ts';
import { parseRepository } from '../../../engine/cluster/snapshots/repository-settings.ts';
import { type ClusterState, withoutEntry } from '../../../engine/cluster/state.ts';
import type { Backup, BackupStatus } from '../../api/backup.ts';
import type { SearchCluster } from '../../api/search-cluster.ts';
import { type Finding, holdsUnless, type Obstacle, timestamp } from '../conditions.ts';

/** The repository and the snapshot policy of this name are the operator's. The nodes run the policy, operator or none. */
const NAME = 'sherd-backup';
const CONDITION = 'BackedUp';

/** Taking `backup` out of the spec leaves the snapshots where they are. */
export function withDeclaredBackup(state: ClusterState, cluster: SearchCluster, context: CommandContext): ClusterState {
  const { backup } = cluster.spec;
  const next = backup?.schedule === undefined ? withoutEntry(state, 'snapshotPolicies', NAME) : state;
  if (!backup) return next.repositories.has(NAME) ? deleteRepositories(next, { names: [NAME] }) : next;
  const registered = putRepository(next, parseRepository(NAME, repositoryJson(cluster, backup)));
  if (backup.schedule === undefined) return registered;
  return putSnapshotPolicy(registered, { id: NAME, definition: policyJson(cluster, backup) }, context);
}

/** `refusal` is why the spec's `backup` could not be applied. */
export function backupReport(
  cluster: SearchCluster,
  state: ClusterState,
  refusal: Obstacle | undefined,
): { status: BackupStatus | undefined; findings: Finding[] } {
  const policy = state.snapshotPolicies.get(NAME);
  const { lastSuccess, lastFailure } = policy ?? {};
  const next = policy && nextRunOf(policy);
  const status = policy && {
    lastSnapshot: lastSuccess?.snapshot,
    lastSuccessTime: lastSuccess && timestamp(lastSuccess.at),
    nextTime: next && Number.isFinite(next) ? timestamp(next) : undefined,
  };
  const hasFailed = lastFailure && lastFailure.at >= (lastSuccess?.at ?? 0);
  const obstacle =
    refusal ?? (hasFailed ? { reason: 'SnapshotFailed', message: lastFailure.details ?? '' } : undefined);
  if (obstacle || lastSuccess)
    return { status, findings: [holdsUnless(CONDITION, obstacle, 'the last scheduled snapshot succeeded')] };
  if (!policy && !cluster.status?.conditions?.some(({ type }) => type === CONDITION)) return { status, findings: [] };
  const [reason, message] = policy
    ? ['Scheduled', 'no snapshot has been taken yet']
    : ['NoSchedule', 'the spec has no schedule'];
  return { status, findings: [{ type: CONDITION, status: 'Unknown', reason, message, quiet: true }] };
}

function repositoryJson({ metadata }: SearchCluster, { repository: { s3, path, readOnly } }: Backup): JsonObject {
  const folder = path ?? `${metadata.namespace}/${metadata.name}`;
  return s3
    ? { type: 's3', settings: { bucket: s3.bucket, base_path: folder, readonly: readOnly } }
    : { type: 'fs', settings: { location: folder, readonly: readOnly } };
}

function policyJson({ metadata }: SearchCluster, { schedule, indices, retention = {} }: Backup): JsonObject {
  const policy = {
    name: `<${metadata.name}-{now/d}>`,
    schedule,
    repository: NAME,
    // One shard without a primary should not cost all the others their backup.
    config: { indices, ignore_unavailable: true, partial: true },
    retention: { expire_after: retention.expireAfter, min_count: retention.minCount, max_count: retention.maxCount },
  };
  // Without the absent keys, so that it equals the stored one however that was encoded.
  return JSON.parse(JSON.stringify(policy));
}
