import { expect, test } from 'vitest';
import { nodeCommand } from '../../../cli/node.ts';
import { withRunRecorded } from '../../../engine/cluster/snapshots/policy-record.ts';
import { emptyState } from '../../../engine/cluster/state.ts';
import { statefulSet } from '../../resources/stateful-set.ts';
import { INSTALLATION, searchCluster } from '../../testing/resources.ts';
import { backupReport, withDeclaredBackup } from './backup.ts';

const context = { now: Date.parse('2025-01-01T12:00:00Z'), newId: () => 'id', reports: new Map() };
const s3 = { bucket: 'backups', endpoint: 'https://s3.example.com', credentialsSecret: 'keys' };
const nightly = { repository: { s3 }, schedule: '30 1 * * *', retention: { maxCount: 7 } };
const declare = (backup, state = emptyState('search', 'id')) =>
  withDeclaredBackup(state, searchCluster({ backup }), context);

function podOf(backup) {
  const cluster = searchCluster({ backup });
  return statefulSet(cluster, cluster.spec.nodePools[0], INSTALLATION).spec.template.spec;
}

test('the repository and the policy follow the spec, and go with it', () => {
  const state = declare(nightly);
  expect(state.repositories.get('sherd-backup').settings).toEqual({ bucket: 'backups', base_path: 'shop/search' });
  expect(state.snapshotPolicies.get('sherd-backup').definition.retention).toEqual({ max_count: 7 });
  expect(declare(nightly, state)).toBe(state);
  const reading = declare({ repository: { volume: { claimName: 'nfs' }, path: 'other', readOnly: true } }, state);
  expect(reading.repositories.get('sherd-backup')).toMatchObject({
    type: 'fs',
    settings: { location: 'other', readonly: 'true' },
  });
  expect(reading.snapshotPolicies.size).toBe(0);
  expect(declare(undefined, state)).toMatchObject({ repositories: new Map(), snapshotPolicies: new Map() });
  expect(() => declare({ ...nightly, schedule: 'nightly' })).toThrow('invalid schedule');
});

test('the status tells of the last run', () => {
  const report = (state) => backupReport(searchCluster({ backup: nightly }), state, undefined);
  const state = declare(nightly);
  expect(report(state)).toMatchObject({
    status: { nextTime: '2025-01-02T01:30:00Z' },
    findings: [{ status: 'Unknown' }],
  });
  const taken = withRunRecorded(state, 'sherd-backup', { snapshot: 'one', at: 1 });
  expect(report(taken)).toMatchObject({ status: { lastSnapshot: 'one' }, findings: [{ status: 'True' }] });
  const failed = withRunRecorded(taken, 'sherd-backup', { snapshot: 'two', at: 2, details: 'no bucket' });
  expect(report(failed)).toMatchObject({
    status: { lastSnapshot: 'one' },
    findings: [{ status: 'False', message: 'no bucket' }],
  });
  expect(backupReport(searchCluster(), declare(undefined), undefined).findings).toEqual([]);
});

test('a pod mounts the volume or the credentials, and a new schedule does not restart it', () => {
  const shared = podOf({ repository: { volume: { claimName: 'nfs' } } });
  const [{ args, volumeMounts }] = shared.containers;
  nodeCommand.parseOptions(args.slice(1));
  expect(nodeCommand.opts().pathRepo).toEqual([volumeMounts.at(-1).mountPath]);
  expect(shared.volumes.at(-1)).toEqual({ name: 'backup', persistentVolumeClaim: { claimName: 'nfs' } });

  const cloud = podOf(nightly);
  expect(cloud.volumes.at(-1).secret.secretName).toBe('keys');
  expect(cloud.containers[0].env.slice(-2)).toEqual([
    { name: 'SHERD_S3_CREDENTIALS', value: cloud.containers[0].volumeMounts.at(-1).mountPath },
    { name: 'AWS_ENDPOINT_URL', value: s3.endpoint },
  ]);
  expect(podOf({ ...nightly, schedule: '6h' })).toEqual(cloud);
});
