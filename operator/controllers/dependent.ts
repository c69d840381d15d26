import type { CommandContext } from '../../engine/cluster/command.ts';
import type { ClusterState } from '../../engine/cluster/state.ts';
import type { Definition, Resource } from '../api/definition.ts';
import type { CommonStatus } from '../api/fields.ts';
import { INDEX_ALIASES } from '../api/index-alias.ts';
import { SEARCH_CLUSTERS, type SearchCluster } from '../api/search-cluster.ts';
import { SEARCH_INDICES } from '../api/search-index.ts';
import type { Kind, Name } from '../kube/kinds.ts';
import type { Objects } from '../kube/objects.ts';
import type { HostedMaster } from '../masters/hosted-master.ts';
import { Blocked } from './conditions.ts';
import type { Context, Controller, Report } from './controller.ts';

/** A resource that lives in a SearchCluster. */
export type Dependent = Resource<
  { readonly clusterRef: { readonly name: string }; readonly deletionPolicy?: 'Retain' | 'Delete' },
  CommonStatus & { phase?: string }
>;

export interface DependentRules<T extends Dependent> extends Pick<Controller<T>, 'definition' | 'stalled'> {
  /** What deleting the resource does under `deletionPolicy: Delete`. Only then does it have a finalizer. */
  cleanUp?(state: ClusterState, resource: T, context: CommandContext): ClusterState;
  reconcile(resource: T, master: HostedMaster, context: Context): Promise<Report<T> | undefined>;
}

const FINALIZER = 'sherd.dev/cleanup';
const NAME_OWNERS: readonly Kind<Dependent>[] = [SEARCH_INDICES, INDEX_ALIASES];

/** Waits for the resource's cluster, and looks after its finalizer. */
export function dependentController<T extends Dependent>(rules: DependentRules<T>): Controller<T> {
  const { definition, stalled } = rules;
  return {
    definition,
    stalled,
    async reconcile(resource, context) {
      const { objects, masters } = context;
      const name = clusterNameOf(resource);
      const cluster = objects.get(SEARCH_CLUSTERS, name);
      const exists = cluster !== undefined && !cluster.metadata.deletionTimestamp;
      const master = exists ? masters.of(name) : undefined;
      const cleanUp = resource.spec.deletionPolicy === 'Delete' ? rules.cleanUp : undefined;
      if (resource.metadata.deletionTimestamp) {
        if (cleanUp && exists) {
          if (!master) throw waitingFor(name, 'has no master yet');
          await master.change(`delete-${definition.kind}[${resource.metadata.name}]`, (state, command) => ({
            state: cleanUp(state, resource, command),
            result: undefined,
          }));
        }
        await setFinalizer(objects, definition, resource, false);
        return undefined;
      }
      await setFinalizer(objects, definition, resource, cleanUp !== undefined);
      if (master) return rules.reconcile(resource, master, context);
      // A new leader has its masters in office within moments, and says so. No status need flicker meanwhile.
      if (exists && hadMaster(cluster)) return undefined;
      throw waitingFor(name, exists ? 'has no master yet' : 'does not exist');
    },
  };
}

export function clusterNameOf({ metadata, spec }: Dependent): Name {
  return { namespace: metadata.namespace, name: spec.clusterRef.name };
}

/** The resource of that kind and name, if it is in the same cluster. */
function siblingOf<T extends Dependent>(
  objects: Objects,
  resource: Dependent,
  kind: Kind<T>,
  name: string,
): T | undefined {
  const sibling = objects.get(kind, { namespace: resource.metadata.namespace, name });
  return sibling?.spec.clusterRef.name === resource.spec.clusterRef.name ? sibling : undefined;
}

/** One name has one owner: the first to declare it, for as long as that resource exists. */
export function checkNameIsFree(state: ClusterState, objects: Objects, { kind }: Kind, resource: Dependent): void {
  const { name } = resource.metadata;
  const holder = NAME_OWNERS.find((owner) => owner.kind !== kind && owner.kind === state.declarations.get(name)?.kind);
  if (holder && siblingOf(objects, resource, holder, name))
    throw new Blocked('NameTaken', `the name [${name}] belongs to ${holder.kind} ${name}`);
}

function hadMaster({ status }: SearchCluster): boolean {
  return (
    status?.conditions?.some(({ type, status }) => ['Ready', 'Progressing'].includes(type) && status === 'True') ??
    false
  );
}

function waitingFor({ name }: Name, problem: string): Blocked {
  return new Blocked('WaitingForCluster', `SearchCluster ${name} ${problem}`, { passing: true });
}

async function setFinalizer(
  objects: Objects,
  definition: Definition,
  { metadata }: Resource,
  wanted: boolean,
): Promise<void> {
  const { finalizers: present = [], resourceVersion } = metadata;
  if (present.includes(FINALIZER) === wanted) return;
  const finalizers = wanted ? [...present, FINALIZER] : present.filter((name) => name !== FINALIZER);
  await objects.patch(definition, metadata, { metadata: { resourceVersion, finalizers } });
}
