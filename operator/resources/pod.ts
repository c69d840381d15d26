import type { V1Container, V1EnvVar, V1PodSpec, V1Volume, V1VolumeMount } from '@kubernetes/client-node';
import type { SearchCluster } from '../api/search-cluster.ts';
import { type Part, partOf } from './names.ts';

/** What the operator's own installation decides about the pods that it makes. */
export interface Installation {
  readonly image: string;
  /** `host:port` of the operator's Service. */
  readonly masterAddress: string;
  /** `0.0.0.0`, or `::` where pods have IPv6 addresses. */
  readonly everyInterface: string;
}

/** The image's user. */
const USER = 1000;

export function secretFile(part: Part, key: string): string {
  return `/etc/sherd/${part}/${key}`;
}

export function fieldVariable(name: string, fieldPath: string): V1EnvVar {
  return { name, valueFrom: { fieldRef: { fieldPath } } };
}

/** Keeps the kubelet from taking `$(NAME)` in a user's text for a variable. */
export function literal(text: string): string {
  return text.replaceAll('$', () => '$$');
}

/**
 * A pod of the one image that passes the `restricted` Pod Security level and has no Kubernetes credentials. It sees
 * the given Secrets as files, and the admin's name as `SHERD_USERNAME`.
 */
export function restrictedPod(
  cluster: SearchCluster,
  installation: Installation,
  secrets: readonly Part[],
  container: Partial<V1Container>,
): V1PodSpec {
  const secretName = (part: Part): string => partOf(cluster.metadata, part).name;
  const volumes: V1Volume[] = secrets.map((part) => ({ name: part, secret: { secretName: secretName(part) } }));
  const mounts: V1VolumeMount[] = secrets.map((part) => ({
    name: part,
    mountPath: `/etc/sherd/${part}`,
    readOnly: true,
  }));
  const username = { secretKeyRef: { name: secretName('admin'), key: 'username' } };
  return {
    automountServiceAccountToken: false,
    enableServiceLinks: false,
    securityContext: {
      runAsNonRoot: true,
      runAsUser: USER,
      runAsGroup: USER,
      fsGroup: USER,
      fsGroupChangePolicy: 'OnRootMismatch',
      seccompProfile: { type: 'RuntimeDefault' },
    },
    volumes,
    containers: [
      {
        ...container,
        name: 'sherd',
        image: cluster.spec.image ?? installation.image,
        env: [{ name: 'SHERD_USERNAME', valueFrom: username }, ...(container.env ?? [])],
        volumeMounts: [...mounts, ...(container.volumeMounts ?? [])],
        terminationMessagePolicy: 'FallbackToLogsOnError',
        securityContext: {
          allowPrivilegeEscalation: false,
          readOnlyRootFilesystem: true,
          capabilities: { drop: ['ALL'] },
        },
      },
    ],
  };
}
