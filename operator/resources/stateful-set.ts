import type { V1PersistentVolumeClaim, V1PodTemplateSpec } from '@kubernetes/client-node';
import type { NodePool, SearchCluster } from '../api/search-cluster.ts';
import type { Labels, StatefulSet } from '../kube/kinds.ts';
import { withBackupAccess } from './backup-access.ts';
import {
  DATA_VOLUME,
  labelsOf,
  nodeSelectorOf,
  ownedMetadata,
  POD_ATTRIBUTE,
  POOL_ATTRIBUTE,
  POOL_LABEL,
  partOf,
} from './names.ts';
import { overlay } from './overlay.ts';
import { type Installation, literal, nodePod } from './pod.ts';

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
  const attributes = Object.entries(pool.attributes ?? {}).map(([name, value]) => literal(`${name}=${value}`));
  const pod = nodePod(cluster, installation, pool.resources, [
    '--stop-delay=3s',
    ...(pool.tier ? [`--tiers=${TIERS_OF[pool.tier]}`] : []),
    ...[...attributes, `${POOL_ATTRIBUTE}=${pool.name}`, `${POD_ATTRIBUTE}=$(POD_NAME)`].map(
      (pair) => `--attribute=${pair}`,
    ),
  ]);
  const topologySpreadConstraints = SPREAD_OVER.map((topologyKey) => ({
    topologyKey,
    maxSkew: 1,
    whenUnsatisfiable: 'ScheduleAnyway',
    labelSelector: { matchLabels },
  }));
  return {
    spec: {
      ...withBackupAccess(pod, cluster.spec.backup),
      terminationGracePeriodSeconds: 60,
      topologySpreadConstraints,
    },
  };
}
