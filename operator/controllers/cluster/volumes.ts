import { reasonOf } from '../../../engine/base/errors.ts';
import type { SearchCluster } from '../../api/search-cluster.ts';
import { hasStatus } from '../../kube/api.ts';
import { CLAIMS } from '../../kube/kinds.ts';
import type { Objects } from '../../kube/objects.ts';
import { claimOf, POOL_LABEL } from '../../resources/names.ts';
import type { Obstacle } from '../conditions.ts';
import { partsOf } from './ownership.ts';
import type { Member } from './roster.ts';

/** On a claim: its node was seen to hold no copy when its pod was removed. */
const DRAINED = 'sherd.dev/drained';
const REFUSALS = [403, 422];

export async function markDrained(objects: Objects, { name, set }: Member): Promise<void> {
  const claim = objects.get(CLAIMS, { namespace: set.metadata.namespace, name: claimOf(name) });
  if (claim) await objects.patch(CLAIMS, claim.metadata, { metadata: { annotations: { [DRAINED]: 'true' } } });
}

/** Deletes a drained claim once its pod is gone. If the spec wants the pod back, the mark goes, before any copy comes. */
export async function releaseDrained(
  objects: Objects,
  cluster: SearchCluster,
  roster: readonly Member[],
): Promise<void> {
  for (const claim of partsOf(objects, CLAIMS, cluster.metadata)) {
    const { name, annotations, deletionTimestamp } = claim.metadata;
    if (!annotations?.[DRAINED] || deletionTimestamp) continue;
    const member = roster.find((candidate) => claimOf(candidate.name) === name);
    if (!member) await objects.delete(CLAIMS, claim);
    else if (!member.leaving)
      await objects.patch(CLAIMS, claim.metadata, { metadata: { annotations: { [DRAINED]: null } } });
  }
}

export async function growVolumes(objects: Objects, { metadata, spec }: SearchCluster): Promise<Obstacle | undefined> {
  for (const claim of partsOf(objects, CLAIMS, metadata)) {
    const storage = spec.nodePools.find(({ name }) => name === claim.metadata.labels?.[POOL_LABEL])?.storage.size;
    const requested = claim.spec?.resources?.requests?.storage;
    if (!storage || !requested || claim.status?.phase !== 'Bound' || bytesIn(requested) >= bytesIn(storage)) continue;
    try {
      await objects.patch(CLAIMS, claim.metadata, { spec: { resources: { requests: { storage } } } });
    } catch (error) {
      if (!hasStatus(error, ...REFUSALS)) throw error;
      return { reason: 'VolumeCannotGrow', message: reasonOf(error) };
    }
  }
  return undefined;
}

/** A Kubernetes quantity, such as `10Gi` or `500M`. The API server writes a fraction of a byte with `m`. */
export function bytesIn(quantity: string): number {
  const [, amount, prefix, binary] = /^(.*?)([mkKMGTPE]?)(i?)$/.exec(quantity) ?? [];
  const power = prefix === 'm' ? -1 : ' KMGTPE'.indexOf(prefix.toUpperCase());
  return Number(amount) * (binary ? 1024 : 1000) ** power;
}
