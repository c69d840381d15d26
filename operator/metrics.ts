import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { clusterHealth, HEALTH_STATUSES } from '../engine/cluster/health.ts';
import { isFinished, type ReindexProgress } from '../engine/cluster/reindex/job.ts';
import type { ClusterState } from '../engine/cluster/state.ts';
import { INDEX_ALIASES } from './api/index-alias.ts';
import { REINDEX_JOBS } from './api/reindex-job.ts';
import { SEARCH_CLUSTERS } from './api/search-cluster.ts';
import { SEARCH_INDICES } from './api/search-index.ts';
import type { Dependent } from './controllers/dependent.ts';
import type { Measure } from './dispatcher.ts';
import type { Kind, KubeObject, Labels } from './kube/kinds.ts';
import type { Objects } from './kube/objects.ts';
import type { Masters } from './masters/masters.ts';

type Sample = readonly [labels: Labels, value: number];

const COPY_STATES = ['active', 'relocating', 'initializing', 'unassigned'] as const;
const PHASED: readonly Kind<KubeObject & Pick<Dependent, 'status'>>[] = [
  SEARCH_CLUSTERS,
  SEARCH_INDICES,
  INDEX_ALIASES,
  REINDEX_JOBS,
];

/** One replica's Prometheus metrics. Only the leader has any about clusters and resources. */
export class Metrics {
  readonly registry = new Registry();
  readonly #masters: Pick<Masters, 'all'>;
  readonly #durations = new Histogram({
    name: 'sherd_operator_reconciliation_seconds',
    help: 'How long reconciliations took.',
    labelNames: ['kind'],
    buckets: [0.001, 0.01, 0.1, 1, 10],
    registers: [this.registry],
  });
  readonly #errors = new Counter({
    name: 'sherd_operator_reconciliation_errors_total',
    help: 'Reconciliations that failed, and were tried again.',
    labelNames: ['kind'],
    registers: [this.registry],
  });
  #isLeader = false;

  constructor(objects: Pick<Objects, 'list'>, masters: Pick<Masters, 'all'>) {
    this.#masters = masters;
    collectDefaultMetrics({ register: this.registry });
    for (const { kind } of PHASED) this.#errors.inc({ kind }, 0);
    this.#gauge('sherd_operator_leader', 'Whether this replica holds the Lease.', [], () => [
      [{}, Number(this.#isLeader)],
    ]);
    this.#gauge(
      'sherd_resource_phase',
      "1 for each resource's phase.",
      ['kind', 'resource_namespace', 'name', 'phase'],
      () =>
        (this.#isLeader ? PHASED : []).flatMap((kind) =>
          objects
            .list(kind)
            .map(
              ({ metadata: { namespace, name }, status }): Sample => [
                { kind: kind.kind, resource_namespace: namespace, name, phase: status?.phase ?? 'Pending' },
                1,
              ],
            ),
        ),
    );
    this.#ofClusters('sherd_cluster_health', "1 for the cluster's health.", ['status'], (state) => {
      const health = clusterHealth(state);
      return HEALTH_STATUSES.map((status) => [{ status }, Number(status === health.status)]);
    });
    this.#ofClusters('sherd_cluster_shard_copies', 'Shard copies by state.', ['state'], (state) => {
      const health = clusterHealth(state);
      return COPY_STATES.map((key) => [{ state: key }, health[key]]);
    });
    this.#ofClusters('sherd_cluster_nodes', 'Nodes that have joined.', [], ({ nodes }) => [[{}, nodes.size]]);
    this.#ofClusters('sherd_cluster_state_version', 'Rises with each commit.', [], ({ version }) => [[{}, version]]);
    this.#ofReindexes('sherd_reindex_source_documents', 'The documents to copy.', 'total');
    this.#ofReindexes('sherd_reindex_copied_documents', 'The documents copied so far.', 'copied');
    this.#ofReindexes('sherd_reindex_lag_operations', 'The changes that are yet to be copied.', 'lag');
  }

  elected(): void {
    this.#isLeader = true;
  }

  readonly measure: Measure = async ({ kind }, work) => {
    const stop = this.#durations.startTimer({ kind });
    try {
      return await work();
    } catch (error) {
      this.#errors.inc({ kind });
      throw error;
    } finally {
      stop();
    }
  };

  #ofReindexes(name: string, help: string, figure: keyof ReindexProgress): void {
    this.#ofClusters(name, help, ['reindex'], ({ reindexJobs }) =>
      [...reindexJobs.values()]
        .filter((job) => !isFinished(job))
        .map(({ id, progress }) => [{ reindex: id }, progress[figure]]),
    );
  }

  #ofClusters(name: string, help: string, labelNames: string[], samples: (state: ClusterState) => Sample[]): void {
    this.#gauge(name, help, ['cluster_namespace', 'cluster', ...labelNames], () =>
      this.#masters.all().flatMap(({ cluster, state }) => {
        const own = { cluster_namespace: cluster.namespace, cluster: cluster.name };
        return samples(state).map(([labels, value]): Sample => [{ ...own, ...labels }, value]);
      }),
    );
  }

  /** It is read afresh at each scrape, so that what has gone leaves no series behind. */
  #gauge(name: string, help: string, labelNames: string[], samples: () => Sample[]): void {
    const collect = (): void => {
      gauge.reset();
      for (const [labels, value] of samples()) gauge.set(labels, value);
    };
    const gauge = new Gauge({ name, help, labelNames, collect, registers: [this.registry] });
  }
}
