import type { HealthStatus } from '../../engine/cluster/health.ts';
import type { SearchCluster } from '../api/search-cluster.ts';
import type { DisruptionBudget, Service } from '../kube/kinds.ts';
import { nodeSelectorOf, ownedMetadata, PORTS, partOf } from './names.ts';

const HTTP_PORT = { name: 'https', port: PORTS.http };

export function httpService(cluster: SearchCluster): Service {
  return {
    metadata: ownedMetadata(cluster, partOf(cluster.metadata, 'http').name),
    spec: { selector: nodeSelectorOf(cluster.metadata), ports: [HTTP_PORT] },
  };
}

/** Gives each pod a name of its own, ready or not. */
export function headlessService(cluster: SearchCluster): Service {
  return {
    metadata: ownedMetadata(cluster, partOf(cluster.metadata, 'nodes').name),
    spec: {
      clusterIP: 'None',
      publishNotReadyAddresses: true,
      selector: nodeSelectorOf(cluster.metadata),
      ports: [HTTP_PORT, { name: 'transport', port: PORTS.transport }],
    },
  };
}

/** One pod may be evicted while every copy is started. A cluster of one node has nothing to wait for. */
export function disruptionBudget(cluster: SearchCluster, health: HealthStatus, pods: number): DisruptionBudget {
  return {
    metadata: ownedMetadata(cluster, partOf(cluster.metadata, 'nodes').name),
    spec: {
      selector: { matchLabels: nodeSelectorOf(cluster.metadata) },
      maxUnavailable: health === 'green' || pods <= 1 ? 1 : 0,
      unhealthyPodEvictionPolicy: 'AlwaysAllow',
    },
  };
}
