import type { V1PodSpec } from '@kubernetes/client-node';
import type { Backup } from '../api/backup.ts';
import { literal } from './pod.ts';

const VOLUME = 'backup';
const REPOSITORY_PATH = '/var/lib/sherd-backup';
const CREDENTIALS_PATH = '/etc/sherd/s3';

/** Lets a node's pod reach the declared repository. The operator never reads the credentials. */
export function withBackupAccess(pod: V1PodSpec, backup: Backup | undefined): V1PodSpec {
  const { s3, volume } = backup?.repository ?? {};
  if (!s3 && !volume) return pod;
  const variables = s3 && {
    SHERD_S3_CREDENTIALS: CREDENTIALS_PATH,
    AWS_REGION: s3.region,
    AWS_ENDPOINT_URL: s3.endpoint,
  };
  // A Secret that is missing fails the snapshots, but must not keep the nodes from starting.
  const source = s3
    ? { secret: { secretName: s3.credentialsSecret, optional: true } }
    : { persistentVolumeClaim: volume };
  const mount = s3 ? { mountPath: CREDENTIALS_PATH, readOnly: true } : { mountPath: REPOSITORY_PATH };
  const env = Object.entries(variables ?? {}).flatMap(([name, value]) =>
    value ? { name, value: literal(value) } : [],
  );
  return {
    ...pod,
    volumes: [...(pod.volumes ?? []), { name: VOLUME, ...source }],
    containers: pod.containers.map((node) => ({
      ...node,
      args: [...(node.args ?? []), ...(volume ? [`--path-repo=${REPOSITORY_PATH}`] : [])],
      env: [...(node.env ?? []), ...env],
      volumeMounts: [...(node.volumeMounts ?? []), { name: VOLUME, ...mount }],
    })),
  };
}
