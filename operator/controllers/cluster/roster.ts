import { hostOf } from '../../../engine/cluster/metadata/node-selection.ts';
import type { ClusterNode, ClusterState } from '../../../engine/cluster/state.ts';
import type { NodePool } from '../../api/search-cluster.ts';
import type { Pod, StatefulSet } from '../../kube/kinds.ts';
import { POOL_LABEL } from '../../resources/names.ts';

/** One ordinal of a StatefulSet: the pod that is or should be there, and the node that it runs. */
export interface Member {
  readonly name: string;
  readonly set: StatefulSet;
  readonly ordinal: number;
  readonly pod: Pod | undefined;
  readonly node: ClusterNode | undefined;
  /** The spec has no room for it. */
  readonly leaving: boolean;
  /** Its pod has been deleted, or its StatefulSet is about to delete it. */
  readonly stopping: boolean;
  /** Its pod runs an earlier template. */
  readonly outdated: boolean;
}

export function poolOf({ metadata }: StatefulSet): string {
  return metadata.labels?.[POOL_LABEL] ?? '';
}

/** Whether the StatefulSet's controller has yet to say which template is current. */
export function isUnobserved({ metadata, status }: StatefulSet): boolean {
  return status?.observedGeneration !== metadata.generation;
}

/** In the order in which members restart or leave: by pool, and the highest ordinal first. */
export function rosterOf(
  pools: readonly NodePool[],
  sets: readonly StatefulSet[],
  pods: readonly Pod[],
  state: ClusterState,
): Member[] {
  const nodes = Map.groupBy(state.nodes.values(), ({ name }) => name);
  const inOrder = sets.toSorted((left, right) => left.metadata.name.localeCompare(right.metadata.name));
  return inOrder.flatMap((set) => {
    const own = pods.filter(({ metadata }) => metadata.labels?.[POOL_LABEL] === poolOf(set));
    const byOrdinal = new Map(own.map((pod) => [Number(pod.metadata.name.split('-').at(-1)), pod]));
    const replicas = set.spec?.replicas ?? 0;
    const wanted = pools.find(({ name }) => name === poolOf(set))?.replicas ?? 0;
    const ordinals = new Set([...Array(replicas).keys(), ...byOrdinal.keys()]);
    return [...ordinals]
      .sort((left, right) => right - left)
      .map((ordinal): Member => {
        const name = `${set.metadata.name}-${ordinal}`;
        const pod = byOrdinal.get(ordinal);
        // The node of an earlier pod may linger in the state.
        const node = nodes.get(name)?.find(({ address }) => hostOf(address) === pod?.status?.podIP);
        const revision = pod?.metadata.labels?.['controller-revision-hash'];
        const stopping = pod !== undefined && (pod.metadata.deletionTimestamp !== undefined || ordinal >= replicas);
        const outdated = pod !== undefined && !isUnobserved(set) && revision !== set.status?.updateRevision;
        return { name, set, ordinal, pod, node, leaving: ordinal >= wanted, stopping, outdated };
      });
  });
}

export function isReady(pod: Pod | undefined): boolean {
  return pod?.status?.conditions?.some(({ type, status }) => type === 'Ready' && status === 'True') ?? false;
}

export function isServing({ pod, node, stopping }: Member): boolean {
  return node !== undefined && !stopping && isReady(pod);
}

/** Why a member does not serve, in Kubernetes' words where it has any. */
export function describeAbsence({
  name,
  pod,
  node,
  stopping,
}: Pick<Member, 'name' | 'pod' | 'node' | 'stopping'>): string {
  if (!pod) return `pod ${name} does not exist yet`;
  if (stopping) return `pod ${name} is stopping`;
  const { conditions = [], initContainerStatuses = [], containerStatuses = [] } = pod.status ?? {};
  const unscheduled = conditions.find(({ type, status }) => type === 'PodScheduled' && status === 'False');
  if (unscheduled) return `pod ${name} is not scheduled: ${unscheduled.message}`;
  const ended = containerStatuses.find(({ state }) => state?.terminated)?.state?.terminated;
  if (ended) return `pod ${name} ended with code ${ended.exitCode}: ${lastLineOf(ended.message) ?? ended.reason}`;
  const stuck = [...initContainerStatuses, ...containerStatuses].find(({ state }) => state?.waiting?.message);
  if (stuck) {
    const { reason, message } = stuck.state?.waiting ?? {};
    return `pod ${name} is in ${reason}: ${lastLineOf(stuck.lastState?.terminated?.message) ?? message}`;
  }
  return `pod ${name} ${node ? 'is not ready' : 'has not joined'} yet`;
}

function lastLineOf(log: string | undefined): string | undefined {
  return log?.trim().split('\n').at(-1);
}
