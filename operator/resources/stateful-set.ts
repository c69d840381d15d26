import type { V1PersistentVolumeClaim, V1PodTemplateSpec } from '@kubernetes/client-node';
import type { NodePool, SearchCluster } from '../api/search-cluster.ts';
import type { Labels, StatefulSet } from '../kube/kinds.ts';
import {
  DATA_VOLUME,
  labelsOf,
  nodeSelectorOf,
  ownedMetadata,
  POD_ATTRIBUTE,
  POOL_ATTRIBUTE,
  POOL_LABEL,
  PORTS,
  partOf,
  serverNameOf,
} from './names.ts';
import { overlay } from './overlay.ts';
import { fieldVariable, type Installation, literal, restrictedPod, secretFile } from './pod.ts';

const DATA_PATH = '/var/lib/sherd';
const TIERS_OF = { hot: 'content,hot', warm: 'warm', cold: 'cold', none: 'none' };
const SPREAD_OVER = ['kubernetes.io/hostname', 'topology.kubernetes.io/zone'];

export function statefulSetName({ metadata }: SearchCluster, pool: NodePool): string {
  return `${metadata.name}-${pool.name}`;
}

/**
 * It never has fewer replicas than `current`, since a pod goes only once it is drained. Kubernetes lets no claim
 * template change, so that of `current` stands, and the claims themselves are grown.
 */
export function statefulSet(
  cluster: SearchCluster,
  pool: NodePool,
  installation: Installation,
  current?: StatefulSet,
): StatefulSet {
  const selector = { ...nodeSelectorOf(cluster.metadata), [POOL_LABEL]: pool.name };
  const labels = { ...labelsOf(cluster.metadata), ...selector };
  const template = overlay(podTemplate(cluster, pool, installation, selector), pool.podTemplate);
  return {
    metadata: { ...ownedMetadata(cluster, statefulSetName(cluster, pool)), labels },
    spec: {
      replicas: Math.max(pool.replicas, current?.spec?.replicas ?? 0),
      serviceName: partOf(cluster.metadata, 'nodes').name,
      podManagementPolicy: 'Parallel',
      updateStrategy: { type: 'OnDelete' },
      selector: { matchLabels: selector },
      template: overlay(template, { metadata: { labels } }),
      volumeClaimTemplates: current?.spec?.volumeClaimTemplates ?? [claimTemplate(pool, labels)],
    },
  };
}

function claimTemplate({ storage: { size, storageClassName } }: NodePool, labels: Labels): V1PersistentVolumeClaim {
  return {
    metadata: { name: DATA_VOLUME, labels },
    spec: { accessModes: ['ReadWriteOnce'], storageClassName, resources: { requests: { storage: size } } },
  };
}

function podTemplate(
  cluster: SearchCluster,
  pool: NodePool,
  installation: Installation,
  matchLabels: Labels,
): V1PodTemplateSpec {
  const { requests = {}, limits = {} } = pool.resources;
  const memory = limits.memory === undefined && requests.memory !== undefined ? 'requests.memory' : 'limits.memory';
  const pod = restrictedPod(cluster, installation, ['tls', 'admin'], {
    args: nodeArguments(cluster, pool, installation),
    env: [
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
    volumeMounts: [{ name: DATA_VOLUME, mountPath: DATA_PATH }],
  });
  const topologySpreadConstraints = SPREAD_OVER.map((topologyKey) => ({
    topologyKey,
    maxSkew: 1,
    whenUnsatisfiable: 'ScheduleAnyway',
    labelSelector: { matchLabels },
  }));
  return { spec: { ...pod, terminationGracePeriodSeconds: 60, topologySpreadConstraints } };
}

function nodeArguments({ metadata }: SearchCluster, pool: NodePool, installation: Installation): string[] {
  const [cert, key, ca] = ['tls.crt', 'tls.key', 'ca.crt'].map((file) => secretFile('tls', file));
  const attributes = Object.entries(pool.attributes ?? {}).map(([name, value]) => literal(`${name}=${value}`));
  return [
    'node',
    '--name=$(POD_NAME)',
    `--cluster-name=${metadata.name}`,
    `--data=${DATA_PATH}/data`,
    `--host=${installation.everyInterface}`,
    // An address is good at once, where a restarted pod's name may still resolve to its old one.
    '--publish-host=$(POD_IP)',
    `--port=${PORTS.http}`,
    `--transport-port=${PORTS.transport}`,
    `--probe-port=${PORTS.probe}`,
    '--stop-delay=3s',
    `--master=${installation.masterAddress}`,
    `--transport-server-name=${serverNameOf(metadata)}`,
    `--transport-cert=${cert}`,
    `--transport-key=${key}`,
    `--transport-ca=${ca}`,
    `--http-cert=${cert}`,
    `--http-key=${key}`,
    '--username=$(SHERD_USERNAME)',
    `--password-file=${secretFile('admin', 'password')}`,
    ...(pool.tier ? [`--tiers=${TIERS_OF[pool.tier]}`] : []),
    ...[...attributes, `${POOL_ATTRIBUTE}=${pool.name}`, `${POD_ATTRIBUTE}=$(POD_NAME)`].map(
      (pair) => `--attribute=${pair}`,
    ),
  ];
}

function asText(quantities: Record<string, string | number>): Record<string, string> {
  return Object.fromEntries(Object.entries(quantities).map(([name, amount]) => [name, String(amount)]));
}
