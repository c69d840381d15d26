import { parentStream } from '../engine/cluster/metadata/lookup.ts';
import type { ClusterState } from '../engine/cluster/state.ts';
import { INDEX_ALIASES } from './api/index-alias.ts';
import { REINDEX_JOBS } from './api/reindex-job.ts';
import { SEARCH_CLUSTERS } from './api/search-cluster.ts';
import { SEARCH_INDICES } from './api/search-index.ts';
import { aliasController } from './controllers/alias/controller.ts';
import { clusterController } from './controllers/cluster/controller.ts';
import { type Context, type Controller, runOnce } from './controllers/controller.ts';
import { clusterNameOf, type Dependent } from './controllers/dependent.ts';
import { indexController } from './controllers/index/controller.ts';
import { jobController } from './controllers/job/controller.ts';
import {
  CLAIMS,
  DISRUPTION_BUDGETS,
  JOBS,
  type Kind,
  type KubeObject,
  type Name,
  PODS,
  SECRETS,
  SERVICES,
  STATEFUL_SETS,
} from './kube/kinds.ts';
import { WorkQueue } from './kube/work-queue.ts';
import type { MasterEvents } from './masters/hosted-master.ts';
import { CLUSTER_LABEL, partOf } from './resources/names.ts';

const CONTROLLERS: readonly Controller[] = [clusterController, indexController, aliasController, jobController];
const DEPENDENT_KINDS: readonly Kind<Dependent>[] = [SEARCH_INDICES, INDEX_ALIASES, REINDEX_JOBS];

export const RESOURCE_KINDS: readonly Kind[] = CONTROLLERS.map(({ definition }) => definition);
export const OWNED_KINDS: readonly Kind[] = [STATEFUL_SETS, PODS, CLAIMS, SECRETS, SERVICES, DISRUPTION_BUDGETS, JOBS];

/** Runs one reconciliation of a kind, and keeps count. */
export type Measure = <T>(kind: Kind, work: () => Promise<T>) => Promise<T>;

/** Works out which resources a change concerns, in Kubernetes or in a cluster's state, and has them reconciled. */
export class Dispatcher {
  readonly #context: Context;
  readonly #measure: Measure;
  /** Empty on a standby. */
  readonly #queues = new Map<Kind, WorkQueue>();

  constructor(context: Context, measure: Measure) {
    this.#measure = measure;
    this.#context = context;
  }

  start(): void {
    const { objects, clock } = this.#context;
    for (const controller of CONTROLLERS)
      this.#queues.set(controller.definition, new WorkQueue(clock, (name) => this.#run(controller, name)));
    objects.subscribe((kind, object) => this.#objectChanged(kind, object));
    for (const kind of RESOURCE_KINDS) for (const { metadata } of objects.list(kind)) this.#add(kind, metadata);
  }

  stop(): void {
    for (const queue of this.#queues.values()) queue.stop();
  }

  eventsOf(cluster: Name): MasterEvents {
    return {
      changed: () => this.#addWithDependents(cluster, () => true),
      committed: (state, previous) => {
        const touched = namesTouched(state, previous);
        this.#addWithDependents(cluster, (name) => touched?.has(name) ?? true);
      },
    };
  }

  #run(controller: Controller, name: Name): Promise<number | undefined> {
    return this.#measure(controller.definition, () => runOnce(controller, name, this.#context));
  }

  #add(kind: Kind, name: Name): void {
    this.#queues.get(kind)?.add(name);
  }

  #objectChanged(kind: Kind, object: KubeObject): void {
    const { metadata } = object;
    const { namespace, labels, ownerReferences = [], deletionTimestamp } = metadata;
    this.#add(kind, metadata);
    for (const owner of ownerReferences) {
      const ownerKind = DEPENDENT_KINDS.find((candidate) => candidate.kind === owner.kind);
      if (ownerKind) this.#add(ownerKind, { namespace, name: owner.name });
      const job = owner.kind === JOBS.kind && this.#context.objects.get(JOBS, { namespace, name: owner.name });
      if (job) this.#objectChanged(JOBS, job);
    }
    const cluster = labels?.[CLUSTER_LABEL];
    // The state's own Secret changes at every commit, which is heard of anyway.
    if (cluster && metadata.name !== partOf({ namespace, name: cluster }, 'state').name)
      this.#add(SEARCH_CLUSTERS, { namespace, name: cluster });
    if (!deletionTimestamp && this.#context.objects.get(kind, metadata)) return;
    // This cannot wait for its turn in the queue. In a namespace that is being deleted a commit may never succeed, and
    // the reconciliations that wait for it, those that would lift finalizers too, end only when the master stops.
    if (kind === SEARCH_CLUSTERS) void this.#context.masters.of(metadata)?.stop();
    if (kind === SEARCH_CLUSTERS) this.#addWithDependents(metadata, () => true);
    // What the resource owned or held is free now.
    else if (DEPENDENT_KINDS.some((dependent) => dependent === kind))
      this.#addWithDependents(clusterNameOf(object as Dependent), () => false);
  }

  /** A resource that is not ready may be waiting for anything, so only those at rest are picked by name. */
  #addWithDependents(cluster: Name, isTouched: (name: string) => boolean): void {
    this.#add(SEARCH_CLUSTERS, cluster);
    for (const kind of DEPENDENT_KINDS) {
      for (const { metadata, spec, status } of this.#context.objects.list(kind, cluster.namespace)) {
        if (spec.clusterRef.name !== cluster.name) continue;
        const atRest = ['Ready', 'Succeeded', 'Failed'].includes(status?.phase ?? '');
        if (!atRest || isTouched(metadata.name)) this.#add(kind, metadata);
      }
    }
  }
}

/** A change to one of these may concern any resource. */
const FAR_REACHING = [
  'nodes',
  'persistentSettings',
  'transientSettings',
  'dataStreams',
  'indexTemplates',
  'policies',
] as const;

/** The names of the indices that a commit changed, and of their aliases and streams. None if it may concern any. */
function namesTouched(state: ClusterState, previous: ClusterState): Set<string> | undefined {
  if (FAR_REACHING.some((part) => state[part] !== previous[part])) return undefined;
  const touched = new Set<string>();
  for (const [one, other] of [
    [state, previous],
    [previous, state],
  ]) {
    for (const [name, index] of one.indices) {
      if (index === other.indices.get(name) && one.routing.get(name) === other.routing.get(name)) continue;
      for (const known of [name, parentStream(one, name)?.name ?? name, ...index.aliases.keys()]) touched.add(known);
    }
  }
  return touched;
}
