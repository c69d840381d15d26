import { SEARCH_CLUSTERS, type SearchCluster } from '../api/search-cluster.ts';
import { type KubeObject, type Labels, type Metadata, type Name, ownerReference } from '../kube/kinds.ts';

export const CLUSTER_LABEL = 'sherd.dev/cluster';
export const POOL_LABEL = 'sherd.dev/pool';
const MANAGED_BY = 'app.kubernetes.io/managed-by';
const OPERATOR = 'sherd-operator';

/** Selects all that the operator makes and watches. */
export const MANAGED = `${MANAGED_BY}=${OPERATOR}`;

export const PORTS = { http: 9200, transport: 9300, probe: 9400 };

/** Node attributes that tie a node to its pod. */
export const POD_ATTRIBUTE = 'k8s_pod';
export const POOL_ATTRIBUTE = 'k8s_pool';

export const DATA_VOLUME = 'data';

/** What each cluster has one of. Each is named `<cluster>-<part>`. */
export type Part = 'http' | 'nodes' | 'admin' | 'ca' | 'authority' | 'tls' | 'state';

export function partOf({ namespace, name }: Name, part: Part): Name {
  return { namespace, name: `${name}-${part}` };
}

export function claimOf(pod: string): string {
  return `${DATA_VOLUME}-${pod}`;
}

/** The TLS name by which the operator tells one cluster's nodes from another's. */
export function serverNameOf({ namespace, name }: Name): string {
  return `${name}.${namespace}`;
}

export function urlOf(cluster: Name): string {
  return `https://${partOf(cluster, 'http').name}.${cluster.namespace}.svc:${PORTS.http}`;
}

export function labelsOf({ name }: Name): Labels {
  return { 'app.kubernetes.io/name': 'sherd', [MANAGED_BY]: OPERATOR, [CLUSTER_LABEL]: name };
}

/** Selects the pods of a cluster's nodes, and not those of its jobs. */
export function nodeSelectorOf({ name }: Name): Labels {
  return { [CLUSTER_LABEL]: name, 'app.kubernetes.io/component': 'node' };
}

/** Of a ReindexJob's Kubernetes Job, and of its live reindex. A later resource of the same name has another. */
export function runNameOf({ metadata: { name, uid = '' } }: KubeObject): string {
  return `${name.slice(0, 48).replaceAll('.', '-')}-${uid.slice(0, 8)}`;
}

export function belongsTo({ metadata }: KubeObject, cluster: Name): boolean {
  return metadata.labels?.[CLUSTER_LABEL] === cluster.name;
}

/** For an object that goes when its cluster does. */
export function ownedMetadata(cluster: SearchCluster, name: string): Metadata {
  const ownerReferences = [ownerReference(SEARCH_CLUSTERS, cluster)];
  return { name, namespace: cluster.metadata.namespace, labels: labelsOf(cluster.metadata), ownerReferences };
}
