import { SEARCH_CLUSTERS, type SearchCluster } from '../../api/search-cluster.ts';
import {
  CLAIMS,
  type Kind,
  type KubeObject,
  type Name,
  ownerReference,
  SECRETS,
  STATEFUL_SETS,
} from '../../kube/kinds.ts';
import type { Objects } from '../../kube/objects.ts';
import { belongsTo, partOf } from '../../resources/names.ts';
import { Blocked } from '../conditions.ts';

/** What `deletionPolicy` is about: the volumes, and the Secrets with the state and the credentials. */
const DATA_KINDS: readonly Kind[] = [CLAIMS, SECRETS];

export function partsOf<T extends KubeObject>(objects: Objects, kind: Kind<T>, cluster: Name): T[] {
  return objects.list(kind, cluster.namespace).filter((object) => belongsTo(object, cluster));
}

/** The object that has a name that the cluster needs. It must not be someone else's. */
export async function findOwn<T extends KubeObject>(
  objects: Objects,
  kind: Kind<T>,
  name: Name,
  cluster: Name,
): Promise<T | undefined> {
  const object = await objects.find(kind, name);
  if (!object || belongsTo(object, cluster)) return object;
  throw new Blocked('NameTaken', `${kind.kind} ${name.name} exists, and does not belong to this cluster`);
}

export async function ensureOwn<T extends KubeObject>(
  objects: Objects,
  kind: Kind<T>,
  manifest: T,
  cluster: Name,
): Promise<void> {
  await findOwn(objects, kind, manifest.metadata, cluster);
  await objects.ensure(kind, manifest);
}

/** Before a master starts: it must neither take over what is being deleted, nor start afresh over existing volumes. */
export async function checkInheritance(objects: Objects, { metadata: cluster }: SearchCluster): Promise<void> {
  for (const kind of [STATEFUL_SETS, ...DATA_KINDS]) {
    const doomed = partsOf(objects, kind, cluster).find((object) => (ownerOf(object) ?? cluster.uid) !== cluster.uid);
    if (!doomed) continue;
    const message = `${kind.kind} ${doomed.metadata.name} of an earlier cluster of this name is still being deleted`;
    throw new Blocked('Waiting', message, { passing: true });
  }
  const state = partOf(cluster, 'state');
  const [claim] = partsOf(objects, CLAIMS, cluster);
  if (claim && !(await objects.find(SECRETS, state))) {
    const message = `volume claim ${claim.metadata.name} exists, but Secret ${state.name}, which says what is on it, does not; restore the Secret, or delete the claims to start empty`;
    throw new Blocked('StateMissing', message);
  }
}

/** Under `Delete` the data is the cluster's dependent, so Kubernetes removes it: no finalizer, and no operator, is needed. */
export async function applyDeletionPolicy(objects: Objects, cluster: SearchCluster): Promise<void> {
  const owners = cluster.spec.deletionPolicy === 'Delete' ? [ownerReference(SEARCH_CLUSTERS, cluster)] : [];
  for (const kind of DATA_KINDS) {
    for (const object of partsOf(objects, kind, cluster.metadata)) {
      if (ownerOf(object) === owners[0]?.uid) continue;
      const others = object.metadata.ownerReferences?.filter(({ kind }) => kind !== SEARCH_CLUSTERS.kind) ?? [];
      await objects.patch(kind, object.metadata, { metadata: { ownerReferences: [...others, ...owners] } });
    }
  }
}

function ownerOf({ metadata }: KubeObject): string | undefined {
  return metadata.ownerReferences?.find(({ kind }) => kind === SEARCH_CLUSTERS.kind)?.uid;
}
