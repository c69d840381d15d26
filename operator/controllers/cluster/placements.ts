import { ownValue } from '../../../engine/base/json.ts';
import { hasStatus, type KubeApi } from '../../kube/api.ts';
import { type Labels, NODES, type Pod } from '../../kube/kinds.ts';
import { Blocked } from '../conditions.ts';

const FORBIDDEN = 403;

/** A pod never changes its host, so the host is asked about once for each version of the pod. */
const hostLabels = new WeakMap<Pod, Labels>();

/** By pod name: those of the labels that its Kubernetes node has. */
export async function placementsOf(
  api: KubeApi,
  pods: readonly Pod[],
  keys: readonly string[],
): Promise<Map<string, Labels>> {
  const placements = new Map<string, Labels>();
  for (const pod of keys.length > 0 ? pods : []) {
    const host = pod.spec?.nodeName;
    if (!host) continue;
    const labels = hostLabels.get(pod) ?? (await labelsOn(api, host));
    hostLabels.set(pod, labels);
    const known = keys.filter((key) => ownValue(labels, key) !== undefined);
    placements.set(pod.metadata.name, Object.fromEntries(known.map((key) => [key, labels[key]])));
  }
  return placements;
}

async function labelsOn(api: KubeApi, name: string): Promise<Labels> {
  try {
    return (await api.get(NODES, { namespace: '', name }))?.metadata.labels ?? {};
  } catch (error) {
    if (!hasStatus(error, FORBIDDEN)) throw error;
    throw new Blocked(
      'Refused',
      "allocation.awareness needs the labels of Kubernetes' nodes; install the chart with rbac.readNodes",
    );
  }
}
