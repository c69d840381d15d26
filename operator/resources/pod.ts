import type { V1EnvVar, V1PodSpec } from '@kubernetes/client-node';
import type { Resources, SearchCluster } from '../api/search-cluster.ts';
import { DATA_VOLUME, type Part, PORTS, partOf, serverNameOf } from './names.ts';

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
const DATA_PATH = '/var/lib/sherd';
const SECRETS: readonly Part[] = ['tls', 'admin'];

/** Keeps the kubelet from taking `$(NAME)` in a user's text for a variable. */
export function literal(text: string): string {
  return text.replaceAll('$', () => '$$');
}

/**
 * A pod that runs `sherd node` in the cluster, with these further flags. It passes the `restricted` Pod Security level
 * and has no Kubernetes credentials. The caller gives it its data volume.
 */
export function nodePod(
  cluster: SearchCluster,
  installation: Installation,
  { requests = {}, limits = {} }: Resources,
  flags: readonly string[],
): V1PodSpec {
  const secretName = (part: Part): string => partOf(cluster.metadata, part).name;
  const memory = limits.memory === undefined && requests.memory !== undefined ? 'requests.memory' : 'limits.memory';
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
    volumes: SECRETS.map((part) => ({ name: part, secret: { secretName: secretName(part) } })),
    containers: [
      {
        name: 'sherd',
        image: cluster.spec.image ?? installation.image,
        args: ['node', ...memberFlags(cluster, installation), ...flags],
        env: [
          { name: 'SHERD_USERNAME', valueFrom: { secretKeyRef: { name: secretName('admin'), key: 'username' } } },
          fieldVariable('POD_NAME', 'metadata.name'),
          fieldVariable('POD_IP', 'status.podIP'),
          { name: 'SHERD_MEMORY', valueFrom: { resourceFieldRef: { resource: memory } } },
        ],
        ports: [
          { name: 'https', containerPort: PORTS.http },
          { name: 'transport', containerPort: PORTS.transport },
        ],
        resources: { requests: asText(requests), limits: asText(limits) },
        readinessProbe: { tcpSocket: { port: PORTS.probe }, periodSeconds: 2, timeoutSeconds: 2 },
        volumeMounts: [
          ...SECRETS.map((part) => ({ name: part, mountPath: folderOf(part), readOnly: true })),
          { name: DATA_VOLUME, mountPath: DATA_PATH },
        ],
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

function memberFlags({ metadata }: SearchCluster, installation: Installation): string[] {
  const [cert, key, ca] = ['tls.crt', 'tls.key', 'ca.crt'].map((file) => `${folderOf('tls')}/${file}`);
  return [
    '--name=$(POD_NAME)',
    `--cluster-name=${metadata.name}`,
    `--data=${DATA_PATH}/data`,
    `--host=${installation.everyInterface}`,
    // An address is good at once, where a restarted pod's name may still resolve to its old one.
    '--publish-host=$(POD_IP)',
    `--port=${PORTS.http}`,
    `--transport-port=${PORTS.transport}`,
    `--probe-port=${PORTS.probe}`,
    `--master=${installation.masterAddress}`,
    `--transport-server-name=${serverNameOf(metadata)}`,
    `--transport-cert=${cert}`,
    `--transport-key=${key}`,
    `--transport-ca=${ca}`,
    `--http-cert=${cert}`,
    `--http-key=${key}`,
    '--username=$(SHERD_USERNAME)',
    `--password-file=${folderOf('admin')}/password`,
  ];
}

function folderOf(secret: Part): string {
  return `/etc/sherd/${secret}`;
}

function fieldVariable(name: string, fieldPath: string): V1EnvVar {
  return { name, valueFrom: { fieldRef: { fieldPath } } };
}

function asText(quantities: Record<string, string | number>): Record<string, string> {
  return Object.fromEntries(Object.entries(quantities).map(([name, amount]) => [name, String(amount)]));
}
